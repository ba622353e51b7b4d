/** What a query returns. */
import type {EngineName} from './choices.js'
import type {Protocol} from './modes.js'

export interface AnswerRow {
  /** In a joint table, the name of the row's owner. */
  readonly owner?: string
  /** Counts the file's data rows from 1. A grant that withholds a column or a row may give a label in its place. */
  readonly row: number
  /** Under `layers`: from 1, the skyline. */
  readonly layer?: number
  /** Each cell as the file spells it. */
  readonly values: Readonly<Record<string, string>>
  /** How far the row is in each `near` column, exactly. Dates count days, and times and dates with times count seconds. */
  readonly distances?: Readonly<Record<string, string>>
  /** Under `top`: the sum that ranks the rows, to twelve digits. */
  readonly score?: string
  /** With the option `typed`: each cell as a value. */
  readonly typed?: Readonly<Record<string, TypedValue>>
}

/** A missing cell is `null`, a time its seconds, and a whole number beyond 2^53 a `bigint`. */
export type TypedValue = number | bigint | boolean | Date | string | null

export interface Answer {
  /** The names in each row's `values`, in the file's order. */
  columns: string[]
  /** Under `top` best first. Otherwise by layer, by owner and by row number. */
  rows: AnswerRow[]
  /** For the `near` columns that have one, the unit of their distances. */
  units?: Record<string, string>
  /** Whether a limit cut the answer short. */
  more: boolean
  /** With `more`, which limit: the query's own, the grant's cap on an answer, or what was left of its budget. */
  cut?: 'limit' | 'cap' | 'budget'
  /** The rows that the grant may still release, unless there is no such limit. Of several grants, the least. */
  budgetLeft?: number
  /** In a joint table, the owners whose rows were searched. */
  owners?: string[]
  stats: Stats
}

/** What `count` and `mean` return in place of rows. Every figure has noise in it. */
export interface Figures {
  count: number
  /** By column, in its own unit. A category counts as its rank from 0, and a date as the days since 1970. */
  means: Record<string, number>
  /** For the means that have one, their unit. */
  units?: Record<string, string>
  /** At least 19 times in 20, a figure is no further than this from the truth. */
  margins: {count: number; means: Record<string, number>}
  /** What the query cost, and what the grant has left. Of several grants, the least. */
  epsilon: number
  epsilonLeft?: number
  owners?: string[]
  stats: Stats
}

/** Outside plain `fssp`, under a grant's limit on rows, the counts of the servers' work are rounded up to powers of two. */
export interface Stats {
  engine: EngineName
  protocol: Protocol
  /** Rows in the table, and in the answer. */
  n: number
  k: number
  /** Runs of FindOneSkyline, padding included, over all tasks. */
  rounds: number
  tasks: number
  /** Protocol payloads between C1 and C2, both ways. */
  messages: number
  bytes: number
  /** One-way trips between the servers on the critical path. */
  exchanges: number
  /** From the client's sending the query to its holding the result. */
  queryMs: number
  /** The pairs of threads over which the rows were split. */
  shards: number
  /** The processor time of all server threads, and of the one that worked most. Only `skyline` on Linux can know them. */
  cpuMs?: number
  busiestCpuMs?: number
}

export interface Progress {
  /** The state that the work is in, such as `encrypting` or `findingMinimum`. The set of names may change. */
  phase: string
  /** Rounds finished so far. Each finds one row of the answer, unless it is padding. */
  rounds: number
  /** In the phase `queued`: the queries that wait before this one. */
  ahead?: number | undefined
}
