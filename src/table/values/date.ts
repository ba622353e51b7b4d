/** Dates, with or without a time, as exact seconds since 1970: `2014-07-04T09:30Z`, `04/07/2014`, `July 4, 2014`. */

import {powerOfTen, toFloat, type Decimal} from './decimal.js'
import {parseTime} from './time.js'
import {offsetOfLocal, parseZone, type Zone} from './zone.js'

export type DateOrder = 'dmy' | 'mdy'

export const SECONDS_A_DAY = 86_400n

export interface WrittenDate extends Decimal {
  /** Minutes ahead of UTC, where the text names a zone. The value is then in UTC. */
  readonly offset: number | undefined
  /** Whether the year has two digits, so that its century is a convention. */
  readonly shortYear: boolean
  /** For a day, a month or a year without a time: the seconds that it lasts. */
  readonly span: number | undefined
}

/** As in POSIX, `69` is 1969 and `68` is 2068. */
export const FIRST_SHORT_YEAR = 1969

const MAX_LENGTH = 100
const MONTHS = 'january february march april may june july august september october november december'.split(' ')
const ISO_START = /^\d{4}-/
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+/i
const DATE_AND_TIME =
  /^(.{6,}?)(?:T|,?\s+(?:at\s+)?)(\d\d?(?:(?::\d\d|\.\d\d\.)[\d:.,]*(?:\s?[ap]\.?m\.?)?|\s?[ap]\.?m\.?))\s?(.*)$/i

/** The stamps of programs, each with the way to write it as a date, a time and a zone. */
const STAMPS: [RegExp, string][] = [
  // SAS, and the logs of web servers: `03FEB2024:08:15:00`, `10/Oct/2000:13:55:36 -0700`
  [/^(\d\d?[-/]?[a-z]{3}[-/]?(?:\d{4}|\d\d)):(?=\d\d?:\d\d)/i, '$1 '],
  // C and `date`: `Mar  5 14:02:11 UTC 2024`
  [/^([a-z]{3}) +(\d\d?) (\d\d:\d\d:\d\d(?: \S+){0,2}) (\d{4})$/i, '$1 $2 $4 $3'],
  // Oracle: `03-FEB-24 08.15.00.000000 AM`
  [/^(\d\d-[a-z]{3}-\d{2,4} \d\d)\.(\d\d)\.(?=\d\d)/i, '$1:$2:'],
  // ISO 8601 and HL7, without separators: `20240305T140211Z`, `202403051402`
  [/^((?:19|20)\d\d|\d{4}(?=\d{4}T))(\d\d)(\d\d)T?(\d\d)(\d\d)/, '$1-$2-$3T$4:$5'],
  [/(?<=T\d\d:\d\d)(?=\d\d)/, ':'],
]

const YEAR = String.raw`(?<year>\d{4}|\d\d)`
const DAY = String.raw`(?<day>\d\d?)(?:st|nd|rd|th)?`
const NAME = String.raw`(?<month>[a-z]{3,9})\.?`
/** Only nearby years may stand without a day or separators, since `1234-05` is more likely a part number. */
const NEAR_YEAR = String.raw`(?<year>(?:19|20)\d\d)`
const ANY_ORDER = [
  String.raw`(?<year>\d{4})(?<gap>[-/.])(?<month>\d\d?|[a-z]{3,9})\k<gap>${DAY}`,
  String.raw`(?<year>\d{4})年(?<month>\d\d?)月${DAY}日`,
  String.raw`${DAY}\.?[-/\s]?(?:of )?${NAME},?[-/\s]?${YEAR}`,
  String.raw`${NAME}[-/\s]${DAY}(?:,\s?|[-/\s])${YEAR}`,
  String.raw`${NEAR_YEAR}(?:(?<month>0\d|1[0-2])(?<day>\d\d)?)?(?:\.0)?`,
  // A month, a quarter or a year stands for its first day.
  String.raw`${NEAR_YEAR}(?:-(?<month>\d\d)|[- ]?Q(?<quarter>[1-4]))`,
  String.raw`(?<month>\d\d?)/${NEAR_YEAR}`,
  String.raw`${NAME},?[-\s](?<year>\d{4})`,
]
/** Between dots a short year needs a day and a month of two digits, since `1.2.10` is more likely a version. */
const NO_VERSION = String.raw`(?!\d\.\d+\.\d\d$|\d+\.\d\.\d\d$)`
const inOrder = (first: string, second: string) =>
  [
    ...ANY_ORDER,
    String.raw`${NO_VERSION}(?<${first}>\d\d?)(?<gap>[-/]|\. ?)(?<${second}>\d\d?)\k<gap>${YEAR}`,
    String.raw`(?<${first}>\d\d?)(?<${second}>\d\d)${NEAR_YEAR}`,
  ].map(form => new RegExp(`^${form}$`, 'i'))
const FORMS = {dmy: inOrder('day', 'month'), mdy: inOrder('month', 'day')}

/**
 * The moment that trimmed text spells, if it spells one. The order matters only to dates like `03/04/2020`.
 * @param century the first of the hundred years that a year of two digits falls in
 */
export function parseDate(text: string, order: DateOrder, century = FIRST_SHORT_YEAR): WrittenDate | undefined {
  if (text.length > MAX_LENGTH) return undefined
  const bare = ISO_START.test(text)
    ? text
    : STAMPS.reduce((stamp, [form, plain]) => stamp.replace(form, plain), text.replace(WEEKDAY, ''))
  const [, date = bare, clock, zone] = DATE_AND_TIME.exec(bare) ?? []
  const day = parseDay(date, order, century)
  const time = clock ? parseTime(clock) : {digits: 0n, scale: 0}
  const offset = zone ? parseZone(zone) : undefined
  if (!day || !time || time.digits > SECONDS_A_DAY * powerOfTen(time.scale)) return undefined
  if (zone && offset === undefined) return undefined
  const digits = BigInt(day.seconds - (offset ?? 0) * 60) * powerOfTen(time.scale) + time.digits
  return {digits, scale: time.scale, offset, shortYear: day.shortYear, span: clock ? undefined : day.span}
}

/** A date that names no zone, as the instant at which this zone's clocks show it. A day may then last 23 hours. */
export function placedIn(zone: Zone | undefined, date: WrittenDate): WrittenDate {
  if (zone === undefined || date.offset !== undefined) return date
  const [start, end] = [0, date.span ?? 0].map(later => 60 * offsetOfLocal(zone, toFloat(date) + later)) as [
    number,
    number,
  ]
  const digits = date.digits - BigInt(start) * powerOfTen(date.scale)
  return {...date, digits, span: date.span && date.span + start - end}
}

function parseDay(text: string, order: DateOrder, century: number) {
  for (const form of FORMS[order]) {
    const fields = form.exec(text)?.groups
    if (!fields) continue
    const {year = '', quarter, month = String(3 * Number(quarter ?? 1) - 2), day = '1'} = fields
    const shortYear = year.length === 2
    const fullYear = shortYear ? century + ((Number(year) + 100 - (century % 100)) % 100) : Number(year)
    const index = (Number(month) || MONTHS.findIndex(name => name.startsWith(month.toLowerCase())) + 1) - 1
    const date = new Date(0)
    date.setUTCFullYear(fullYear, index, Number(day))
    // `Date` turns 30 February into a day in March.
    const exists = date.getUTCMonth() === index && date.getUTCDate() === Number(day)
    const start = date.getTime()
    const months = fields.month ? 1 : quarter ? 3 : 12
    const end = fields.day ? date.setUTCDate(Number(day) + 1) : date.setUTCMonth(index + months)
    return exists ? {seconds: start / 1000, span: (end - start) / 1000, shortYear} : undefined
  }
  return undefined
}
