/**
 * Chooses the notation in which a column is read. `1,234` and `03/04/2020` have two readings each. They are settled by
 * the user's flag, else by the column's other cells, else by the file's other columns, and never by a guess.
 */

import type {TableOptions} from '../options.js'
import type {FileColumn} from '../table.js'
import {equal} from './decimal.js'
import {MEASURE_NAMES, MEASURES, type Measure} from './measure.js'
import {isCensored, mayBeValue, NOTATIONS, parseValue, type MissingMarkers, type NumberNotation} from './notation.js'
import {isCurrency, isDash, parseNumber, parseQuantity, type DecimalMark} from './number.js'
import {Survey, type ValueNotation} from './survey.js'

export interface Reading {
  readonly survey: Survey
  /** A row that the other notation reads differently, if nothing tells which is right. */
  readonly ambiguous?: number
  /** A survey with units or durations that leaves fewer cells unread, and so names the one at fault. */
  readonly nearer?: Survey
}

type TwoWay = 'number' | 'date'

const SAMPLE = 500
const ANY_UNIT = {unit: ''}

/** The cells that one notation of a type may read and the other not, or not alike. */
const HINGES = {number: /[.,．，]/, date: /^\D*\d\d?[-/.] ?\d\d?[-/.]|^\d{3,4}(?:19|20)\d\d$/}

export class ColumnReader {
  /** Files with semicolons come from where the comma is the decimal mark, and `1.234` may be over a thousand. */
  readonly #usualMark: DecimalMark
  readonly #shown: Partial<Record<TwoWay, Set<number>>> = {}

  constructor(
    private readonly columns: readonly FileColumn[],
    readonly missing: MissingMarkers,
    readonly options: TableOptions,
    delimiter?: string,
  ) {
    this.#usualMark = delimiter === ';' ? ',' : '.'
  }

  /** Nothing, if no sampled cell is a value. Units and durations count only if every cell then has a value. */
  read(column: FileColumn, only?: TwoWay): Reading | undefined {
    const sample = sampleOf(column.cells, this.missing)
    const number = this.#numberNotation(column.cells, sample)
    const {century, timeFields} = this.options
    const time: ValueNotation = {type: 'time', ...(timeFields && {twoFields: timeFields})}
    const date: ValueNotation = {type: 'date', ...(century && {century})}
    const likeliest = only ? {number, date}[only] : mostFitting([number, date, time], sample)
    const plain = likeliest && this.#readIn(likeliest, column)
    if (plain && (isWhole(plain.survey) || only === 'date')) return plain

    let nearer: Survey | undefined
    const measures = measuresFor(column.name, sample).map(measure => ({...number, measure}))
    for (const notation of [...measures, {...time, durations: true}, {...number, ...ANY_UNIT}]) {
      if (!mostlyFits(notation, sample)) continue
      const reading = this.#readIn(notation, column)
      if (!isTelling(reading.survey)) continue
      if (isWhole(reading.survey)) return this.#inOwnUnit(reading, column)
      if (reading.survey.strays.length < ((nearer ?? plain?.survey)?.strays.length ?? Infinity)) nearer = reading.survey
    }
    if (!nearer) return plain
    return {...(plain ?? {survey: new Survey(number, column.cells, this.missing)}), nearer}
  }

  #numberNotation(cells: readonly string[], sample: readonly string[]): NumberNotation {
    const {censored} = this.options
    // Without an exact value among them, `<30` and `>30` are categories.
    const isMeasured =
      censored && sample.some(text => !isCensored(text) && (mayBeValue(text) || parseQuantity(text, '.')))
    return {
      type: 'number',
      decimal: '.',
      ...(isMeasured && cells.some(cell => isCensored(cell.trim())) && {censored}),
      ...(isAccounting(cells) && {dash: true}),
    }
  }

  /** A column that has one unit throughout keeps its values in it. */
  #inOwnUnit(reading: Reading, {cells}: FileColumn): Reading {
    const {notation, symbols} = reading.survey
    if (notation.type !== 'number' || !notation.measure || notation.measure === 'magnitude') return reading
    const units = MEASURES[notation.measure]
    const unit = [...symbols].reduce((a, b) => (b.length > a.length ? b : a), '')
    if ([...symbols].some(symbol => !equal(units.get(symbol)!, units.get(unit)!))) return reading
    return {...reading, survey: new Survey({...notation, unit}, cells, this.missing)}
  }

  #readIn(notation: ValueNotation, {cells, pointed}: FileColumn): Reading {
    const only = (chosen: ValueNotation) => ({survey: new Survey(chosen, cells, this.missing)})
    if (notation.type === 'time') return only(notation)

    const {type} = notation
    const [one, other] = bothWays(notation) as [ValueNotation, ValueNotation]
    const told = type === 'date' ? this.options.dateOrder : pointed ? '.' : this.options.decimal
    if (told !== undefined) return only(told === '.' || told === 'dmy' ? one : other)
    if (!cells.some(cell => HINGES[type].test(cell))) return only(notation)

    // So few cells in the other notation may be slips of the pen.
    const slips = Math.max(1, cells.length / 20)
    const first = new Survey(one, cells, this.missing)
    const second = new Survey(other, cells, this.missing, first.strays.length + slips)
    const [better, worse] = second.strays.length < first.strays.length ? [second, first] : [first, second]
    const lead = worse.strays.length - better.strays.length
    if (lead > slips || (lead > 0 && type === 'date')) return {survey: better}

    const row = cells.findIndex(cell => differ(one, other, cell.trim()))
    if (row < 0) return type === 'date' ? only(notation) : {survey: better}
    const survey = lead > 0 ? better : this.#byOtherColumns(type, [first, second], cells, row)
    // One `3,2` among `2.620` and `2.875` must not make thousands of them, where `1.234,5` does.
    const isPlain = worse.strays.some(stray => /\d[.,]\d+[.,]\d/.test(cells[stray]!))
    const isSettled = survey && (isPlain || !this.#groupsUnusually(survey.notation, cells[row]!))
    return isSettled ? {survey} : {survey: better, ambiguous: row}
  }

  #byOtherColumns(type: TwoWay, surveys: Survey[], cells: readonly string[], row: number): Survey | undefined {
    const shown = (this.#shown[type] ??= new Set(this.columns.flatMap(column => this.#shownBy(column, type))))
    const [agreed] = shown.size === 1 ? shown : []
    if (type === 'date' || agreed === 1) return agreed === undefined ? undefined : surveys[agreed]
    // Prices are often copied from a shop, and the columns beside them written by a program.
    if (hasPointedThousands(sampleOf(cells, this.missing), agreed === 0)) return undefined
    return agreed === 0 || (this.#usualMark === '.' && !/[,，]/.test(cells[row]!)) ? surveys[0] : undefined
  }

  /** Which of a type's two notations alone reads a column, if one does. A native number shows nothing of the text's. */
  #shownBy({cells, pointed}: FileColumn, type: TwoWay): number[] {
    const texts = pointed ? [] : sampleOf(cells.slice(0, 10 * SAMPLE), this.missing)
    const fitting = [0, 1].filter(way => texts.every(text => parseValue({...NOTATIONS[type][way]!, ...ANY_UNIT}, text)))
    return fitting.length === 1 ? fitting : []
  }

  /** Whether this notation takes the file's usual decimal mark, in this cell, to set thousands apart. */
  #groupsUnusually(notation: ValueNotation, cell: string): boolean {
    return notation.type === 'number' && notation.decimal !== this.#usualMark && cell.includes(this.#usualMark)
  }
}

/** The first cell that is not missing of each of up to `SAMPLE` equal stretches of a column. */
export function sampleOf(cells: readonly string[], missing: MissingMarkers): string[] {
  const sample = []
  const stretch = Math.ceil(cells.length / SAMPLE)
  for (let row = 0; row < cells.length; row++) {
    const text = cells[row]!.trim()
    if (missing.hasAmongValues(text)) continue
    sample.push(text)
    row += stretch - 1 - (row % stretch)
  }
  return sample
}

const isWhole = (survey: Survey) => survey.strays.length === 0 && !survey.clash

function bothWays(notation: ValueNotation): ValueNotation[] {
  return notation.type === 'time' ? [notation] : NOTATIONS[notation.type].map(way => ({...notation, ...way}))
}

function mostFitting(notations: readonly ValueNotation[], texts: readonly string[]): ValueNotation | undefined {
  let best: {notation?: ValueNotation; hits: number} = {hits: 0}
  for (const notation of notations) {
    for (const way of best.hits < texts.length ? bothWays(notation) : []) {
      const hits = texts.filter(text => parseValue(way, text)).length
      if (hits > best.hits) best = {notation, hits}
    }
  }
  return best.notation
}

function mostlyFits(notation: ValueNotation, texts: readonly string[]): boolean {
  const start = texts.slice(0, 40)
  return bothWays(notation).some(way => start.filter(text => parseValue(way, text)).length > start.length / 2)
}

/** `512 B` is a size. `512B` beside `4K` is one if the column's name says so, and else a number of billions. */
function measuresFor(name: string, sample: readonly string[]): Measure[] {
  if (sample.every(text => /^[\d.,]+ B$/.test(text))) return ['bytes']
  const isSize =
    /size|byte|usage|used|avail|disk|mem|rss|space/i.test(name) &&
    sample.some(text => /\dK$/i.test(text)) &&
    !sample.some(text => /[.,]\d+ ?B$/.test(text))
  return isSize ? ['short bytes', ...MEASURE_NAMES] : MEASURE_NAMES
}

/** `5 m` beside `500` is no million, unless it has a currency or another cell has a magnitude that is no unit. */
function isTelling({notation, symbols, units}: Survey): boolean {
  if (notation.type !== 'number' || !notation.measure) return true
  const weak = notation.measure === 'magnitude' && ![...units.keys()].some(Boolean) ? ['', 'm', 'mm', 't'] : ['']
  return [...symbols].some(symbol => !weak.includes(symbol))
}

/** A lone dash is zero in accounts, which show themselves by brackets, `$ -` or Excel's padding. Elsewhere it may be a gap. */
function isAccounting(cells: readonly string[]): boolean {
  if (!cells.some(cell => !(cell.charCodeAt(0) >= 0x30 && cell.charCodeAt(0) <= 0x39) && isDash(cell.trim())))
    return false
  return cells.some(cell => /^ +- {2,3}$|^\s*(?:\p{Sc}\s*)?\(\p{Sc}?\d[\d.,]*\)\s*$|^\s*\p{Sc}\s*-\s*$/u.test(cell))
}

/**
 * Whether points that could be decimal may well set thousands apart: `1.015 €` beside `649 €`, or `12.500 €`. Fuel costs
 * `1.659 €`, and nothing in its column is in the hundreds.
 */
function hasPointedThousands(texts: readonly string[], fileUsesPoints: boolean): boolean {
  const numbers = texts.flatMap(text => parseNumber(text, ',') ?? [])
  const sizes = (grouped: boolean) =>
    numbers.filter(number => Boolean(number.grouped) === grouped).map(({digits}) => Math.abs(Number(digits)))
  if (!texts.some(text => text.includes('.'))) return false
  const hundreds = new Set(sizes(false).filter(size => size >= 100 && size < 1000)).size
  const currency = numbers.find(({unit}) => unit && isCurrency(unit))?.unit
  if (!currency) return hundreds > 1 && !fileUsesPoints
  if (hundreds > 0) return true
  return !/^(?:[$£]|USD|GBP)$/.test(currency) && [...sizes(false), ...sizes(true).map(n => n / 1000)].some(n => n >= 10)
}

function differ(one: ValueNotation, other: ValueNotation, text: string): boolean {
  const [a, b] = [parseValue(one, text), parseValue(other, text)]
  return a !== undefined && b !== undefined && !equal(a, b)
}
