/** What the query page and its server say to each other. */
import {z} from 'zod'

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

const goalShape = z.strictObject({
  column: z.string(),
  wish: z.enum(['near', 'between', 'min', 'max']),
  value: z.string(),
  /** The upper end, for `between`. */
  to: z.string(),
  scale: z.string(),
})

const filterShape = z.strictObject({
  column: z.string(),
  operator: z.enum(['=', '!=', '<', '<=', '>=', '>', 'in', 'not in']),
  values: z.array(z.string()),
})

/** A question as the page's controls hold it. */
export const formShape = z.strictObject({
  table: z.string(),
  goals: z.array(goalShape),
  filters: z.array(filterShape),
  by: z.string().optional(),
  top: z.number().optional(),
  band: z.number().optional(),
  limit: z.number().optional(),
  pad: z.number().optional(),
  mode: z.enum(['fssp', 'pruned', 'bssp', 'partitioned']),
  hideColumns: z.boolean(),
})

export const askShape = z.strictObject({form: formShape, plotWidth: z.int().min(280).max(2000)})

export type Form = z.infer<typeof formShape>
export type Goal = Form['goals'][number]
export type Filter = Form['filters'][number]

export interface Preview {
  readonly servers: readonly string[]
  readonly others: readonly {readonly who: string; readonly what: readonly string[]}[]
  readonly notices: readonly string[]
  readonly command: string
}

export interface AnswerView {
  readonly title: string
  readonly columns: readonly {readonly name: string; readonly isCompared: boolean; readonly isDistance: boolean}[]
  readonly rows: readonly RowView[]
  readonly queryMs: number
  /** SVG, in which every cell is escaped. */
  readonly plot: string
  readonly csv: string
  readonly command: string
}

export interface RowView {
  readonly row: number
  readonly cells: readonly string[]
  /** Each cell's place in its column's order. Null for a missing cell, and for text. */
  readonly keys: readonly (number | null)[]
}

export interface Fault {
  readonly message: string
  readonly nextStep: string
}

/** Each response is JSON Lines: any number of notices and reports of progress, and then a result or a fault. */
export type Report<Result> =
  {readonly notice: string} | {readonly progress: string} | {readonly result: Result} | {readonly fault: Fault}
