/** `--explain`: what a query would show and take, without asking it. */
import {explainQuery, type KnownTable} from '../src/parties/client/forecast.js'
import type {Explanation} from '../src/search/query/explanation.js'
import {parseQuery, type QueryOptions} from './query-options.js'

/** With this option a call asks nothing and spends no quota. It resolves to an `Explanation` in place of an answer. */
export interface Explaining {
  explain: true
}

export const isExplaining = (options: unknown): boolean =>
  (options as Partial<Explaining> | undefined)?.explain === true

/** @internal It contacts nobody, so a page can call it at every keystroke. */
export function explainOn(table: KnownTable, options: QueryOptions): Explanation {
  const {question, runOptions} = parseQuery(options)
  return explainQuery(table, question, runOptions)
}
