/** Whose grant, and until when. */
import {Flags} from '@oclif/core'
import {InputError} from '../../src/base/errors.js'
import {argument} from './kinds.js'

const UNIT_SECONDS = {s: 1, m: 60, h: 3600, d: 86_400, w: 7 * 86_400, y: 365 * 86_400}

export const clientArgument = argument("The client's card.json, name or fingerprint.")

export const expiresFlag = Flags.string({
  summary: 'A time from now (s, m, h, d, w or y), or the start of a UTC day. Default: 90d.',
  helpValue: '30d',
})

export function expiryOf(text: string | undefined): Date | undefined {
  if (text === undefined) return undefined
  const [, amount, unit] = /^(\d+(?:\.\d+)?)([smhdwy])$/.exec(text) ?? []
  if (unit) return new Date(Date.now() + Number(amount) * UNIT_SECONDS[unit as keyof typeof UNIT_SECONDS] * 1000)
  const day = new Date(`${text}T00:00:00Z`)
  if (!Number.isNaN(day.getTime()) && day.toISOString().slice(0, 10) === text) return day
  throw new InputError('--expires takes a time such as 30d, 12h or 90s, or a day such as 2031-12-31.')
}
