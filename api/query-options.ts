/** A query as users give it, and the part of it that the servers get to see. */
import {filterText, valueText, type FilterObject, type Value} from '../src/search/query/filter.js'
import {checkRunOptions, checkTop, type RunOptions} from '../src/search/query/header.js'
import type {EngineName} from '../src/search/query/choices.js'
import type {Protocol} from '../src/search/query/modes.js'
import {checkOffers, checkOffersTop} from '../src/search/engines/registry.js'
import {InputError} from '../src/base/errors.js'
import {columnsOf, type Question} from '../src/search/query/question.js'
import type {Schema} from '../src/table/schema.js'
import type {CallOptions} from './runtime/run-machine.js'

export interface QueryOptions extends Pick<Question, 'min' | 'max'>, CallOptions {
  /** For each of these columns, the value to be close to, or a range: `'50..55'` or `[50, 55]`. */
  near?: Record<string, Value | readonly [Value, Value]> | undefined
  /** Filters, such as `price<=6000` or `ward in A,B`, which apply before the skyline. */
  where?: (string | FilterObject)[] | undefined
  /** Gives each value of this column, or of these columns together, a skyline of its own. */
  by?: string | string[] | undefined
  /** Returns, in place of the skyline, this many rows with the least sum of scaled distances, best first. */
  top?: number | undefined
  /** For `top`: how much of each column counts as one unit, or `'sd'` for its standard deviation. Default: 1. */
  scale?: Record<string, string | number | bigint> | undefined
  /** Keeps from the servers which columns are compared, filtered or grouped. */
  hideColumns?: boolean | undefined
  /** Gives each row its cells as numbers, dates and so on, beside their text. */
  typed?: boolean | undefined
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
  const {protocol = 'fssp', band = 1, pad = 1, limit, partitions, merge, timeout} = options
  const question = questionOf(options)
  if (merge !== undefined && partitions === undefined) throw new InputError('--merge works only with --partitions.')
  const split = partitions === undefined ? undefined : {count: partitions, merge: merge ?? 'lazy'}
  const runOptions = {protocol, band, pad, limit, partitions: split}
  columnsOf(question)
  checkRunOptions(runOptions)
  if (question.top !== undefined) checkTop(question.top, runOptions, Boolean(question.by?.length))
  else if (Object.keys(question.scale ?? {}).length > 0) {
    throw new InputError('--scale works only with --top: a skyline is the same in any units.')
  }
  if (engine !== undefined) checkOffers(engine, protocol)
  if (engine !== undefined && question.top !== undefined) checkOffersTop(engine)
  if (timeout !== undefined && !(timeout > 0)) throw new InputError('--timeout must be a number of seconds above 0.')
  return {question, runOptions}
}

function questionOf({near = {}, min, max, where, by, top, scale, hideColumns}: QueryOptions): Question {
  const asText = (values: NonNullable<QueryOptions['near']>) =>
    Object.fromEntries(Object.entries(values).map(([name, value]) => [name, [value].flat().map(valueText).join('..')]))
  return {
    near: asText(near),
    min,
    max,
    where: where?.map(filter => (typeof filter === 'string' ? filter : filterText(filter))),
    by: typeof by === 'string' ? [by] : by,
    top,
    scale: scale && asText(scale),
    hideColumns,
  }
}
