/** The returned rows as the user gets them. The client works out all that they gain from their cells, which it holds. */
import type {Schema} from '../../table/schema.js'
import {positionOf} from '../../table/values/fixed-point.js'
import {MissingMarkers} from '../../table/values/notation.js'
import type {AnswerRow} from './answer.js'
import {distanceFrom, unitOf} from './axis.js'
import {Fraction} from './fraction.js'
import {comparedOf, type Question} from './question.js'
import {typedValue} from './read-answer.js'
import {scoreWeight} from './weights.js'
import type {Target} from './target.js'

const SCORE_DIGITS = 12

interface DecodedRow {
  readonly row: number
  /** In the order of the schema's names. */
  readonly cells: readonly string[]
}

/** The rows stay in their order, except under `top`, where it only breaks ties. */
export function answerRows(
  schema: Schema,
  {question, typed}: {question: Question; typed?: boolean | undefined},
  rows: readonly DecodedRow[],
): AnswerRow[] {
  const missing = MissingMarkers.of(schema)
  const targets = comparedOf(schema, question)
    .filter(one => 'goal' in one)
    .map(one => (question.top === undefined ? one : {...one, weight: scoreWeight(one)}))
  const columns = new Map(schema.columns.map(column => [column.name, column]))
  const measured = rows.map(({row, cells}) => {
    const byName = <Value>(valueOf: (cell: string, name: string) => Value) =>
      Object.fromEntries(schema.names.map((name, at) => [name, valueOf(cells[at]!, name)]))
    const values = byName(cell => cell)
    const measures = targets.flatMap(target => measure(target, missing, values[target.column.name]!))
    const distances = measures.flatMap(({name, distance}) => (distance ? [[name, distance.toString()] as const] : []))
    const score = measures.reduce((sum, {term}) => sum.plus(term), new Fraction(0n))
    const answer = {
      row,
      values,
      ...(distances.length > 0 && {distances: Object.fromEntries(distances)}),
      ...(question.top !== undefined && {score: score.toPrecision(SCORE_DIGITS)}),
      ...(typed && {typed: byName((cell, name) => typedValue(columns.get(name), missing, cell))}),
    }
    return {answer, score}
  })
  if (question.top !== undefined) measured.sort((a, b) => a.score.compare(b.score))
  return measured.map(({answer}) => answer)
}

/** A cell's term of the score, and for `near` its distance. Under `min` the term is the value itself, and under `max` minus it. */
function measure(target: Target & {weight?: Fraction}, missing: MissingMarkers, cell: string) {
  const {column, goal, weight = new Fraction(0n)} = target
  const value = 'scale' in column && missing.read(column, cell)
  if (!value) return []
  const place = Fraction.of(positionOf(column, value))
  const origin = Fraction.of(positionOf(column, {digits: 0n, scale: 0}))
  const steps =
    goal === 'min' ? place.minus(origin) : goal === 'max' ? origin.minus(place) : distanceFrom(target, place)
  const distance = typeof goal === 'object' ? steps.over(unitOf(column)) : undefined
  return [{name: column.name, distance, term: steps.times(weight)}]
}
