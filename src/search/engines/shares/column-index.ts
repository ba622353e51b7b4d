/**
 * What the owner works out about a column beforehand, so that the servers need not. It is stored encrypted, as the cells
 * are. Which indexes a column has, and how long they are, follows from its width and the number of rows alone.
 */
import {route, spansFor} from '../../../mpc/circuits/benes.js'
import {bytesOf, resized, wordsFor, type Bits} from '../../../mpc/circuits/bits.js'
import {depthOf} from '../../../mpc/circuits/cost.js'
import {asPaired} from '../../../mpc/circuits/lanes.js'
import {lanesFor} from '../../../mpc/circuits/network.js'
import {Records, toPlanes} from '../../../mpc/circuits/records.js'
import type {EncodedColumn} from '../../../table/encoded.js'
import {comparedCount, slotsOf, widthOf, type Plan} from '../../query/plan.js'

/**
 * `order` is the switches of a Benes network that sorts the rows by the column, missing cells first.
 * `group` is each value's rank among the different ones. It has the bits of a row's place, however few of those there are.
 */
export const INDEX_KINDS = ['order', 'group'] as const
export type IndexKind = (typeof INDEX_KINDS)[number]

/** The servers sort a narrower column as quickly by themselves. From the greater width on, columns are codes of text. */
const ORDERED_WIDTHS = {least: 12, below: 64}

/** An index is so many vectors of so many words. `undefined` if such a column has none of that kind. */
export function indexShape(kind: IndexKind, rows: number, width: number): {vectors: number; words: number} | undefined {
  if (rows < 2) return undefined
  if (kind === 'group')
    return width >= 1.5 * depthOf(rows) ? {vectors: depthOf(rows), words: wordsFor(rows)} : undefined
  const isOrdered = width >= ORDERED_WIDTHS.least && width < ORDERED_WIDTHS.below
  return isOrdered ? {vectors: spansFor(rows).length, words: lanesFor(rows) / 64} : undefined
}

/** In the clear. @param order the row that goes to each stored position */
export async function indexesOf(column: EncodedColumn, order: Uint32Array): Promise<Map<IndexKind, Uint8Array>> {
  const indexes = new Map<IndexKind, Uint8Array>()
  const [ordered, grouped] = INDEX_KINDS.map(kind => indexShape(kind, order.length, column.width))
  if (!ordered && !grouped) return indexes
  const digits = digitsOf(column, order)
  const sorted = digits.reduce(
    sortedBy,
    order.map((_, place) => place),
  )
  if (ordered) {
    const layers = (await route(sorted)).map(({span, crossed}) =>
      resized(asPaired(crossed, span) as Bits, ordered.words),
    )
    indexes.set('order', Buffer.concat(layers.map(bytesOf)))
  }
  if (grouped) indexes.set('group', Buffer.concat(toPlanes(ranksOf(digits, sorted), grouped.vectors).map(bytesOf)))
  return indexes
}

/** For each stored position, the value in digits of 16 bits, lowest first, and then whether it is present. */
function digitsOf({width, values, present}: EncodedColumn, order: Uint32Array): Uint16Array[] {
  const words = Math.ceil(width / 32)
  const count = Math.ceil(width / 16)
  const digits = Array.from({length: count + 1}, () => new Uint16Array(order.length))
  for (let place = 0; place < order.length; place++) {
    const row = order[place]!
    for (let i = 0; i < count; i++) digits[i]![place] = values[row * words + (i >> 1)]! >>> (16 * i)
    digits[count]![place] = present[row]!
  }
  return digits.filter(digit => digit.some(value => value !== digit[0]))
}

/** One pass of a stable counting sort. */
function sortedBy(places: Uint32Array, digits: Uint16Array): Uint32Array {
  const starts = new Uint32Array(2 ** 16 + 1)
  for (let i = 0; i < digits.length; i++) starts[digits[i]! + 1]!++
  for (let digit = 1; digit < starts.length; digit++) starts[digit]! += starts[digit - 1]!
  const sorted = new Uint32Array(places.length)
  for (let i = 0; i < places.length; i++) sorted[starts[digits[places[i]!]!]!++] = places[i]!
  return sorted
}

function ranksOf(digits: readonly Uint16Array[], sorted: Uint32Array): Records {
  const differs = new Uint8Array(sorted.length)
  for (const digit of digits) {
    for (let i = 1; i < sorted.length; i++) if (digit[sorted[i]!] !== digit[sorted[i - 1]!]) differs[i] = 1
  }
  const ranks = Records.blank(sorted.length, 4)
  for (let i = 0, rank = 0; i < sorted.length; i++) ranks.words[ranks.width * sorted[i]!] = rank += differs[i]!
  return ranks
}

/** Parts have no common order or ranks. */
function hasIndex({parts}: Plan, kind: IndexKind, column: number): boolean {
  const {rows, widths, indexed} = parts[0]!
  return parts.length === 1 && indexed === true && indexShape(kind, rows, widths[column]!) !== undefined
}

/** Of up to two compared columns, the narrower that has a stored order, as its place among the targets. */
export function orderedTargetOf(plan: Plan): number | undefined {
  const {targets, top} = plan
  const ordered = [...targets.keys()].filter(j => hasIndex(plan, 'order', targets[j]!))
  if (top !== undefined || comparedCount(plan) > 2) return undefined
  return ordered.sort((a, b) => widthOf(plan, targets[a]!) - widthOf(plan, targets[b]!))[0]
}

/** The indexes that a query reads. With hidden columns it names none, and reads none. */
export function indexesFor(plan: Plan): {column: number; kind: IndexKind}[] {
  const ordered = orderedTargetOf(plan)
  const groups = (plan.groups ?? []).filter(column => hasIndex(plan, 'group', column))
  const order = ordered === undefined ? [] : [{column: plan.targets[ordered]!, kind: 'order' as const}]
  return [...order, ...groups.map(column => ({column, kind: 'group' as const}))]
}

/** The bits that tell a query's groups apart. */
export function groupBitsOf(plan: Plan): number {
  const isRanked = (among: readonly number[]) => !plan.hidden && hasIndex(plan, 'group', among[0]!)
  return slotsOf(plan).groups.reduce(
    (bits, {among, width}) => bits + (isRanked(among) ? depthOf(plan.layout.rows) : width),
    0,
  )
}
