/** From the owner's words, such as `age=0..120`, to a grant's terms for figures. */
import {InputError} from '../../../base/errors.js'
import {option} from '../../../base/text/option-names.js'
import {quote} from '../../../base/text/wording.js'
import type {Column, OrderedColumn, Schema} from '../../../table/schema.js'
import {hasDistances} from '../../../table/values/query-value.js'
import {extentOf, highestIn, rangeOf} from '../../query/axis.js'
import {findColumn} from '../../query/question.js'
import {toMillionths} from './epsilon.js'
import {MOST_MEANS, type Bounds, type FigureTerms} from './terms.js'

export interface Aggregates {
  /** For each column, `LO..HI`. */
  readonly aggregates?: Readonly<Record<string, string>> | undefined
  readonly epsilon: number
}

/** @param schema of the columns that the client may query */
export function figureTerms(schema: Schema, {aggregates = {}, epsilon}: Aggregates): FigureTerms {
  const bounds = Object.entries(aggregates).map(([name, range]) => boundsOf(schema, findColumn(schema, name), range))
  const twice = bounds.find(({column}, at) => bounds.findIndex(other => other.column === column) < at)
  if (twice) {
    throw new InputError(`${option('aggregates')} names column ${quote(schema.columns[twice.column]!.name)} twice.`)
  }
  if (bounds.length > MOST_MEANS) {
    throw new InputError(`${option('aggregates')} can name at most ${MOST_MEANS} columns.`)
  }
  return {epsilon: toMillionths(epsilon), bounds: bounds.sort((a, b) => a.column - b.column)}
}

export function checkHasMean(column: Column): asserts column is OrderedColumn {
  if ('scale' in column && hasDistances(column)) return
  const cause = {
    text: `holds text. Give its categories an order with ${option('order')}`,
    empty: 'has no cell',
  }[column.type as string]
  throw new InputError(`Column ${quote(column.name)} has no mean: it ${cause ?? 'has values too far apart in size'}.`)
}

/** The ends are rounded outwards to the column's last digit, and cut to what its width can hold. */
function boundsOf({columns}: Schema, position: number, range: string): Bounds {
  const column = columns[position]!
  checkHasMean(column)
  const [low, high] = rangeOf(range)
  const refusal = (fault: string) =>
    new InputError(`${option('aggregates')} has ${quote(range)} for column ${quote(column.name)}, ${fault}.`)
  if (high === undefined) throw refusal('which is no range, such as 0..120')
  const [{start}, {end}] = [extentOf(column, spelt(column, low)), extentOf(column, spelt(column, high))]
  if (start.compare(end) > 0) throw refusal('which is reversed')
  const onAxis = (stored: bigint) => String(stored < 0n ? 0n : stored > highestIn(column) ? highestIn(column) : stored)
  return {column: position, lower: onAxis(start.floor), upper: onAxis(end.ceiling)}
}

/** The mean of a category is one of ranks, so its bounds may be ranks too: `0..1` for false and true. */
function spelt(column: OrderedColumn, end: string): string {
  const isRank = column.type === 'category' && /^\d+$/.test(end) && !column.categories.includes(end)
  return (isRank && column.categories[Number(end)]) || end
}
