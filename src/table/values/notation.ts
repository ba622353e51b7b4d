/** How a column writes its values, and which of its cells stand for no value. */

import {parseCategory, type Categories} from './category.js'
import {parseDate, type DateOrder, type WrittenDate} from './date.js'
import {equal, type Decimal} from './decimal.js'
import {MEASURE_NAMES, parseMeasure, type Measure, type WrittenMeasure} from './measure.js'
import {isDash, parseNumber, type DecimalMark} from './number.js'
import {canonical} from './text.js'
import {parseDuration, parseTime, type TimeFields, type WrittenTime} from './time.js'

/** What a value beyond a limit of detection, such as `<0.01`, is read as. */
export type Censored = 'limit' | 'missing'

export interface NumberNotation {
  readonly type: 'number'
  readonly decimal: DecimalMark
  readonly unit?: string | undefined
  readonly measure?: Measure | undefined
  readonly censored?: Censored | undefined
  /** Whether a lone dash is zero. */
  readonly dash?: boolean | undefined
}

export type Notation =
  | NumberNotation
  | {readonly type: 'date'; readonly order?: DateOrder | undefined; readonly century?: number | undefined}
  | {readonly type: 'time'; readonly twoFields?: TimeFields | undefined; readonly durations?: boolean | undefined}
  | ({readonly type: 'category'} & Categories)

export type Value = Decimal & Partial<WrittenMeasure & WrittenDate & WrittenTime>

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
const BEYOND_LIMIT = /^(?:[<>]=?|[≤≥])\s*/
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
  return BEYOND_LIMIT.test(text) ? mayBeValue(text) || NOT_DETECTED.test(text) : NOT_DETECTED.test(text)
}

export function parseValue(notation: Notation, written: string): Value | undefined {
  if (notation.type === 'category') return parseCategory(notation, written)
  // An apostrophe keeps a spreadsheet from changing a cell. Before a leading zero it guards a code, not a value.
  const text = written.startsWith("'") && !/^'0\d+$/.test(written) ? written.slice(1) : written
  switch (notation.type) {
    case 'number': {
      const {decimal, measure, unit, censored, dash} = notation
      if (dash && isDash(text)) return ZERO
      const amount = censored === 'limit' ? text.replace(BEYOND_LIMIT, '') : text
      return measure ? parseMeasure(amount, decimal, measure, unit) : parseNumber(amount, decimal)
    }
    case 'date':
      // A column has no order only if its dates read the same in both.
      return parseDate(text, notation.order ?? 'dmy', notation.century)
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
    if (value) return isNumber && this.#numbers[notation.decimal].some(marker => equal(marker, value)) ? null : value
    return this.hasAmongValues(text) || (isNumber && notation.censored === 'missing' && isCensored(text))
      ? null
      : undefined
  }
}
