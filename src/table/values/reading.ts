/**
 * Chooses the notation in which a column is read. `1,234` and `03/04/2020` have two readings each. They are settled by
 * the user's flag, else by the column's other cells, else by the file's other columns, and never by a guess.
 */

import type {FileColumn} from '../read/layout.js'
import type {TableOptions} from '../options.js'
import {Survey} from './survey.js'
import {equal} from './decimal.js'
import {NOTATIONS, parseValue, type Missing, type Notation} from './notation.js'
import type {DecimalMark} from './number.js'

export interface Reading {
  readonly survey: Survey
  /** A row that the other notation reads differently, if nothing tells which is right. */
  readonly ambiguous?: number
}

type TwoWay = 'number' | 'date'

const SAMPLE = 500

/** The cells that one notation of a type may read and the other not, or not alike. */
const HINGES = {number: /[.,．，]/, date: /^\D*\d\d?[-/.] ?\d\d?[-/.]/}

export class ColumnReader {
  /** Files with semicolons come from where the comma is the decimal mark, and `1.234` may be over a thousand. */
  readonly #usualMark: DecimalMark
  readonly #shown: Partial<Record<TwoWay, Set<Notation>>> = {}

  constructor(
    private readonly columns: readonly FileColumn[],
    readonly missing: Missing,
    readonly options: TableOptions,
    delimiter: string | undefined,
  ) {
    this.#usualMark = delimiter === ';' ? ',' : '.'
  }

  /** Nothing, if no sampled cell is a value. */
  read({cells, pointed}: FileColumn): Reading | undefined {
    const type = likeliestType(this.#sample(cells))
    if (!type) return undefined
    const only = (notation: Notation) => ({survey: new Survey(notation, cells, this.missing)})
    if (type === 'time') return only({type})

    const [one, other] = NOTATIONS[type]
    const told = type === 'date' ? this.options.dateOrder : pointed ? '.' : this.options.decimal
    if (told !== undefined) return only(told === '.' || told === 'dmy' ? one : other)
    if (!cells.some(cell => HINGES[type].test(cell))) return only(type === 'date' ? {type} : one)

    // So few cells in the other notation may be slips of the pen.
    const slips = Math.max(1, cells.length / 20)
    const first = new Survey(one, cells, this.missing)
    const second = new Survey(other, cells, this.missing, first.strays.length + slips)
    const [better, worse] = second.strays.length < first.strays.length ? [second, first] : [first, second]
    const lead = worse.strays.length - better.strays.length
    if (lead > slips || (lead > 0 && type === 'date')) return {survey: better}

    const row = cells.findIndex(cell => differ(one, other, cell.trim()))
    if (row < 0) return type === 'date' ? only({type}) : {survey: better}
    const survey = lead > 0 ? better : this.#byOtherColumns(type, first, second, cells[row]!)
    // One `3,2` among `2.620` and `2.875` must not make thousands of them, where `1.234,5` does.
    const isPlain = worse.strays.some(stray => /\d[.,]\d+[.,]\d/.test(cells[stray]!))
    const isSettled = survey && (isPlain || !this.#groupsUnusually(survey.notation, cells[row]!))
    return isSettled ? {survey} : {survey: better, ambiguous: row}
  }

  #byOtherColumns(type: TwoWay, first: Survey, second: Survey, cell: string): Survey | undefined {
    const shown = (this.#shown[type] ??= new Set(this.columns.flatMap(column => this.#shownBy(column, type))))
    if (shown.size === 1) return shown.has(first.notation) ? first : second
    return type === 'number' && this.#usualMark === '.' && !/[,，]/.test(cell) ? first : undefined
  }

  /** The notation in which alone a column can be read, if there is one. A native number shows nothing of the text's. */
  #shownBy({cells, pointed}: FileColumn, type: TwoWay): Notation[] {
    const texts = pointed ? [] : this.#sample(cells.slice(0, 10 * SAMPLE))
    const fitting = NOTATIONS[type].filter(notation => texts.every(text => parseValue(notation, text)))
    return fitting.length === 1 ? fitting : []
  }

  /** Whether this notation takes the file's usual decimal mark, in this cell, to set thousands apart. */
  #groupsUnusually(notation: Notation, cell: string): boolean {
    return notation.type === 'number' && notation.decimal !== this.#usualMark && cell.includes(this.#usualMark)
  }

  /** Cells that are not missing, from all over the column. */
  #sample(cells: readonly string[]): string[] {
    const present = cells.filter(cell => !this.missing.has(cell.trim()))
    const size = Math.min(present.length, SAMPLE)
    return Array.from({length: size}, (_, at) => present[Math.floor((at * present.length) / size)]!.trim())
  }
}

function likeliestType(texts: readonly string[]): Notation['type'] | undefined {
  let best: {type?: Notation['type']; hits: number} = {hits: 0}
  for (const notation of Object.values(NOTATIONS).flat()) {
    const hits = texts.filter(text => parseValue(notation, text)).length
    if (hits > best.hits) best = {type: notation.type, hits}
  }
  return best.type
}

function differ(one: Notation, other: Notation, text: string): boolean {
  const [a, b] = [parseValue(one, text), parseValue(other, text)]
  return a !== undefined && b !== undefined && !equal(a, b)
}
