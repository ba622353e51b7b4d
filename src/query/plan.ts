/** The public facts of a stored table and of a query. Under `fssp`, they and the number of rounds fix all traffic. */
import type {EngineName} from './choices.js'
import type {Protocol} from './modes.js'

export interface Layout {
  readonly engine: EngineName
  readonly tableId: string
  readonly segmentId: string
  readonly rows: number
  /** The bits in each column that can be queried. */
  readonly widths: readonly number[]
  /** The length to which every row's text is padded. */
  readonly textBytes: number
}

export interface Plan {
  readonly layout: Layout
  /** The columns of the query point, and those that are filtered, by position. */
  readonly targets: readonly number[]
  readonly filters: readonly number[]
  readonly protocol: Protocol
  readonly band: number
  /** The done test is opened every `pad` rounds. */
  readonly pad: number
  readonly limit?: number | undefined
}

/** A row travels as its number, in four bytes, and then its text. Together they fill whole blocks. */
export const ROW_NUMBER_BYTES = 4

export const rowWords = ({textBytes}: Layout): number => (ROW_NUMBER_BYTES + textBytes) / 4

export const widthOf = ({layout}: Plan, column: number): number => layout.widths[column]!

/** Every column that a query touches, once. */
export const columnsOf = ({targets, filters}: Plan): number[] => [...new Set([...targets, ...filters])]

/** The query point has two more fractional bits than its column, so the servers measure from 4p. */
export const QUERY_EXTRA_BITS = 2

/** The bits that tell `rows` rows apart. */
export const indexBits = (rows: number): number => 32 - Math.clz32(Math.max(0, rows - 1))
