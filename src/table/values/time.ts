/** Times of day and durations as exact seconds: `18:00`, `6:30:15.25 pm`, `18.00.00`, `125:03:10`. */

import {decimal, powerOfTen, type Decimal} from './decimal.js'

const COLONS = /^(\d{1,6}):([0-5]\d)(?::([0-5]\d)(?:[.,](\d{1,18}))?)?$/
const DOTS = /^([01]?\d|2[0-3])\.([0-5]\d)\.([0-5]\d)$/
/** With hundredths, as in a lap of `1:23.45`, two fields are minutes and seconds. */
const LAP = /^()(\d{1,3}):([0-5]\d)[.,](\d{1,18})$/
const HALF_DAY = /^(0?[1-9]|1[0-2])(:[\d:.,]+)?\s?([ap])\.?\s?m\.?$/i

/** The seconds that trimmed text spells, if it spells a time. Two fields are hours and minutes. */
export function parseTime(text: string): Decimal | undefined {
  const clock = on24HourClock(text)
  const fields = COLONS.exec(clock) ?? DOTS.exec(clock) ?? LAP.exec(clock)
  if (!fields) return undefined
  const [, hours, minutes, seconds = '0', fraction = ''] = fields
  const whole = (Number(hours) * 60 + Number(minutes)) * 60 + Number(seconds)
  return decimal(BigInt(whole) * powerOfTen(fraction.length) + BigInt(fraction), fraction.length)
}

function on24HourClock(text: string): string {
  const [, hour, rest = ':00', half] = HALF_DAY.exec(text) ?? []
  return half ? `${(Number(hour) % 12) + (half.toLowerCase() === 'p' ? 12 : 0)}${rest}` : text
}
