/** How the page writes parties, times and sizes. */
import type {Header} from '../../../traces/trace.js'

export type Party = Header['parties'][number]

export const PARTIES: Record<Party, {name: string; holds: string}> = {
  owner: {name: 'Owner', holds: 'holds the table'},
  client: {name: 'Client', holds: 'holds the query'},
  c1: {name: 'C1', holds: 'holds the encrypted table, and never the key'},
  c2: {name: 'C2', holds: 'holds the key, and never the table'},
}

/** From left to right. */
export const ORDER = Object.keys(PARTIES) as Party[]

const WHOLE = new Intl.NumberFormat('en-US')
const ROUGH = new Intl.NumberFormat('en-US', {maximumSignificantDigits: 3})

export const whole = (count: number) => WHOLE.format(count)

export function duration(microseconds: number): string {
  if (microseconds < 999_500)
    return `${ROUGH.format(microseconds < 1000 ? Math.round(microseconds / 10) / 100 : microseconds / 1000)} ms`
  return microseconds < 600e6 ? `${ROUGH.format(microseconds / 1e6)} s` : `${ROUGH.format(microseconds / 60e6)} min`
}

export const clock = (microseconds: number) => `${(microseconds / 1e6).toFixed(3)} s`

export function size(bytes: number): string {
  const power = [1e3, 1e6, 1e9].filter(unit => bytes >= unit * 0.9995).length
  return `${ROUGH.format(bytes / 1000 ** power)} ${['B', 'kB', 'MB', 'GB'][power]!}`
}
