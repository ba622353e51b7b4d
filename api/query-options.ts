/** A query as users give it, and the part of it that the servers get to see. */
import {InputError} from '../src/base/errors.js'
import {pick, type Options} from '../src/base/options/declare.js'
import {option} from '../src/base/text/option-names.js'
import {quote} from '../src/base/text/wording.js'
import {checkOffers} from '../src/search/engines/registry.js'
import {checkRuns} from '../src/search/kinds/registry.js'
import type {EngineName} from '../src/search/query/choices.js'
import {filterText, listItems, valueText, type Value} from '../src/search/query/filter.js'
import type {RunOptions} from '../src/search/query/header.js'
import {modeOf} from '../src/search/query/modes.js'
import {DEPLOYED, EVERY_COLUMN, QUESTION} from '../src/search/query/options.js'
import {checkRunOptions} from '../src/search/query/planning.js'
import {checkQuestion, type Question} from '../src/search/query/question.js'
import type {QUERY} from './run-options.js'

export type QueryOptions = Options<typeof QUERY>

/** With one of these, a call resolves to `Figures`. */
export type AskingFigures = {count: true} | {mean: [string, ...string[]]}

/** Throws for whatever is wrong regardless of the table, before anything is read or sent. */
export function parseQuery(options: QueryOptions, engine?: EngineName): {question: Question; runOptions: RunOptions} {
  const question = questionOf(options)
  const {protocol = 'fssp', pad, limit, partitions, merge} = question
  if (merge !== undefined && partitions === undefined) {
    throw new InputError(`${option('merge')} works only with ${option('partitions')}.`)
  }
  const split = partitions === undefined ? undefined : {count: partitions, merge: merge ?? 'lazy'}
  const runOptions = {protocol, limit, partitions: split}
  const kind = checkQuestion(question)
  checkRunOptions({...runOptions, pad})
  checkRuns(kind, modeOf(runOptions), engine)
  if (engine !== undefined) checkOffers(engine, protocol)
  return {question, runOptions}
}

function questionOf(options: QueryOptions): Question {
  const {near = {}, prefer, where, by, scale, ...rest} = pick({...QUESTION, ...DEPLOYED}, options)
  const asText = (value: Value | readonly Value[]) => [value].flat().map(valueText).join('..')
  return {
    ...rest,
    near: mapValues(near, asText),
    prefer: prefer && mapValues(prefer, preferredValues),
    where: where?.map(filter => (typeof filter === 'string' ? filter : filterText(filter))),
    by: typeof by === 'string' ? [by] : by,
    scale: scale === 'sd' ? {[EVERY_COLUMN]: scale} : scale && mapValues(scale, asText),
  }
}

/** A text is a list, as in a filter. The items of an array need no quoting. */
function preferredValues(given: Value | readonly Value[]): string[] {
  const values = typeof given === 'string' ? listItems(given) : [given].flat().map(valueText)
  if (values?.every(value => value.trim() !== '')) return values
  throw new InputError(`${option('prefer')} takes values with commas between them, not ${quote(String(given))}.`)
}

function mapValues<From, To>(record: Record<string, From>, change: (value: From) => To): Record<string, To> {
  return Object.fromEntries(Object.entries(record).map(([name, value]) => [name, change(value)]))
}
