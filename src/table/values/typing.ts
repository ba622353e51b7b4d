/** Gives a column its type, or says why it has none. No cell is dropped, and no column retyped, without a word. */

import {InputError} from '../../base/errors.js'
import {option} from '../../base/text/option-names.js'
import {LIMITS} from '../limits.js'
import type {Column} from '../schema.js'
import type {FileColumn} from '../table.js'
import {count, list, quote} from '../../base/text/wording.js'
import type {Categories} from './category.js'
import type {ColumnReader, Reading} from './column-reader.js'
import {FIRST_SHORT_YEAR} from './date.js'
import {widthFor} from './fixed-point.js'
import {isCensored, type MissingMarkers} from './notation.js'
import {isOverlong, MAX_NUMBER_LENGTH} from './number.js'
import type {Survey} from './survey.js'
import {canonical, TEXT_WIDTH} from './text.js'
import {AMBIGUOUS_ZONE} from './zone.js'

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
  /** Whether it is known to be wanted for its order, so that it holds no codes. */
  readonly ordered: boolean
  /** The categories that the user gave it, from low to high. */
  readonly order?: readonly string[] | undefined
  readonly place: (row: number) => string
}

const CENSORED = `which gives only a limit. Pass ${option('censored', 'limit')} or ${option('censored', 'missing')}`
const CLASHES = {
  units: ['units', ''],
  forms: [
    'times of two and three fields',
    ` Pass ${option('timeFields', 'hm')} if two are hours and minutes, or else ms.`,
  ],
  zones: ['times with and without a zone', ''],
} as const

export function typeColumn(source: FileColumn, request: Request, reader: ColumnReader): Typed {
  return new Typing(source, request, reader).result()
}

class Typing {
  readonly #subject: string
  readonly #text: Column
  readonly #cells: readonly string[]
  readonly #missing: MissingMarkers

  constructor(
    private readonly source: FileColumn,
    private readonly request: Request,
    private readonly reader: ColumnReader,
  ) {
    this.#subject = `Column ${quote(source.name)}`
    this.#text = {name: source.name, type: 'text', width: TEXT_WIDTH}
    this.#cells = source.cells
    this.#missing = reader.missing
  }

  result(): Typed {
    const {order, asText} = this.request
    const empty: Column = {name: this.source.name, type: 'empty', width: 4}
    if (order) return {column: this.#listed(order)}
    if (this.#cells.every(cell => this.#missing.has(cell.trim()))) return {column: empty}
    if (asText) return {column: this.#text}
    if (this.#isBoolean()) return {column: this.#ranked({categories: ['false', 'true'], boolean: true})}

    const reading = this.reader.read(this.source)
    if (!reading) return this.#withoutValues()
    if (reading.survey.strays.length > 0) return this.#withStrays(reading)
    if (reading.survey.values === 0) return {column: empty}
    const obstacle = this.#clash(reading.survey) ?? this.#codes(reading.survey)
    if (obstacle) return this.#demoted(obstacle)
    if (reading.ambiguous !== undefined) {
      const choice =
        reading.survey.notation.type === 'date'
          ? `has either the day or the month first. Pass ${option('dateOrder', 'dmy')} or ${option('dateOrder', 'mdy')}`
          : `has either decimals or thousands. Name the decimal mark with ${option('decimal', '.')} or ${option('decimal', ',')} to settle it`
      throw new InputError(`${this.#subject} is ambiguous: ${this.#cell(reading.ambiguous)} ${choice}.`)
    }
    return this.#ordered(reading.survey)
  }

  #cell(row: number): string {
    return `${quote(this.#cells[row]!.trim())} on ${this.request.place(row)}`
  }

  #demoted(obstacle: string): Typed {
    return {column: this.#text, obstacle, notice: `${obstacle} It is read as text, which has no order.`}
  }

  #ranked({categories, boolean}: Categories): Column & {type: 'category'} {
    const width = widthFor(0n, BigInt(categories.length - 1))
    const stored = {name: this.source.name, width, signed: false, scale: 0}
    return {...stored, type: 'category', categories: [...categories], ...(boolean && {boolean})}
  }

  #listed(order: readonly string[]): Column {
    const categories = order.map(canonical)
    const flag = `${option('order')} for column ${quote(this.source.name)}`
    if (categories.length > LIMITS.categories) {
      throw new InputError(`${flag} is over the limit of ${LIMITS.categories} categories.`)
    }
    if (categories.includes('')) throw new InputError(`${flag} has an empty category.`)
    const twice = categories.find((category, rank) => categories.indexOf(category) < rank)
    if (twice) throw new InputError(`${flag} has ${quote(twice)} twice.`)
    const column = this.#ranked({categories})
    const row = this.#cells.findIndex(cell => this.#missing.read(column, cell) === undefined)
    if (row < 0) return column
    throw new InputError(
      `${this.#subject} has ${this.#cell(row)}, which is not among ${list(categories)}. ` +
        `Add it to ${option('order')}, or mark it with ${option('missing')}.`,
    )
  }

  /** PostgreSQL writes `t` and `f`. One of them alone may be any initial. */
  #isBoolean(): boolean {
    const all = (form: RegExp) => this.#cells.every(cell => form.test(cell) || this.#missing.has(cell.trim()))
    return all(/^\s*(?:true|false)\s*$/i) || (all(/^[tf]$/) && this.#cells.includes('t') && this.#cells.includes('f'))
  }

  /** Plain text, unless its first cell is a value that something keeps from being read. */
  #withoutValues(): Typed {
    const row = this.#cells.findIndex(cell => !this.#missing.has(cell.trim()))
    const reason = reasonAgainst(this.#cells[row]!.trim())
    return {column: this.#text, ...(reason && {obstacle: `${this.#subject} has ${this.#cell(row)}, ${reason}.`})}
  }

  #withStrays({survey, nearer}: Reading): Typed {
    const {strays, values} = survey
    const obstacle = (nearer?.strays.length === 0 ? this.#clash(nearer) : undefined) ?? this.#stray(nearer ?? survey)
    if (strays.length > values) {
      return strays.length > 10 * (nearer ?? survey).values ? {column: this.#text, obstacle} : this.#demoted(obstacle)
    }
    // Many words among the numbers make a column of codes, like ticket numbers. A few are slips, or unknown markers.
    const words = new Set(strays.map(row => this.#cells[row]!.trim())).size
    if (strays.length > Math.max(2, values / 10) && (!this.request.named || words > 3)) return this.#demoted(obstacle)
    if (obstacle.includes(CENSORED)) throw new InputError(obstacle)
    throw new InputError(
      `${obstacle} Correct it, mark it with ${option('missing')}, or read the column as categories with ${option('text')}.`,
    )
  }

  #stray(survey: Survey): string {
    const [first, ...later] = survey.strays
    const more =
      later.length > 0 ? `, nor ${later.length === 1 ? 'is' : 'are'} ${count(later.length, 'later cell')}` : ''
    const reason = reasonAgainst(this.#cells[first!]!.trim()) ?? `which is not ${this.#kindOf(survey)}${more}`
    return `${this.#subject} has ${this.#cell(first!)}, ${reason}.`
  }

  /** The notation is named where the stray may well be a value in the other. */
  #kindOf({notation}: Survey): string {
    if (notation.type === 'number' && (notation.decimal === ',' || this.reader.options.decimal)) {
      return `a number with a decimal ${notation.decimal === ',' ? 'comma' : 'point'}`
    }
    if (notation.type === 'date' && notation.order) {
      return `a date with the ${notation.order === 'dmy' ? 'day' : 'month'} first`
    }
    return `a ${notation.type}`
  }

  #clash({clash}: Survey): string | undefined {
    if (!clash) return undefined
    const [what, cure] = CLASHES[clash.of]
    return `${this.#subject} mixes ${what}: ${clash.rows.map(row => this.#cell(row)).join(' and ')}.${cure}`
  }

  /** As numbers, the codes `0117` and `117` would be one. In a column of months, `07` and `7` are one. */
  #codes({notation}: Survey): string | undefined {
    const isPadded = (cell: string) => cell.charCodeAt(0) <= 0x30 && /^\s*0\d/.test(cell)
    if (notation.type !== 'number' || this.request.ordered || !this.#cells.some(isPadded)) return
    const isCalendar = /month|day|week|hour|minute|second|\bage\b/i.test(this.source.name)
    const firstRows = new Map<string, number>()
    for (const [row, cell] of this.#cells.entries()) {
      const text = cell.trim()
      if (isCalendar && text.length <= 2) continue
      const unpadded = text.replace(/^0+(?=\d)/, '')
      const first = firstRows.get(unpadded)
      if (first === undefined) firstRows.set(unpadded, row)
      else if (this.#cells[first]!.trim() !== text) {
        return `${this.#subject} has codes that differ in leading zeros: ${this.#cell(first)} and ${this.#cell(row)}.`
      }
    }
    return undefined
  }

  #ordered(survey: Survey): Typed {
    const column = survey.column(this.source.name)
    if (column.width > LIMITS.width) {
      const notice = `${this.#subject} is too wide to query: its digits need ${column.width} bits, and the limit is ${LIMITS.width}.`
      if (this.request.named) throw new InputError(notice)
      return {notice}
    }
    if (
      column.type === 'time' &&
      column.form === 'h:m' &&
      this.#cells.some(cell => /^\s*(?:2[5-9]|[3-9]\d):/.test(cell))
    ) {
      const notice = `${this.#subject} is read as hours and minutes. For minutes and seconds, pass ${option('timeFields', 'ms')}.`
      return {column, notice}
    }
    if (column.type !== 'date' || !survey.latestShortYear) return {column}
    if (column.century === undefined) this.#checkCentury(survey)
    const century = column.century ?? FIRST_SHORT_YEAR
    return {column, notice: `${this.#subject} has years of two digits, read as ${century} to ${century + 99}.`}
  }

  /** A date in the future is no surprise among expiry dates. It is among births, or beside dates of the last century. */
  #checkCentury({latestShortYear, least}: Survey): void {
    const {seconds, row} = latestShortYear!
    const isPast =
      least < Date.UTC(2000, 0) / 1000 || /birth|born|dob|geb|naiss|naci|death|died/i.test(this.source.name)
    if (!isPast || seconds < Date.now() / 1000) return
    const year = new Date(seconds * 1000).getUTCFullYear()
    throw new InputError(
      `${this.#subject} is ambiguous: ${this.#cell(row)} is in ${year - 100} or in ${year}. Pass ${option('century')} with the ` +
        `first of the hundred years that its dates fall in, such as ${option('century', new Date().getUTCFullYear() - 99)}.`,
    )
  }
}

/** Why a cell that is meant as a value is not read as one, where that can be told. */
function reasonAgainst(text: string): string | undefined {
  if (isOverlong(text)) return `which is too long for a number: the limit is ${count(MAX_NUMBER_LENGTH, 'character')}`
  if (isCensored(text)) return CENSORED
  if (/^=(?:$|[A-Za-z$(\d+'-])/.test(text)) {
    return 'a formula that was never calculated. Open the file in a spreadsheet, and save it'
  }
  const [, zone] = AMBIGUOUS_ZONE.exec(text) ?? []
  return zone && `whose zone ${zone} stands for several. Write its offset instead, such as +08:00`
}
