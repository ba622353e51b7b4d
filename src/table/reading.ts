/**
 * Chooses the notation in which a column is read. `1,234` and `03/04/2020` have two readings each. They are settled by
 * the user's flag, else by the column's other cells, else by the file's other columns, and never by a guess.
 */

import type {FileColumn} from './layout.js'
import type {TableOptions} from './options.js'
import {Survey} from './survey.js'
import {equal} from './values/decimal.js'
import {NOTATIONS, parseValue, type Missing, type Notation} from './values/notation.js'

export interface Context {
  readonly columns: readonly FileColumn[]
  readonly missing: Missing
  readonly options: TableOptions
  /** Files with semicolons come from where the comma is the decimal mark, and `1.234` may be over a thousand. */
  readonly semicolons: boolean
}

export interface Reading {
  readonly survey: Survey
  /** A row that the other notation reads differently, if nothing tells which is right. */
  readonly ambiguous?: number
}

type Pair = readonly [Notation, Notation]

const SAMPLE = 500

/** The cells that one notation of a pair may read and the other not, or not alike. */
const HINGES = {number: /[.,]/, date: /^(?!\s*\d{4})\D*\d\d?[-/.] ?\d\d?[-/.]/}

/** Nothing, if no sampled cell is a value. */
export function readingOf(column: FileColumn, context: Context): Reading | undefined {
  const {missing, options} = context
  const type = likeliestType(sample(column.cells, missing))
  if (!type) return undefined
  const only = (notation: Notation) => ({survey: new Survey(notation, column.cells, missing)})
  if (type === 'time') return only(NOTATIONS.time[0])

  const pair = NOTATIONS[type]
  const told = type === 'date' ? options.dateOrder : column.pointed ? '.' : options.decimal
  if (told !== undefined) return only(pair[told === '.' || told === 'dmy' ? 0 : 1])
  if (!column.cells.some(cell => HINGES[type].test(cell))) return only(type === 'date' ? {type} : pair[0])

  const first = new Survey(pair[0], column.cells, missing)
  const second = new Survey(pair[1], column.cells, missing, first.strays.length)
  if (first.strays.length !== second.strays.length) {
    return {survey: first.strays.length < second.strays.length ? first : second}
  }
  const row = column.cells.findIndex(cell => differ(pair, cell.trim()))
  if (row < 0) return type === 'date' ? only({type}) : {survey: first}

  const shown = new Set(context.columns.flatMap(other => shownBy(other, pair, missing)))
  if (shown.size === 1) return {survey: shown.has(pair[0]) ? first : second}
  const isPlainDecimal = type === 'number' && !column.cells[row]!.includes(',')
  return isPlainDecimal && !context.semicolons ? {survey: first} : {survey: first, ambiguous: row}
}

/** Cells that are not missing, from all over the column. */
function sample(cells: readonly string[], missing: Missing): string[] {
  const present = cells.filter(cell => !missing.has(cell.trim()))
  const size = Math.min(present.length, SAMPLE)
  return Array.from({length: size}, (_, at) => present[Math.floor((at * present.length) / size)]!.trim())
}

function likeliestType(texts: readonly string[]): Notation['type'] | undefined {
  let best: {type?: Notation['type']; hits: number} = {hits: 0}
  for (const notation of Object.values(NOTATIONS).flat()) {
    const hits = texts.filter(text => parseValue(notation, text)).length
    if (hits > best.hits) best = {type: notation.type, hits}
  }
  return best.type
}

function differ([first, second]: Pair, text: string): boolean {
  const [a, b] = [parseValue(first, text), parseValue(second, text)]
  return a !== undefined && b !== undefined && !equal(a, b)
}

/** The notation of a pair in which alone another column can be read, if there is one. A native number shows none. */
function shownBy({cells, pointed}: FileColumn, pair: Pair, missing: Missing): Notation[] {
  if (pointed) return []
  const texts = sample(cells.slice(0, 10 * SAMPLE), missing)
  const fitting = pair.filter(notation => texts.every(text => parseValue(notation, text)))
  return fitting.length === 1 ? fitting : []
}
