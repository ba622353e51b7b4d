/** Gives a column its type, or says why it has none. No cell is dropped, and no column retyped, without a word. */

import {InputError} from '../../errors.js'
import type {FileColumn} from '../read/layout.js'
import {LIMITS} from '../limits.js'
import type {ColumnReader} from './reading.js'
import type {Column} from '../schema.js'
import type {Survey} from './survey.js'
import {FIRST_SHORT_YEAR} from './date.js'
import {isCurrency} from './number.js'
import {TEXT_WIDTH} from './text.js'
import {count, quote} from '../../text/wording.js'

export interface Typed {
  /** Absent if the column cannot be queried. */
  readonly column?: Column
  /** What the user should know of how it was read. */
  readonly notice?: string
  /** For text with values in it: the cell that keeps it from being ordered. */
  readonly obstacle?: string
}

export interface Request {
  /** Whether the user named the column, so that not being able to query it is an error. */
  readonly named: boolean
  readonly asText: boolean
  readonly place: (row: number) => string
}

export function typeColumn(source: FileColumn, {named, asText, place}: Request, reader: ColumnReader): Typed {
  const {name, cells} = source
  const empty: Column = {name, type: 'empty', width: 4}
  const text: Column = {name, type: 'text', width: TEXT_WIDTH}
  if (cells.every(cell => reader.missing.has(cell.trim()))) return {column: empty}
  const reading = asText ? undefined : reader.read(source)
  if (!reading) return {column: text}

  const {survey, ambiguous} = reading
  const {strays, values, notation} = survey
  const cell = (row: number) => `${quote(cells[row]!.trim())} on ${place(row)}`
  const subject = `Column ${quote(name)}`
  const demoted = (obstacle: string) => ({
    column: text,
    obstacle,
    notice: `${obstacle} It is read as text, for = only.`,
  })

  if (strays.length > 0) {
    const more =
      strays.length > 1 ? `, nor ${strays.length === 2 ? 'is' : 'are'} ${count(strays.length - 1, 'later cell')}` : ''
    const obstacle = `${subject} has ${cell(strays[0]!)}, which is not ${kindOf(survey, reader)}${more}.`
    if (strays.length > values)
      return values > 0 && strays.length > 10 * values ? {column: text, obstacle} : demoted(obstacle)
    // Many words among the numbers make a column of codes, like ticket numbers. A few are slips, or unknown markers.
    const words = new Set(strays.map(row => cells[row]!.trim())).size
    if (strays.length > Math.max(2, values / 10) && (!named || words > 3)) return demoted(obstacle)
    throw new InputError(
      `${obstacle} Correct it, mark it with --missing, or read the column as categories with --text.`,
    )
  }
  if (values === 0) return {column: empty}
  const clash = clashIn(survey)
  if (clash) return demoted(`${subject} mixes ${clash.what}: ${clash.rows.map(cell).join(' and ')}.`)
  if (ambiguous !== undefined) {
    const choice =
      notation.type === 'date'
        ? 'has either the day or the month first. Pass --date-order dmy or --date-order mdy'
        : 'has either decimals or thousands. Name the decimal mark with --decimal . or --decimal , to settle it'
    throw new InputError(`${subject} is ambiguous: ${cell(ambiguous)} ${choice}.`)
  }

  const column = survey.column(name)
  if (column.width > LIMITS.width) {
    const notice =
      `${subject} is too wide to query: its largest value, kept to ${count(column.scale, 'decimal')}, needs ` +
      `${column.width} bits, and the limit is ${LIMITS.width}.`
    if (named) throw new InputError(notice)
    return {notice}
  }
  if (!survey.shortYears) return {column}
  return {
    column,
    notice: `${subject} has years of two digits, read as ${FIRST_SHORT_YEAR} to ${FIRST_SHORT_YEAR + 99}.`,
  }
}

/** The notation is named where the stray may well be a value in the other. */
function kindOf({notation}: Survey, {options}: ColumnReader): string {
  if (notation.type === 'number' && (notation.decimal === ',' || options.decimal)) {
    return `a number with a decimal ${notation.decimal === ',' ? 'comma' : 'point'}`
  }
  if (notation.type === 'date' && notation.order)
    return `a date with the ${notation.order === 'dmy' ? 'day' : 'month'} first`
  return `a ${notation.type}`
}

/** Two rows whose values cannot be compared. A bare amount is taken to be in the column's one currency. */
function clashIn({units, forms, offsets}: Survey): {what: string; rows: number[]} | undefined {
  const named = [...units].filter(([unit]) => unit !== undefined)
  const counted = named.every(([unit]) => isCurrency(unit!)) ? named : [...units]
  if (counted.length > 1) return {what: 'units', rows: counted.slice(0, 2).map(([, row]) => row)}
  if (forms.has('h:m') && forms.size > 1) {
    return {what: 'times of two and three fields, so that two could be hours or minutes', rows: [...forms.values()]}
  }
  if (offsets.size < 2 || !offsets.has(undefined)) return undefined
  const zoned = [...offsets].find(([offset]) => offset !== undefined)!
  return {what: 'times with and without a zone', rows: [zoned[1], offsets.get(undefined)!]}
}
