/** What can be said of a column: how it was read, and the figures about its cells that the owner may release. */

import type {Column, ColumnFigures, OrderedColumn} from './schema.js'
import {cellsOf, lacksValue, type Table} from './table.js'
import {compare, toFloat} from './values/decimal.js'
import {stepsIn} from './values/fixed-point.js'
import {isBelow, isCensored, onAxis, type MissingMarkers, type Value} from './values/notation.js'
import {twinsIn} from './values/spellings.js'
import {canonical} from './values/text.js'
import {unitName} from './values/unit.js'
import {count, list, quote} from '../base/text/wording.js'

/** More texts than this, or longer ones, are names or notes rather than categories. */
const MOST_CATEGORIES = 32
const LONGEST_CATEGORY = 100

const CENSORED = {limit: 'at their limit', beyond: 'just beyond their limit', missing: 'as missing'}
export const NOUNS = {
  number: 'numbers',
  date: 'dates',
  time: 'times',
  category: 'ordered categories',
  text: 'text',
  empty: 'no values',
}

/** A column without all that tells of its cells, and has no bearing on how they are read. */
export function withoutFacts(column: Column): Column {
  const facts = ['figures', 'incomplete', 'twins', 'spread', 'limits']
  return Object.fromEntries(Object.entries(column).filter(([field]) => !facts.includes(field))) as Column
}

/** A column with what a client must know of these of its cells, so that an answer never seems whole and is not. */
export function withFacts(column: Column, cells: readonly string[], missing: MissingMarkers): Column {
  const limits = column.type === 'number' && column.censored ? limitsOf(column, cells, missing) : []
  return {
    ...withoutFacts(column),
    incomplete: cells.some(cell => lacksValue(column, missing, cell)),
    ...(column.twins && twinsIn(column, cells, missing) && {twins: true}),
    ...(limits.length > 0 && {limits}),
  }
}

/** A table's columns as they are in some of its rows. They tell nothing of the others' cells. */
export function columnsWithin(table: Table, passes: Uint8Array): Column[] {
  const within = (column: Column) => cellsOf(table, column).filter((_, row) => passes[row] === 1)
  return table.columns.map(column => withFacts(column, within(column), table.missing))
}

function limitsOf(column: OrderedColumn, cells: readonly string[], missing: MissingMarkers): string[] {
  const censored = [...new Set(cells)].filter(cell => isCensored(cell.trim()) && missing.read(column, cell))
  const place = (cell: string) => onAxis(column, missing.read(column, cell)!)
  censored.sort((a, b) => compare(place(a), place(b)))
  return [censored.findLast(isBelow), censored.find(cell => !isBelow(cell))].flatMap(cell => cell?.trim() ?? [])
}

/** The same table with figures for each column that can be queried. They then go into its schema. */
export function withFigures<Described extends Table>(table: Described): Described {
  return {...table, columns: table.columns.map(column => ({...column, figures: figuresOf(table, column)}))}
}

export function figuresOf(table: Table, column: Column): ColumnFigures {
  const cells = cellsOf(table, column)
  if (column.type === 'empty') return {}
  return column.type === 'text' ? categoriesOf(cells, table.missing) : spreadOf(column, cells, table.missing)
}

function categoriesOf(cells: readonly string[], missing: MissingMarkers): ColumnFigures {
  const seen = new Set<string>()
  const categories = new Set<string>()
  let present = 0
  for (const cell of cells) {
    if (missing.has(cell.trim())) continue
    present++
    if (seen.has(cell)) continue
    seen.add(cell)
    categories.add(canonical(cell))
    if (categories.size > MOST_CATEGORIES || cell.length > LONGEST_CATEGORY) return {}
  }
  // Texts that never repeat identify their rows. Sorted, the others show nothing of the rows' order.
  return categories.size < present ? {categories: [...categories].sort()} : {}
}

/** The deviation is the sample's, by Welford's method, to six digits. */
function spreadOf(column: OrderedColumn, cells: readonly string[], missing: MissingMarkers): ColumnFigures {
  let least: {value: Value; cell: string} | undefined
  let greatest = least
  let origin: bigint | undefined
  let [count, mean, squares] = [0, 0, 0]
  const isFloating = column.type === 'number' && column.mantissa !== undefined
  for (const cell of cells) {
    const value = missing.read(column, cell)
    if (!value) continue
    if (!least || compare(value, least.value) < 0) least = {value, cell}
    if (!greatest || compare(value, greatest.value) > 0) greatest = {value, cell}
    if (isFloating) continue
    // Measured from the first cell, so that large values that lie close together keep their differences.
    const {numerator, denominator} = stepsIn(column, value)
    const steps = Number(numerator / denominator - (origin ??= numerator / denominator))
    const gap = steps - mean
    mean += gap / ++count
    squares += gap * (steps - mean)
  }
  if (!least || !greatest) return {}
  const range: [string, string] = [least.cell.trim(), greatest.cell.trim()]
  return isFloating ? {range} : {range, sd: Number(Math.sqrt(squares / Math.max(1, count - 1)).toPrecision(6))}
}

/** Such as `"29" to "77", sd 9.039`. Empty if the column has no figures. */
export function figuresInWords(column: Column): string {
  const {range, sd, categories} = column.figures ?? {}
  if (categories) return categories.map(quote).join(', ')
  if (!range || !('scale' in column)) return ''
  const ends = `${quote(range[0])} to ${quote(range[1])}`
  if (sd === undefined) return ends
  const size = Number((sd * toFloat({digits: 1n, scale: column.scale})).toPrecision(4))
  return `${ends}, sd ${size} ${unitName(column) ?? ''}`.trimEnd()
}

/** Such as `"price" (numbers, in €, decimal comma, 3 missing)`. */
export function summaryOf(column: Column, cells: readonly string[], missing: MissingMarkers): string {
  let lacking = 0
  if (column.type !== 'empty') for (const cell of cells) if (lacksValue(column, missing, cell)) lacking++
  const traits = [NOUNS[column.type], ...traitsOf(column), lacking > 0 && `${lacking} missing`]
  return `${quote(column.name)} (${traits.filter(Boolean).join(', ')})`
}

function traitsOf(column: Column): (string | false | undefined)[] {
  switch (column.type) {
    case 'number':
      return [
        unitName(column) && `in ${unitName(column)!}`,
        column.measure === 'magnitude'
          ? 'k, M and B for thousands, millions and billions'
          : column.measure && !column.unit && 'from mixed units',
        column.decimal === ',' && 'decimal comma',
        column.grouped && `${column.decimal === ',' ? 'points' : 'commas'} between thousands`,
        column.dash && 'a dash for zero',
        column.censored && `censored values ${CENSORED[column.censored]}`,
        column.round !== undefined && `rounded to ${count(column.round, 'decimal')}`,
        column.mantissa !== undefined && 'order only',
      ]
    case 'date':
      return [column.order && `${column.order === 'dmy' ? 'day' : 'month'} first`]
    case 'time':
      return [column.durations ? 'durations' : column.form]
    case 'category':
      return [list(column.categories).replaceAll('", "', '" < "')]
    default:
      return column.type === 'text' ? [column.code && 'codes', column.ignoreCase && 'in any letter case'] : []
  }
}
