/** What the query page and its server say to each other. */
import type {Options} from '../../../base/options/declare.js'
import type {Mode} from '../../../search/query/modes.js'
import type {DEPLOYED, QUESTION} from '../../../search/query/options.js'

export interface Overview {
  /** Whether one process plays all four parties, so that nothing is hidden from this machine. */
  readonly isTrial: boolean
  readonly tables: readonly TableView[]
}

export interface TableView {
  readonly name: string
  readonly columns: readonly ColumnView[]
  readonly offers: readonly Offer[]
  /** The table's size and the grant's limits, in words. */
  readonly terms: readonly {readonly text: string; readonly isSpent?: boolean}[]
  /** Of a joint table. */
  readonly owners?: readonly {readonly name: string; readonly hasGranted: boolean}[] | undefined
}

export type Kind = 'best' | 'layers' | 'top' | 'figures'
export type Setting = 'by' | 'band' | 'limit' | 'pad' | 'hideColumns' | 'ifMissing' | 'prefer' | 'top'

/** A kind of question that the table takes in one mode, and the options that can go with it. */
export interface Offer {
  readonly kind: Kind
  readonly mode: Mode
  readonly settings: readonly Setting[]
}

export interface ColumnView {
  readonly name: string
  /** Absent if the column is returned but cannot be queried. */
  readonly type?: 'number' | 'date' | 'moment' | 'time' | 'ordered' | 'text' | 'code' | 'empty' | undefined
  /** Why it has no type, where that is known. */
  readonly reason?: string | undefined
  /** What a question can do with it. */
  readonly uses: readonly ('order' | 'distance' | 'equality' | 'mean')[]
  readonly hasMissingCells?: boolean | undefined
  /** Whether it seems to number the rows, so that a question should not begin with it. */
  readonly seemsKey?: boolean | undefined
  readonly unit?: string | undefined
  /** From low to high, if they have an order. */
  readonly categories?: readonly string[] | undefined
  readonly range?: readonly [string, string] | undefined
  readonly spread?: string | undefined
}

export interface Asked {
  readonly table: string
  readonly options: Options<typeof QUESTION & typeof DEPLOYED>
}

export interface Stage {
  readonly text: string
  /** Whether the servers have begun, and so have charged the grant. */
  readonly hasBegun: boolean
  /** Those so far, which must not be lost if no answer comes. */
  readonly notices?: readonly string[]
}

export interface Preview {
  readonly servers: readonly string[]
  readonly others: readonly {readonly who: string; readonly what: readonly string[]}[]
  readonly notices: readonly string[]
  /** Absent if no command started the page. */
  readonly command: string | undefined
}

export interface AnswerView extends Pick<Preview, 'command'> {
  readonly title: string
  readonly isCut: boolean
  readonly queryMs: number
  /** What to know before reading it, and what may be of interest afterwards. */
  readonly notices: readonly string[]
  readonly notes: readonly string[]
  readonly csv: string
  readonly body: RowsView | {readonly figures: readonly FigureView[]}
}

export interface RowsView {
  readonly columns: readonly {readonly name: string; readonly role: 'identity' | 'compared' | 'distance' | 'other'}[]
  readonly rows: readonly RowView[]
  /** SVG, in which every cell is escaped. A mark's `data-rows` has its rows' places in the answer. */
  readonly plot: string
}

export interface RowView {
  /** Its place in the answer. */
  readonly index: number
  readonly cells: readonly string[]
  /** Each cell's place in its column's order. Null for a missing cell, and for text. */
  readonly ranks: readonly (number | null)[]
  /** Of its mark in the plot. */
  readonly colour: string
  readonly key: string | undefined
}

export interface FigureView {
  readonly name: string
  readonly value: string
  readonly margin: string
}
