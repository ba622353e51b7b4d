/** What a query returns. */
import type {EngineName} from './choices.js'
import type {Protocol} from './modes.js'

export interface AnswerRow {
  /** Counts the file's data rows from 1. */
  readonly row: number
  readonly values: Readonly<Record<string, string>>
}

export interface Answer {
  /** The names in each row's `values`, in the file's order. */
  columns: string[]
  /** Sorted by row number. */
  rows: AnswerRow[]
  /** Whether a limit cut the answer short. */
  more: boolean
  stats: Stats
}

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
  /** From the client's sending the query to its holding the result. */
  queryMs: number
}

export interface Progress {
  /** The state that the work is in, such as `encrypting` or `findingMinimum`. The set of names may change. */
  phase: string
  /** Rounds finished so far. Each finds one row of the answer, unless it is padding. */
  rounds: number
}
