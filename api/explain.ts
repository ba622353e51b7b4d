/** `--explain`: what a query would show and take, without asking it. */
import {explainQuery, type KnownTable} from '../src/parties/client/forecast.js'
import type {Explanation} from '../src/search/query/explanation.js'
import {parseQuery, type QueryOptions} from './query-options.js'

/** @internal It contacts nobody, so a page can call it at every keystroke. */
export function explainOn(table: KnownTable, options: QueryOptions): Explanation {
  const {question, runOptions} = parseQuery(options)
  return explainQuery(table, question, runOptions)
}
