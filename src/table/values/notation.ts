/** How a column writes its values, and which of its cells stand for no value. */

import {parseDate, type DateOrder, type WrittenDate} from './date.js'
import {equal, type Decimal} from './decimal.js'
import {parseNumber, type DecimalMark, type WrittenNumber} from './number.js'
import {canonical} from './text.js'
import {parseTime, type WrittenTime} from './time.js'

export type Notation =
  | {readonly type: 'number'; readonly decimal: DecimalMark}
  | {readonly type: 'date'; readonly order?: DateOrder | undefined}
  | {readonly type: 'time'}

export type Value = Decimal & Partial<WrittenNumber & WrittenDate & WrittenTime>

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
} as const satisfies Record<Notation['type'], readonly Notation[]>

const EVERY_NOTATION = Object.values(NOTATIONS).flat()

/** Whether trimmed text is a number, a date or a time in any notation. */
export function isValue(text: string): boolean {
  return /[\d０-９]/.test(text) && EVERY_NOTATION.some(notation => parseValue(notation, text))
}

export function parseValue(notation: Notation, text: string): Value | undefined {
  switch (notation.type) {
    case 'number':
      return parseNumber(text, notation.decimal)
    case 'date':
      // A column has no order only if its dates read the same in both.
      return parseDate(text, notation.order ?? 'dmy')
    case 'time':
      return parseTime(text)
  }
}

/** Spelt out, not matched in any case, because `Na` is an element and `Nan` a name. */
const ALWAYS_MISSING = ['', '?', 'NA', 'na', 'N/A', 'n/a', '#N/A', '<NA>', 'NaN', 'nan', 'NAN', 'null', 'Null', 'NULL']

/** The markers of a missing cell: the usual ones and the user's own. */
export class Missing {
  readonly #words: ReadonlySet<string>
  readonly #numbers: Record<DecimalMark, Decimal[]>

  constructor(readonly markers: readonly string[] = []) {
    const words = markers.map(canonical)
    const numbers = (mark: DecimalMark, other: DecimalMark) =>
      words.flatMap(word => parseNumber(word, mark) ?? parseNumber(word, other) ?? [])
    this.#words = new Set([...ALWAYS_MISSING, ...words, ...words.map(word => word.normalize('NFD'))])
    this.#numbers = {'.': numbers('.', ','), ',': numbers(',', '.')}
  }

  /** Whether trimmed text is a marker. */
  has(text: string): boolean {
    return this.#words.has(text)
  }

  /** A cell's value: `null` if it is missing, `undefined` if it is not in this notation. `-200` marks `-200,0` too. */
  read(notation: Notation, cell: string): Value | null | undefined {
    const text = cell.trim()
    if (this.has(text)) return null
    const value = parseValue(notation, text)
    if (!value || notation.type !== 'number') return value
    return this.#numbers[notation.decimal].some(marker => equal(marker, value)) ? null : value
  }
}
