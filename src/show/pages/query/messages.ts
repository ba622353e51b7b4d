/** What the query page and its server say to each other. */
import type {Options} from '../../../base/options/declare.js'
import type {QUESTION} from '../../../search/query/options.js'

export interface Overview {
  /** Whether one process plays all four parties, so that nothing is hidden from this machine. */
  readonly isTrial: boolean
  readonly tables: readonly TableView[]
}

export interface TableView {
  readonly name: string
  readonly rows: number
  readonly columns: readonly ColumnView[]
  /** The modes that the owner allows. */
  readonly modes: readonly string[]
  readonly grant?: GrantView | undefined
}

export interface GrantView {
  readonly expiresAt: string
  readonly quota?: number | undefined
  readonly quotaLeft?: number | undefined
  readonly maxRows?: number | undefined
  /** Whether the owner has narrowed it to some of the rows. */
  readonly isFiltered: boolean
}

export interface ColumnView {
  readonly name: string
  /** Absent if the column is returned but cannot be queried. */
  readonly type?: 'number' | 'date' | 'moment' | 'time' | 'ordered' | 'text' | 'empty' | undefined
  /** Why it has no type, where that is known. */
  readonly reason?: string | undefined
  readonly unit?: string | undefined
  /** From low to high, if they have an order. */
  readonly categories?: readonly string[] | undefined
  readonly range?: readonly [string, string] | undefined
  readonly spread?: string | undefined
}

export interface Asked {
  readonly table: string
  readonly options: Options<typeof QUESTION>
}

export type Interim = {readonly notice: string} | {readonly progress: string}

export interface Preview {
  readonly servers: readonly string[]
  readonly others: readonly {readonly who: string; readonly what: readonly string[]}[]
  readonly notices: readonly string[]
  /** Absent if no command started the page. */
  readonly command: string | undefined
}

export interface AnswerView {
  readonly title: string
  readonly columns: readonly {readonly name: string; readonly isCompared: boolean; readonly isDistance: boolean}[]
  readonly rows: readonly RowView[]
  readonly queryMs: number
  /** SVG, in which every cell is escaped. */
  readonly plot: string
  readonly csv: string
  /** Absent if no command started the page. */
  readonly command: string | undefined
}

export interface RowView {
  readonly row: number
  readonly cells: readonly string[]
  /** Each cell's place in its column's order. Null for a missing cell, and for text. */
  readonly keys: readonly (number | null)[]
}
