/** A query as users give it, and the part of it that the servers get to see. */
import {filterText, valueText} from '../src/search/query/filter.js'
import {checkRunOptions, checkTop, type RunOptions} from '../src/search/query/header.js'
import type {EngineName} from '../src/search/query/choices.js'
import {checkOffers, checkOffersTop} from '../src/search/engines/registry.js'
import {InputError} from '../src/base/errors.js'
import {columnsOf, type Question} from '../src/search/query/question.js'
import type {Options} from '../src/base/options/declare.js'
import type {QUERY} from './run-options.js'

export type QueryOptions = Options<typeof QUERY>

/** Throws for whatever is wrong regardless of the table, before anything is read or sent. */
export function parseQuery(options: QueryOptions, engine?: EngineName): {question: Question; runOptions: RunOptions} {
  const {protocol = 'fssp', band = 1, pad = 1, limit, partitions, merge} = options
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
