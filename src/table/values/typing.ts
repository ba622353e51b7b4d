/** Gives a column its type, or says why it has none. No cell is dropped, and no column retyped, without a word. */

import {InputError} from '../../base/errors.js'
import {option} from '../../base/text/option-names.js'
import {count, list, quote} from '../../base/text/wording.js'
import {LIMITS} from '../limits.js'
import type {Declared} from '../options.js'
import type {Column, OrderedColumn} from '../schema.js'
import type {FileColumn} from '../table.js'
import type {Categories} from './category.js'
import {sampleOf, type ColumnReader, type Reading} from './column-reader.js'
import {FIRST_SHORT_YEAR} from './date.js'
import {CENSORED, CLASHES, reasonAgainst, twoReadings, valueIn} from './faults.js'
import {widthFor} from './fixed-point.js'
import {NOTATIONS, parseValue, type MissingMarkers} from './notation.js'
import {twinsRemedy} from './query-value.js'
import {twinsIn} from './spellings.js'
import type {Survey, ValueNotation} from './survey.js'
import {canonical, CODE_LENGTH, CODE_WIDTH, isCode, TEXT_WIDTH} from './text.js'
import {zoneWith} from './zone.js'

export interface Typed {
  /** Absent if the column cannot be queried. */
  readonly column?: Column
  /** What the user should know of how it was read. */
  readonly notice?: string
  /** The cells that keep it from some use. */
  readonly obstacle?: string
}

export interface Request extends Declared {
  /** Whether the user named the column, so that not being able to query it is an error. */
  readonly named: boolean
  /** What it was before its rows changed, or what it is in a joint table. */
  readonly model?: Column | undefined
  /** As in `Usage`. */
  readonly ordered?: boolean | undefined
  readonly filteredOnly?: boolean | undefined
  readonly dayStart?: number | undefined
  readonly place: (row: number) => string
}

export const typeColumn = (source: FileColumn, request: Request, reader: ColumnReader): Typed =>
  new Typing(source, request, reader).result()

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

  /** What the user declares comes first, then the model, and then the one reading that the cells allow. */
  result(): Typed {
    const {kind, order, model} = this.request
    const ignoreCase = (kind === 'ignoreCase' || (model && 'ignoreCase' in model)) && {ignoreCase: true}
    if (order) return {column: this.#listed({categories: order.map(canonical), ...ignoreCase})}
    if (model?.type === 'category') return {column: this.#listed({...model, ...ignoreCase})}
    if (kind === 'code' || (model && 'code' in model)) return {column: this.#codes()}
    if (kind === 'text' || ignoreCase) return {column: {...this.#text, ...ignoreCase}}
    const typed = model?.type === 'text' ? {column: this.#text} : this.#byCells()
    return kind ? typed : this.#withTwins(typed)
  }

  #byCells(): Typed {
    const {kind, model} = this.request
    const empty: Column = {name: this.source.name, type: 'empty', width: 4}
    if (!kind && this.#cells.every(cell => this.#missing.has(cell.trim()))) return {column: empty}
    if (!kind && this.#isBoolean()) return {column: this.#listed({categories: ['false', 'true'], boolean: true})}

    const only = kind === 'date' || model?.type === 'date' ? 'date' : kind && 'number'
    const reading = this.reader.read(this.source, only)
    if (!reading) return this.#withoutValues()
    if (reading.survey.strays.length > 0) return this.#withStrays(reading)
    if (reading.survey.values === 0 && !kind) return {column: empty}
    const survey = this.#settled(reading.survey)
    const clash = this.#clash(survey)
    if (clash) return this.#demoted(clash)
    if (reading.ambiguous === undefined) return this.#ordered(survey)
    const choice = twoReadings(survey.notation)
    throw new InputError(`${this.#subject} is ambiguous: ${this.#cell(reading.ambiguous)} has either ${choice}.`)
  }

  /** The same cells under what only a first pass over them could tell, and under what the user asks of them. */
  #settled(survey: Survey): Survey {
    const {notation, offsets, stamps} = survey
    const {places, model, filteredOnly, dayStart} = this.request
    const round = places ?? survey.scaleBesideSasZero
    let more: Partial<ValueNotation> | false | undefined
    if (notation.type === 'date' && offsets.size > 0) {
      const [offset] = offsets.size > 1 ? ['mixed' as const] : offsets.keys()
      const fitting = () => zoneWith(stamps, model?.type === 'date' ? model.zone : undefined)
      const zone = this.reader.options.zone ?? (offset === 'mixed' && !offsets.has(undefined) && fitting())
      const wallClock = offset === 'mixed' && !zone && filteredOnly
      more = {...(offset !== undefined && {offset}), ...(zone && {zone}), ...(wallClock && {wallClock})}
    } else if (notation.type === 'number') {
      more = notation.censored === 'beyond' && {step: (round ?? survey.column('').scale) + 1}
    } else more = notation.type === 'time' && !notation.durations && dayStart !== undefined && {dayStart}
    return survey.under({...more, ...(round !== undefined && {round})})
  }

  #cell(row: number): string {
    return `${quote(this.#cells[row]!.trim())} on ${this.request.place(row)}`
  }

  #demoted(obstacle: string): Typed {
    if (this.request.kind) throw new InputError(obstacle)
    return {column: this.#text, obstacle, notice: `${obstacle} It is read as text, which has no order.`}
  }

  #listed({categories, ...spelling}: Categories): Column {
    const subject = `${option('order')} for column ${quote(this.source.name)}`
    if (categories.length > LIMITS.categories) {
      throw new InputError(`${subject} is over the limit of ${LIMITS.categories} categories.`)
    }
    const twice = categories.find((category, rank) => category === '' || categories.indexOf(category) < rank)
    if (twice !== undefined)
      throw new InputError(`${subject} has ${twice ? `${quote(twice)} twice` : 'an empty category'}.`)
    const stored = {name: this.source.name, width: widthFor(0n, BigInt(categories.length - 1)), signed: false, scale: 0}
    const column: OrderedColumn = {...spelling, ...stored, type: 'category', categories: [...categories]}
    const row = this.#cells.findIndex(cell => this.#missing.read(column, cell) === undefined)
    if (row < 0) return column
    throw new InputError(
      `${this.#subject} has ${this.#cell(row)}, which is not among ${list(categories)}. ` +
        `List them all with ${option('order')}, or mark it with ${option('missing')}.`,
    )
  }

  #codes(): Column {
    const row = this.#cells.findIndex(cell => !isCode(cell.trim()) && !this.#missing.has(cell.trim()))
    if (row < 0) return {name: this.source.name, type: 'text', width: CODE_WIDTH, code: true}
    throw new InputError(
      `${this.#subject} has ${this.#cell(row)}, but a code is at most ${CODE_LENGTH} ASCII characters.`,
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
    if (this.request.kind) throw new InputError(`${obstacle} Correct it, or mark it with ${option('missing')}.`)
    if (strays.length > values) {
      return strays.length > 10 * values ? {column: this.#text, obstacle} : this.#demoted(obstacle)
    }
    // Many words among the numbers make a column of codes, like ticket numbers. A few are slips, or unknown markers.
    const words = new Set(strays.map(row => this.#cells[row]!.trim())).size
    if (strays.length > Math.max(2, values / 10) && (!this.request.named || words > 3)) return this.#demoted(obstacle)
    if (obstacle.includes(CENSORED)) throw new InputError(obstacle)
    const asText = this.request.model ? '' : `, or read the column as categories with ${option('text')}`
    throw new InputError(`${obstacle} Correct it, mark it with ${option('missing')}${asText}.`)
  }

  #stray(survey: Survey): string {
    const [first, ...later] = survey.strays
    const more =
      later.length > 0 ? `, nor ${later.length === 1 ? 'is' : 'are'} ${count(later.length, 'later cell')}` : ''
    const kind = valueIn(survey.notation, this.reader.options.decimal !== undefined)
    const reason = reasonAgainst(this.#cells[first!]!.trim()) ?? `which is not ${kind}${more}`
    return `${this.#subject} has ${this.#cell(first!)}, ${reason}.`
  }

  #clash({clash}: Survey): string | undefined {
    if (!clash) return undefined
    const [what, cure] = CLASHES[clash.of]
    return `${this.#subject} mixes ${what}: ${clash.rows.map(row => this.#cell(row)).join(' and ')}.${cure}`
  }

  /** Numbers that are wanted for their order, or that the format declares, are measures. Padding declares a code. */
  #withTwins(typed: Typed): Typed {
    const [{column}, {ordered, named, model}] = [typed, this.request]
    const mayBeCodes = column?.type === 'number' && column.decimal === '.' && !ordered && !this.source.pointed
    const twins = (mayBeCodes || column?.type === 'text') && twinsIn(column, this.#cells, this.#missing)
    if (!twins) return typed
    const rows = twins.map(cell => this.#cells.indexOf(cell)).sort((a, b) => a - b)
    const both = rows.map(row => this.#cell(row)).join(' and ')
    if (mayBeCodes && !model && twins.some(cell => /^\s*0\d[\d.]/.test(cell))) {
      return this.#demoted(`${this.#subject} has codes that differ in leading zeros: ${both}.`)
    }
    const obstacle = `${this.#subject} has ${both}.`
    const notice = `${obstacle} So it cannot be grouped by, or filtered by equality. ${twinsRemedy(column.name, column.type)}.`
    if (named && !model && column.type === 'text') throw new InputError(notice)
    return {obstacle, notice, ...typed, column: {...column, twins: true}}
  }

  /** Digits such as `20191230`. With the year last, not even their order is that of the dates. */
  #withCompactDates(column: Column & {type: 'number'}): Typed {
    const texts = [...new Set(sampleOf(this.#cells, this.#missing))]
    const isDate = (text: string) => /^\d{6}/.test(text) && NOTATIONS.date.some(way => parseValue(way, text))
    const haveShortYears = texts.length > 2 && texts.every(text => text.length === 6 && isDate(`20${text}`))
    const dates = haveShortYears ? texts : texts.filter(isDate)
    if (dates.length < Math.max(2, 0.75 * texts.length)) return {column}
    const obstacle = `${this.#subject} has ${this.#cell(this.#cells.findIndex(cell => cell.trim() === dates[0]))}.`
    if (this.request.model || !dates.some(text => /^\d{3,4}(?:19|20)\d\d$/.test(text))) {
      return {column: {...column, mayBeDates: true}, obstacle}
    }
    const {name} = column
    return this.#unfit(
      `${obstacle} That may be a date or a number. Pass ${option('date', name)} or ${option('number', name)}.`,
    )
  }

  #unfit(notice: string): Typed {
    if (this.request.named) throw new InputError(notice)
    return {notice}
  }

  #ordered(survey: Survey): Typed {
    const column = survey.column(this.source.name)
    if (column.width > LIMITS.width) {
      const excess = `its digits need ${column.width} bits, and the limit is ${LIMITS.width}`
      return this.#unfit(`${this.#subject} is too wide to query: ${excess}.`)
    }
    if (column.type === 'number' && column.mantissa) {
      const scales = this.#cells.map(cell => this.#missing.read(column, cell)).map(value => value?.scale ?? 0)
      const finest = scales.reduce((best, scale, row) => (scale > scales[best]! ? row : best), 0)
      return {column, obstacle: `${this.#subject} has ${this.#cell(finest)}.`}
    }
    if (column.type === 'number' && !this.request.kind) return this.#withCompactDates(column)
    const isNoClock = (cell: string) => /^\s*(?:2[5-9]|[3-9]\d):/.test(cell)
    if (column.type === 'time' && column.form === 'h:m' && this.#cells.some(isNoClock)) {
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
