/** The public facts of a stored table and of a query. Under `fssp`, they and the number of rounds fix all traffic. */
import type {EngineName} from './choices.js'
import type {Protocol} from './modes.js'

/** One owner's stored rows, as a grant lets them be queried. */
export interface Part {
  readonly engine: EngineName
  readonly tableId: string
  readonly segmentId: string
  readonly rows: number
  /** The bits in each column that can be queried. */
  readonly widths: readonly number[]
  /** The length to which every row's text is padded. */
  readonly textBytes: number
  /** Where a narrow grant's part of the table is stored: its streams of rows and of live rows, and each column's place. */
  readonly view?: {readonly rows: string; readonly live: string; readonly columns: readonly number[]} | undefined
}

/** The shape of all the parts, end to end. */
export type Layout = Part

/** What the servers see of a question. With `hidden`, the three lists of columns are empty. */
export interface QueryShape {
  /** The columns of the query point, those that are filtered, and those that form groups, by position. */
  readonly targets: readonly number[]
  readonly filters: readonly number[]
  readonly groups?: readonly number[] | undefined
  /** The secret intervals of each filter, a power of two. Default: one each. */
  readonly terms?: readonly number[] | undefined
  /** Whether the targets are ranges. A point is then a range with equal ends. */
  readonly ranges?: boolean | undefined
  /** How many columns are chosen in secret; `terms` counts the filters. No target is wider than `width`. */
  readonly hidden?: {readonly targets: number; readonly groups: number; readonly width: number} | undefined
  /** The answer is this many rows with the least score, and no skyline. */
  readonly top?: number | undefined
}

export interface Plan extends QueryShape {
  readonly layout: Layout
  readonly parts: readonly Part[]
  readonly protocol: Protocol
  readonly band: number
  readonly layers: number
  /** The done test is opened every `pad` rounds. */
  readonly pad: number
  readonly limit?: number | undefined
}

/** A row travels as its number, in four bytes, and then its text. Together they fill whole blocks. */
export const ROW_NUMBER_BYTES = 4

export const rowWords = ({textBytes}: Layout): number => (ROW_NUMBER_BYTES + textBytes) / 4

export const widthOf = ({layout}: Plan, column: number): number => layout.widths[column]!

/** A query's shape, on columns of known widths. */
export type LaidOut = QueryShape & {readonly layout: Pick<Layout, 'widths'>}

/** One use of a column in a query: the candidates, of which the query's shares choose one, and the widest one's bits. */
export interface Slot {
  readonly among: readonly number[]
  readonly width: number
}

export interface Slots {
  readonly targets: readonly Slot[]
  readonly filters: readonly (Slot & {readonly terms: number})[]
  readonly groups: readonly Slot[]
}

export function slotsOf({layout: {widths}, targets, filters, groups = [], terms, hidden}: LaidOut): Slots {
  const slot = (among: number[]): Slot => ({among, width: Math.max(...among.map(column => widths[column]!))})
  if (!hidden) {
    return {
      targets: targets.map(column => slot([column])),
      filters: filters.map((column, i) => ({...slot([column]), terms: terms?.[i] ?? 1})),
      groups: groups.map(column => slot([column])),
    }
  }
  const any = slot([...widths.keys()])
  const narrow = slot(any.among.filter(column => widths[column]! <= hidden.width))
  return {
    targets: new Array<Slot>(hidden.targets).fill(narrow),
    filters: (terms ?? []).map(terms => ({...any, terms})),
    groups: new Array<Slot>(hidden.groups).fill(any),
  }
}

/** Every column that a query may touch, once. */
export function columnsOf(plan: LaidOut): number[] {
  const {targets, filters, groups} = slotsOf(plan)
  return [...new Set([...targets, ...filters, ...groups].flatMap(({among}) => among))]
}

/** The query point has two more fractional bits than its column, so the servers measure from 4p. */
export const QUERY_EXTRA_BITS = 2

export const isGrouped = (plan: LaidOut): boolean => slotsOf(plan).groups.length > 0

/** How many of the mapped columns are distances. They come first. */
export const comparedCount = (plan: LaidOut): number => slotsOf(plan).targets.length

/** The bits of each column of the mapped rows t: the distances, and with groups also a group's code and its complement. */
export function mappedWidths(plan: LaidOut): number[] {
  const {targets, groups} = slotsOf(plan)
  const code = groups.reduce((bits, {width}) => bits + width, 0)
  return [...targets.map(({width}) => width + QUERY_EXTRA_BITS), ...(code > 0 ? [code, code] : [])]
}

/** The widest target's weight has this many bits. Ten of them go on precision, and the rest on the ratio of the scales. */
const LEAST_WEIGHT_BITS = 36

/** Under `top`, the bits of a distance times its weight. A narrower column's weight has more, so all have as many. */
export const weightedBits = (plan: LaidOut): number =>
  Math.max(...slotsOf(plan).targets.map(({width}) => width)) + LEAST_WEIGHT_BITS

/** The bits that tell `rows` rows apart. */
export const indexBits = (rows: number): number => 32 - Math.clz32(Math.max(0, rows - 1))
