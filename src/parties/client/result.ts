/** From the two halves to the answer: the client's last steps, which it takes alone, once it has hung up. */
import {CheatingError} from '../../base/errors.js'
import {option} from '../../base/text/option-names.js'
import {unmask as unmaskRows, unmaskValues} from '../../search/engines/answer/halves.js'
import {epsilonOf, fromMillionths} from '../../search/kinds/figures/epsilon.js'
import {kindOf} from '../../search/kinds/registry.js'
import type {Answer, Figures} from '../../search/query/answer.js'
import type {KnownTable} from '../../search/query/prepared.js'
import type {Question} from '../../search/query/question.js'
import {readAnswer, readFigures} from '../../search/query/read-answer.js'
import type {Schema} from '../../table/schema.js'
import {openRow} from '../../trust/access/granted-part.js'
import {replyKeyFor} from '../../trust/access/ticket.js'
import {withinBudget} from '../task-plan.js'
import {adviceOn, SLOW_SECONDS} from './forecast.js'
import type {AnsweredQuery} from './query.js'

type FoundRows = ReturnType<typeof unmaskRows>

export interface UnmaskedQuery extends AnsweredQuery {
  readonly found: FoundRows | {readonly values: Int32Array}
}

/** An answer, and what a plot of it needs. */
export interface QueryResult {
  readonly answer: Answer | Figures
  readonly question: Question
  readonly schema: Schema
  readonly sources: KnownTable['sources']
}

export function unmask(answered: AnsweredQuery): UnmaskedQuery {
  const {replyKey, head, masks} = answered
  const masked = replyKeyFor(replyKey, head.attempt).open(answered.masked)
  if (!masked) throw new CheatingError("the check of the seal on C2's half of the result")
  const plan = withinBudget(answered.prepared.plan, head.rowsLeft)
  const words = kindOf(plan).valueWords?.(plan)
  const found = words === undefined ? unmaskRows(plan, masks, masked) : {values: unmaskValues(masks, masked, words)}
  return {...answered, prepared: {...answered.prepared, plan}, found}
}

export function check(unmasked: UnmaskedQuery): QueryResult {
  const {query, known, found} = unmasked
  const answer = 'values' in found ? figuresOf(unmasked, found.values) : answerOf(unmasked, found)
  return {answer, question: query.question, schema: known.schema, sources: known.sources}
}

const measured = ({head, sentAt}: UnmaskedQuery) => ({cost: head.cost, queryMs: Math.round(performance.now() - sentAt)})

function figuresOf(unmasked: UnmaskedQuery, values: Int32Array): Figures {
  const {prepared, parts} = unmasked
  const before = Math.min(...parts.map(({grant, spent}) => grant.figures!.epsilon - spent.epsilon))
  const epsilonLeft = fromMillionths(Math.max(0, before - epsilonOf(prepared.header)))
  return {...readFigures(prepared, values, measured(unmasked)), epsilonLeft}
}

function answerOf(unmasked: UnmaskedQuery, {rows, more}: FoundRows): Answer {
  const {query, parts, prepared, head} = unmasked
  const decoded = rows.map(({text, ...returned}) => {
    const opened = openRow([parts[returned.part]!], {row: returned.row, text})
    if (!opened) throw new CheatingError("the check of a returned row's tag")
    return {...returned, cells: opened.cells}
  })
  const answer = {
    ...readAnswer(prepared, decoded, {more, typed: query.typed, ...measured(unmasked)}),
    ...(head.rowsLeft !== undefined && {budgetLeft: Math.max(0, head.rowsLeft - Math.max(1, head.released))}),
  }
  for (const notice of [...cutNotice(answer), ...adviceAfter(answer, unmasked)]) query.onNotice?.(notice)
  return answer
}

function cutNotice({rows, cut}: Answer): string[] {
  const bounds = {
    limit: option('limit'),
    cap: "the grant's cap on one answer",
    budget: "all that was left of the grant's budget",
  }
  return cut ? [`The answer has more rows than these ${rows.length}, which is ${bounds[cut]}.`] : []
}

/** Beforehand the client knew neither the answer's size nor how far apart the servers are. */
function adviceAfter({stats}: Answer, {prepared, wasAdvised, hasWaited}: UnmaskedQuery): string[] {
  if (stats.queryMs <= 1000 * SLOW_SECONDS || wasAdvised || hasWaited) return []
  return [...adviceOn(prepared, stats.k), ...adviceOn(prepared, stats.k, 'distantSeconds')].slice(0, 1)
}
