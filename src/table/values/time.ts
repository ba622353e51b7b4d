/** Times as exact seconds: `18:00`, `6:30:15.25 pm`, `18.00.00`, `1:23.45`, and durations such as `1-04:18:35` or `1h30m`. */

import {decimal, plus, powerOfTen, times, type Decimal} from './decimal.js'
import {MEASURES} from './measure.js'
import {parseNumber} from './number.js'

export const TIME_FORMS = ['h:m', 'h:m:s', 'm:s'] as const
export type TimeForm = (typeof TIME_FORMS)[number]

/** What the two fields of `22:31` are. Unless the user says, they are hours and minutes. */
export type TimeFields = 'hm' | 'ms'

export interface WrittenTime extends Decimal {
  /** `h:m` only where two fields were taken for hours and minutes without the user's word. */
  readonly form: TimeForm
}

const COLONS = /^(\d{1,9}):([0-5]\d)(?::([0-5]\d)(?:[.,](\d{1,18}))?)?$/
const DOTS = /^([01]?\d|2[0-3])\.([0-5]\d)\.([0-5]\d)$/
/** Two fields and a fraction are always minutes and seconds. */
const LAP = /^()(\d{1,3}):([0-5]\d)[.,](\d{1,18})$/
const HALF_DAY = /^(0?[1-9]|1[0-2])(?:[:.](\d\d))?(:[\d.,]+)?\s?([ap])\.?\s?m\.?$/i

/** The seconds that trimmed text spells, if it spells a time. */
export function parseTime(text: string, twoFields?: TimeFields): WrittenTime | undefined {
  const negative = /^[-\u2212]\d+:[\d:.,]+$/.test(text)
  const clock = negative ? text.slice(1) : on24HourClock(text)
  const fields = COLONS.exec(clock) ?? DOTS.exec(clock) ?? LAP.exec(clock)
  if (!fields) return undefined
  const [, hours, minutes, seconds, fraction = ''] = fields
  const inMinutes = !seconds && twoFields === 'ms'
  const whole = (Number(hours) * 60 + Number(minutes)) * (inMinutes ? 1 : 60) + Number(seconds ?? 0)
  const size = BigInt(whole) * powerOfTen(fraction.length) + BigInt(fraction)
  const {digits, scale} = decimal(negative ? -size : size, fraction.length)
  return {digits, scale, form: !hours || inMinutes ? 'm:s' : seconds || twoFields ? 'h:m:s' : 'h:m'}
}

function on24HourClock(text: string): string {
  const [, hour, minutes = '00', seconds = ':00', half] = HALF_DAY.exec(text) ?? []
  return half ? `${(Number(hour) % 12) + (half.toLowerCase() === 'p' ? 12 : 0)}:${minutes}${seconds}` : text
}

const MAX_DURATION_LENGTH = 100
/** Days before a clock: Slurm's `1-04:18:35`, HTCondor's `1+04:18:35`, .NET's `1.04:18:35`, and `1:04:18:35`. */
const DAYS_AND_CLOCK = /^(-?)(\d{1,6})(?:[-+](?=\d\d?:)|[.: ](?=\d\d?:\d\d:))(.+)$/
/** Python, pandas and PostgreSQL give the days and the clock a sign each: `-1 days +23:00:00` is an hour ago. */
const NAMED_DAYS_AND_CLOCK = /^(-?\d{1,6}) ?(?:d|days?),? ?\+?(-?\d+:.+)$/i
const ISO_8601 = /^(-?)P(?:([\d.]+)W)?(?:([\d.]+)D)?(?:T(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?)?$/
const ISO_UNITS = ['w', 'd', 'h', 'min', 's']
const PART = /(\d+(?:\.\d+)?) ?([a-zµμ]+)\.?(?:,? (?:and )?)?/giy

/** The seconds of a duration that is written with days or with units. */
export function parseDuration(text: string): WrittenTime | undefined {
  if (text.length > MAX_DURATION_LENGTH) return undefined
  const [, minus, days, clock] = DAYS_AND_CLOCK.exec(text) ?? []
  const [, signedDays, signedClock] = NAMED_DAYS_AND_CLOCK.exec(text) ?? []
  const seconds = signedDays
    ? afterDays(signedDays, signedClock!)
    : days
      ? afterDays(minus! + days, minus! + clock!)
      : sumOfParts(fromIso(text))
  return seconds && {...seconds, form: 'h:m:s'}
}

function afterDays(days: string, clock: string): Decimal | undefined {
  const time = /^-?[\d:.,]+$/.test(clock) ? parseTime(clock) : undefined
  return time && plus(decimal(BigInt(days) * 86_400n), time)
}

function fromIso(text: string): string {
  const [, minus, ...amounts]: (string | undefined)[] = ISO_8601.exec(text) ?? []
  return minus === undefined ? text : minus + amounts.map((amount, at) => amount && amount + ISO_UNITS[at]!).join('')
}

/** Such as `2m30s` or `1 hour, 5 minutes`. */
function sumOfParts(text: string): Decimal | undefined {
  const unsigned = text.replace(/^-/, '')
  const parts = [...unsigned.matchAll(PART)]
  if (parts.length === 0 || parts.map(([part]) => part).join('') !== unsigned) return undefined
  let sum = decimal(0n)
  for (const [, amount, symbol] of parts) {
    const unit = MEASURES.time.get(symbol!.length > 1 ? symbol!.toLowerCase() : symbol!)
    if (!unit) return undefined
    sum = plus(sum, times(parseNumber(amount!, '.')!, unit))
  }
  return unsigned === text ? sum : {digits: -sum.digits, scale: sum.scale}
}
