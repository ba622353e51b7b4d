/** Times of day and durations as exact seconds: `18:00`, `6:30:15.25 pm`, `18.00.00`, `125:03:10`, `1:23.45`. */

import {decimal, powerOfTen, type Decimal} from './decimal.js'

/** Two fields are hours and minutes, unless a fraction follows, as in a lap time. */
export const TIME_FORMS = ['h:m', 'h:m:s', 'm:s'] as const
export type TimeForm = (typeof TIME_FORMS)[number]

export interface WrittenTime extends Decimal {
  readonly form: TimeForm
}

const COLONS = /^(\d{1,6}):([0-5]\d)(?::([0-5]\d)(?:[.,](\d{1,18}))?)?$/
const DOTS = /^([01]?\d|2[0-3])\.([0-5]\d)\.([0-5]\d)$/
const LAP = /^()(\d{1,3}):([0-5]\d)[.,](\d{1,18})$/
const HALF_DAY = /^(0?[1-9]|1[0-2])(?:[:.](\d\d))?(:[\d.,]+)?\s?([ap])\.?\s?m\.?$/i

/** The seconds that trimmed text spells, if it spells a time. */
export function parseTime(text: string): WrittenTime | undefined {
  const clock = on24HourClock(text)
  const fields = COLONS.exec(clock) ?? DOTS.exec(clock) ?? LAP.exec(clock)
  if (!fields) return undefined
  const [, hours, minutes, seconds, fraction = ''] = fields
  const whole = (Number(hours) * 60 + Number(minutes)) * 60 + Number(seconds ?? 0)
  const {digits, scale} = decimal(BigInt(whole) * powerOfTen(fraction.length) + BigInt(fraction), fraction.length)
  return {digits, scale, form: !hours ? 'm:s' : seconds ? 'h:m:s' : 'h:m'}
}

function on24HourClock(text: string): string {
  const [, hour, minutes = '00', seconds = ':00', half] = HALF_DAY.exec(text) ?? []
  return half ? `${(Number(hour) % 12) + (half.toLowerCase() === 'p' ? 12 : 0)}:${minutes}${seconds}` : text
}
