/** The public facts of a stored table and of a query. Under `fssp`, they and the number of rounds fix all traffic. */
import type {Bounds} from '../kinds/figures/terms.js'
import type {EngineName} from './choices.js'
import type {ColumnsShape, KindName, Settings} from './header.js'
import type {Protocol} from './modes.js'

/** The shape of one part, or of all of a plan's parts end to end. */
export interface Layout {
  readonly engine: EngineName
  readonly rows: number
  /** The bits in each column that can be queried. */
  readonly widths: readonly number[]
  /** The length to which every row's text is padded. */
  readonly textBytes: number
}

/** One owner's stored rows, as a grant lets them be queried. */
export interface Part extends Layout {
  readonly tableId: string
  readonly segmentId: string
  /** Where a narrow grant's part of the table is stored: its streams of rows and of live rows, and each column's place. */
  readonly view?: {readonly rows: string; readonly live: string; readonly columns: readonly number[]} | undefined
  /** Whether the owner has stored each column's order and codes of groups. */
  readonly indexed?: boolean | undefined
}

/** What the servers see of a question. */
export type QueryShape = Readonly<ColumnsShape & Settings>

export interface Plan extends QueryShape {
  readonly kind: KindName
  readonly layout: Layout
  readonly parts: readonly Part[]
  readonly protocol: Protocol
  /** Each is 1 for a kind that lacks it. */
  readonly band: number
  readonly layers: number
  readonly pad: number
  /** The query's own, or a grant's if that is less. */
  readonly limit?: number | undefined
  /** Whether the query has a limit of its own, and so expects to be cut. */
  readonly isRanked?: boolean | undefined
  /** The grant's, for each of `means`. */
  readonly bounds?: readonly Bounds[] | undefined
}

/** A row travels as its number, in four bytes, and then its text. Together they fill whole blocks. */
export const ROW_NUMBER_BYTES = 4

export const rowWords = ({textBytes}: Pick<Layout, 'textBytes'>): number => (ROW_NUMBER_BYTES + textBytes) / 4

export const widthOf = ({layout}: LaidOut, column: number): number => layout.widths[column]!

/** A query's shape, on columns of known widths. */
export type LaidOut = QueryShape & {readonly layout: Pick<Layout, 'widths'>}

/** One use of a column in a query: the candidates, of which the query's shares choose one, and the widest one's bits. */
export interface Slot {
  readonly among: readonly number[]
  readonly width: number
}

/** A column whose cells are tested against so many intervals. */
export type TestedSlot = Slot & {readonly terms: number}

export interface Slots {
  readonly targets: readonly Slot[]
  readonly preferences: readonly TestedSlot[]
  readonly filters: readonly TestedSlot[]
  readonly groups: readonly Slot[]
  /** These are never hidden: the grant's bounds would give them away. */
  readonly means: readonly Slot[]
}

export function slotsOf(plan: LaidOut): Slots {
  const {layout, targets, preferences = [], filters, groups = [], terms, preferenceTerms, hidden} = plan
  const slot = (among: number[]): Slot => ({among, width: Math.max(...among.map(column => widthOf(plan, column)))})
  const named = (columns: readonly number[]) => columns.map(column => slot([column]))
  const means = named(plan.means ?? [])
  if (!hidden) {
    return {
      targets: named(targets),
      preferences: named(preferences).map((one, i) => ({...one, terms: preferenceTerms?.[i] ?? 1})),
      filters: named(filters).map((one, i) => ({...one, terms: terms?.[i] ?? 1})),
      groups: named(groups),
      means,
    }
  }
  const any = slot([...layout.widths.keys()])
  const narrow = slot(any.among.filter(column => widthOf(plan, column) <= hidden.width))
  return {
    targets: new Array<Slot>(hidden.targets).fill(narrow),
    preferences: (preferenceTerms ?? []).map(terms => ({...any, terms})),
    filters: (terms ?? []).map(terms => ({...any, terms})),
    groups: new Array<Slot>(hidden.groups).fill(any),
    means,
  }
}

/** Every column that a query may touch, once. */
export function columnsOf(plan: LaidOut): number[] {
  const {targets, preferences, filters, groups, means} = slotsOf(plan)
  return [...new Set([...targets, ...preferences, ...filters, ...groups, ...means].flatMap(({among}) => among))]
}

/** The query point has two more fractional bits than its column, so the servers measure from 4p. */
export const QUERY_EXTRA_BITS = 2

export const isGrouped = (plan: LaidOut): boolean => slotsOf(plan).groups.length > 0

/** The bits of each distance: from the targets, and then 0 or 1 for each preference. A top bit may mark a missing cell. */
export function distanceWidths(plan: LaidOut): number[] {
  const {targets, preferences} = slotsOf(plan)
  const widths = [...targets.map(({width}) => width + QUERY_EXTRA_BITS), ...preferences.map(() => 1)]
  return widths.map(width => width + Number(plan.keepsMissing ?? false))
}

/** How many of the mapped columns are distances. They come first. */
export const comparedCount = (plan: LaidOut): number => distanceWidths(plan).length

/** The bits of each column of the mapped rows t: the distances, and with groups also a group's code and its complement. */
export function mappedWidths(plan: LaidOut): number[] {
  const code = slotsOf(plan).groups.reduce((bits, {width}) => bits + width, 0)
  return [...distanceWidths(plan), ...(code > 0 ? [code, code] : [])]
}

/** The widest column's weight has at least so many bits. Ten of them go on precision, and the rest on the ratio of the scales. */
const LEAST_WEIGHT_BITS = {top: 36, cut: 24}

/** The bits of what each weight multiplies: under `top` a cell or a preference's bit, and for a cut a distance. */
function weighedWidths(plan: LaidOut): number[] {
  const {targets, preferences} = slotsOf(plan)
  return plan.top ? [...targets.map(({width}) => width), ...preferences.map(() => 1)] : distanceWidths(plan)
}

/** The bits of a distance times its weight. In a cut, one column's spread may be its whole width and another's a digit. */
export function weightedBits(plan: LaidOut): number {
  const widest = Math.max(...weighedWidths(plan))
  return widest + (plan.top ? LEAST_WEIGHT_BITS.top : Math.max(LEAST_WEIGHT_BITS.cut, widest))
}

/** The bits of each compared column's weight. A narrower column's has more, so that all products have as many. */
export const weightWidths = (plan: LaidOut): number[] => weighedWidths(plan).map(width => weightedBits(plan) - width)

/** The bits that tell `rows` rows apart. */
export const indexBits = (rows: number): number => 32 - Math.clz32(Math.max(0, rows - 1))
