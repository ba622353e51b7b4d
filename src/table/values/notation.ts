/** How a column writes its values, and which of its cells stand for no value. */

import type {Column, OrderedColumn, Schema} from '../schema.js'
import {parseCategory} from './category.js'
import {parseDate, placedIn, SECONDS_A_DAY, type WrittenDate} from './date.js'
import {decimal, equal, plus, rounded, toFloat, type Decimal} from './decimal.js'
import {MEASURE_NAMES, parseMeasure, type WrittenMeasure} from './measure.js'
import {isDash, parseNumber, parseQuantity, type DecimalMark} from './number.js'
import {canonical} from './text.js'
import {parseDuration, parseTime, type WrittenTime} from './time.js'
import type {Zone} from './zone.js'

type NotationOf<Type> = Pick<Of<Type>, Extract<keyof Of<Type>, 'type' | 'decimal'>> & Partial<Of<Type>>
type Of<Type> = Extract<OrderedColumn, {type: Type}>

/** A column's fields, without those that only a pass over all its cells can give. */
export type NumberNotation = NotationOf<'number'>
export type Notation = NumberNotation | NotationOf<'date'> | NotationOf<'time'> | Of<'category'>

export type Value = Decimal & Partial<WrittenMeasure & WrittenDate & WrittenTime & {beyond: bigint}>

/** The notations that a cell shows by itself. Magnitudes, mixed units and durations take a whole column to tell. */
export const NOTATIONS = {
  number: [
    {type: 'number', decimal: '.'},
    {type: 'number', decimal: ','},
  ],
  date: [
    {type: 'date', order: 'dmy'},
    {type: 'date', order: 'mdy'},
  ],
  time: [{type: 'time'}],
} as const satisfies Record<string, readonly Notation[]>

const PLAIN_NOTATIONS = Object.values(NOTATIONS).flat()
const ZERO: Value = {digits: 0n, scale: 0}
const BEYOND_LIMIT = /^(?:[<>]=?|[≤≥])\s*|(?<=^\d+)\+$/
/** Laboratories also write these for a value below the limit, which they then do not give. */
const NOT_DETECTED = /^(?:<\s*(?:L?LO[DQ]|M?DL|RL)|N\.?D\.?|BDL|BL[DQ]|BQL)$/i

/** Whether trimmed text is a number, a date or a time in any plain notation. */
export function isValue(text: string): boolean {
  return /[\d０-９]/.test(text) && PLAIN_NOTATIONS.some(notation => parseValue(notation, text))
}

/** Whether trimmed text is a value in some column, though in another it may be a name, as `10k` is. */
export function mayBeValue(text: string): boolean {
  if (!/[\d０-９]/.test(text)) return parseNumber(text, '.') !== undefined
  const limit = text.replace(BEYOND_LIMIT, '')
  return (
    isValue(limit) ||
    parseDuration(text) !== undefined ||
    MEASURE_NAMES.some(measure => parseMeasure(limit, '.', measure) ?? parseMeasure(limit, ',', measure))
  )
}

export function isCensored(text: string): boolean {
  const limit = text.replace(BEYOND_LIMIT, '')
  return NOT_DETECTED.test(text) || (limit !== text && (mayBeValue(text) || parseQuantity(limit, '.') !== undefined))
}

/** The zone of a column's cells that name none. A column without one holds no instants, only what a calendar shows. */
export const zoneOf = (column: Column | Notation): Zone | undefined =>
  column.type === 'date' ? (column.zone ?? column.offset) : undefined

/** The same column, whose days, and a query's values that name no zone, are read in this one. */
export const askedIn = (column: Column, zone: Zone | undefined): Column =>
  column.type === 'date' && zoneOf(column) !== undefined && zone !== undefined ? {...column, askedIn: zone} : column

export const inZone = (schema: Schema, zone: Zone | undefined): Schema => ({
  ...schema,
  columns: schema.columns.map(column => askedIn(column, zone)),
})

/** Whether a censored cell lies below its limit, and not above it. */
export const isBelow = (text: string) => /^\s*[<≤]/.test(text)

/** Where a value lies on its column's axis. That is the value itself, unless the column says otherwise. */
export function onAxis(notation: Notation, value: Value): Value {
  const moved = (digits: bigint | number, scale = 0) => ({...value, ...plus(value, decimal(BigInt(digits), scale))})
  if (notation.type === 'number') return value.beyond && notation.step ? moved(value.beyond, notation.step) : value
  if (notation.type === 'date') return notation.wallClock ? moved(60 * (value.offset ?? 0)) : value
  return notation.type === 'time' && toFloat(value) < (notation.dayStart ?? -Infinity) ? moved(SECONDS_A_DAY) : value
}

export function parseValue(notation: Notation, written: string): Value | undefined {
  if (notation.type === 'category') return parseCategory(notation, written)
  // An apostrophe keeps a spreadsheet from changing a cell. Before a leading zero it guards a code, not a value.
  const text = written.startsWith("'") && !/^'0\d+$/.test(written) ? written.slice(1) : written
  switch (notation.type) {
    case 'number': {
      const {decimal: mark, measure, unit, censored, dash} = notation
      if (dash && isDash(text)) return ZERO
      const amount = censored && censored !== 'missing' ? text.replace(BEYOND_LIMIT, '') : text
      const parse = unit === undefined ? parseNumber : parseQuantity
      const value = measure ? parseMeasure(amount, mark, measure, unit) : parse(amount, mark)
      return value && amount !== text && /^[<>][^=]/.test(text) ? {...value, beyond: isBelow(text) ? -1n : 1n} : value
    }
    case 'date': {
      // A column has no order only if its dates read the same in both.
      const date = parseDate(text, notation.order ?? 'dmy', notation.century)
      return date && placedIn((date.span && notation.askedIn) ?? zoneOf(notation), date)
    }
    case 'time': {
      const time = parseTime(text, notation.twoFields)
      if (time || !notation.durations) return time
      return text === '0' ? ZERO : parseDuration(text)
    }
  }
}

/** Spelt out, not matched in any case, because `Na` is an element and `Nan` a name. */
const ALWAYS_MISSING = ['', '?', 'NA', 'na', 'N/A', 'n/a', '#N/A', '<NA>', 'NaN', 'nan', 'NAN', 'null', 'Null', 'NULL']

/** What statistics packages and databases write among values. Among words, `None` and `.` are words. */
const MISSING_AMONG_VALUES = new RegExp(
  `^(?:${[
    String.raw`\.[A-Za-z_]?|\.\.\.?|…|:`, // SAS, Stata, SPSS, the World Bank and Eurostat
    String.raw`\\N|[(<[](?:null|NULL|Null|nil|missing|none|None)[)>\]]|#NULL!|0000-00-00(?: 00:00:00)?`,
    String.raw`None|NaT|<NaT>|nil|undefined|missing|NA_(?:real|integer)_|-nan|-NaN|-?1\.#(?:IND|QNAN)`,
    String.raw`[Nn]\.[Aa]\.?|N/a|#NA|#N/A N/A`,
  ].join('|')})$`,
)

/** The markers of a missing cell: the usual ones and the user's own. */
export class MissingMarkers {
  readonly #words: ReadonlySet<string>
  readonly #numbers: Record<DecimalMark, Decimal[]>

  /** @param kept usual markers that are values here */
  constructor(
    readonly markers: readonly string[] = [],
    readonly kept: readonly string[] = [],
  ) {
    const words = markers.map(canonical)
    const numbers = (mark: DecimalMark, other: DecimalMark) =>
      words.flatMap(word => parseNumber(word, mark) ?? parseNumber(word, other) ?? [])
    const usual = ALWAYS_MISSING.filter(word => !kept.includes(word))
    this.#words = new Set([...usual, ...words, ...words.map(word => word.normalize('NFD'))])
    this.#numbers = {'.': numbers('.', ','), ',': numbers(',', '.')}
  }

  /** The markers of a stored table. */
  static of({missing, keep}: {missing: readonly string[]; keep?: readonly string[] | undefined}): MissingMarkers {
    return new MissingMarkers(missing, keep)
  }

  /** Whether trimmed text is a marker in any column. */
  has(text: string): boolean {
    return this.#words.has(text)
  }

  /** Whether trimmed text is a marker in a column of numbers, dates or times. */
  hasAmongValues(text: string): boolean {
    return this.has(text) || (MISSING_AMONG_VALUES.test(text) && !this.kept.includes(text))
  }

  /** A cell's value: `null` if it is missing, `undefined` if it is not in this notation. `-200` marks `-200,0` too. */
  read(notation: Notation, cell: string): Value | null | undefined {
    const text = cell.trim()
    // A category that the owner lists is one, even if it is spelt like a marker.
    if (notation.type === 'category') return parseCategory(notation, text) ?? (this.has(text) ? null : undefined)
    if (this.has(text)) return null
    const value = parseValue(notation, text)
    const isNumber = notation.type === 'number'
    if (value && isNumber && this.#numbers[notation.decimal].some(marker => equal(marker, value))) return null
    if (value) return notation.round === undefined ? value : {...value, ...rounded(value, notation.round)}
    return this.hasAmongValues(text) || (isNumber && notation.censored === 'missing' && isCensored(text))
      ? null
      : undefined
  }
}
