/** What can be said of a column: how it was read, and the figures about its cells that the owner may release. */

import type {Column, Figures, OrderedColumn} from './schema.js'
import {cellsOf, lacksValue, type Table} from './table.js'
import {compare, toFloat} from './values/decimal.js'
import {stepsIn} from './values/fixed-point.js'
import type {MissingMarkers, Value} from './values/notation.js'
import {canonical} from './values/text.js'
import {list, quote} from '../base/text/wording.js'

/** More texts than this, or longer ones, are names or notes rather than categories. */
const MOST_CATEGORIES = 32
const LONGEST_CATEGORY = 100

const NOUNS = {
  number: 'numbers',
  date: 'dates',
  time: 'times',
  category: 'ordered categories',
  text: 'text',
  empty: 'no values',
}

/** The same table with figures for each column that can be queried. They then go into its schema. */
export function withFigures<Described extends Table>(table: Described): Described {
  return {...table, columns: table.columns.map(column => ({...column, figures: figuresOf(table, column)}))}
}

export function figuresOf(table: Table, column: Column): Figures {
  const cells = cellsOf(table, column)
  if (column.type === 'empty') return {}
  return column.type === 'text' ? categoriesOf(cells, table.missing) : spreadOf(column, cells, table.missing)
}

function categoriesOf(cells: readonly string[], missing: MissingMarkers): Figures {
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
function spreadOf(column: OrderedColumn, cells: readonly string[], missing: MissingMarkers): Figures {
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
  const inSeconds = column.type === 'time' || (column.type === 'date' && column.counts === 'seconds')
  const unit = inSeconds ? ' s' : column.type === 'date' ? ' days' : column.type === 'category' ? ' ranks' : ''
  return `${ends}, sd ${Number((sd * toFloat({digits: 1n, scale: column.scale})).toPrecision(4))}${unit}`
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
        column.unit && `in ${column.unit}`,
        column.measure === 'magnitude'
          ? 'k, M and B for thousands, millions and billions'
          : column.measure && !column.unit && `mixed units of ${column.measure}`,
        column.decimal === ',' && 'decimal comma',
        column.grouped && `${column.decimal === ',' ? 'points' : 'commas'} between thousands`,
        column.dash && 'a dash for zero',
        column.censored && `censored values ${column.censored === 'limit' ? 'at their limit' : 'as missing'}`,
        column.mantissa !== undefined && 'order only',
      ]
    case 'date':
      return [column.order && `${column.order === 'dmy' ? 'day' : 'month'} first`]
    case 'time':
      return [column.durations ? 'durations' : column.form]
    case 'category':
      return [list(column.categories).replaceAll('", "', '" < "')]
    default:
      return []
  }
}
