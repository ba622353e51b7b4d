/** A query as users give it, and the part of it that the servers get to see. */
import {checkRunOptions, type RunOptions} from '../src/query/header.js'
import type {EngineName} from '../src/query/choices.js'
import type {Protocol} from '../src/query/modes.js'
import {checkOffers} from '../src/engines/registry.js'
import {InputError} from '../src/errors.js'
import {columnsOf, type Question} from '../src/query/question.js'
import type {Schema} from '../src/table/schema.js'
import type {CallOptions} from './runtime/run-machine.js'

export interface QueryOptions extends Omit<Question, 'near'>, CallOptions {
  /** For each of these columns, the value to be close to. A string keeps every digit. */
  near?: Record<string, string | number | bigint> | undefined
  /** Returns the rows that fewer than this many others dominate. Default: 1, the skyline. */
  band?: number | undefined
  /** Returns at most this many rows, and whether more exist. */
  limit?: number | undefined
  /** Runs a multiple of this many rounds, so that the servers learn the answer's size only roughly. */
  pad?: number | undefined
  /** Default: `fssp`. The others are faster and show the servers more. */
  protocol?: Protocol | undefined
  /** Splits the rows into this many partitions, which can run side by side, and shows the servers more. */
  partitions?: number | 'auto' | undefined
  /** When the partitions' results are merged: once they hold enough rows, or two by two. Default: `lazy`. */
  merge?: 'lazy' | 'eager' | undefined
  /** In seconds. The call then rejects with an `UnavailableError`. */
  timeout?: number | undefined
  /** Told what the user should know, such as how a file was read or what a mode shows the servers. */
  onNotice?: ((notice: string) => void) | undefined
  /** @internal Told how the answer's cells are to be read, for a plot. */
  onSchema?: ((schema: Schema) => void) | undefined
}

/** Throws for whatever is wrong regardless of the table, before anything is read or sent. */
export function parseQuery(options: QueryOptions, engine?: EngineName): {question: Question; runOptions: RunOptions} {
  const {near = {}, min, max, where, protocol = 'fssp', band = 1, pad = 1, limit, partitions, merge, timeout} = options
  const question = {
    near: Object.fromEntries(Object.entries(near).map(([name, value]) => [name, String(value)])),
    min,
    max,
    where,
  }
  if (merge !== undefined && partitions === undefined) throw new InputError('--merge works only with --partitions.')
  const split = partitions === undefined ? undefined : {count: partitions, merge: merge ?? 'lazy'}
  const runOptions = {protocol, band, pad, limit, partitions: split}
  columnsOf(question)
  checkRunOptions(runOptions)
  if (engine !== undefined) checkOffers(engine, protocol)
  if (timeout !== undefined && !(timeout > 0)) throw new InputError('--timeout must be a number of seconds above 0.')
  return {question, runOptions}
}
