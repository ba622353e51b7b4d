/** From what the servers returned to what the user gets. The client works out all that a row gains from its cells. */
import type {Column, Schema} from '../../table/schema.js'
import {positionOf} from '../../table/values/fixed-point.js'
import {inZone, MissingMarkers} from '../../table/values/notation.js'
import {unitName} from '../../table/values/unit.js'
import {figuresFrom} from '../kinds/figures/read.js'
import {checkAnswer, type DecodedRow} from './answer-check.js'
import type {Answer, AnswerRow, Figures, Stats, TypedValue} from './answer.js'
import {distanceFrom, unitOf} from './axis.js'
import {Fraction} from './fraction.js'
import type {PreparedQuery} from './prepared.js'
import {comparedOf} from './question.js'
import type {Compared, Target} from './target.js'
import {scoreWeight} from './weights.js'

const SCORE_DIGITS = 12

const ZERO = new Fraction(0n)

interface Measured {
  readonly cost: Pick<Stats, 'rounds' | 'tasks' | 'messages' | 'bytes' | 'exchanges' | 'shards'>
  readonly queryMs: number
}

/** Throws a `CheatingError` unless the rows fit the question. @param decoded by part, and then by row number */
export function readAnswer(
  prepared: PreparedQuery,
  decoded: readonly DecodedRow[],
  {more, typed, ...measured}: Measured & {readonly more: boolean; readonly typed?: boolean | undefined},
): Answer {
  const {table, question, query, header} = prepared
  const points = checkAnswer(prepared, decoded)
  const compared = comparedOf(inZone(table.schema, question.zone), question)
  const targets = compared.filter(one => 'goal' in one)
  const weights = question.top === undefined ? [] : compared.map(scoreWeight)
  // Hidden preferences are sent in another order.
  const preferred = (query.preferences ?? []).map(({column}) =>
    compared.findIndex(one => 'values' in one && one.position === column),
  )
  const readers = table.sources.map(({schema}) => readerOf(schema, table.schema.names, targets))

  const ranked = decoded.map(({row, part = 0, cells}, i) => {
    const [{owner}, {layer, distances: mapped}] = [table.sources[part]!, points[i]!]
    const {values, typedValues, measures} = readers[part]!(cells)
    const terms = measures.map(measure => measure?.steps ?? ZERO)
    preferred.forEach((j, at) => (terms[j] = new Fraction(mapped[targets.length + at]!)))
    const score = weights.reduce((sum, weight, j) => sum.plus(terms[j]!.times(weight)), ZERO)
    const distances = measures.flatMap(one => (one?.distance ? [[one.name, one.distance.toString()] as const] : []))
    const answer: AnswerRow = {
      ...(owner !== undefined && {owner}),
      row,
      ...(question.layers !== undefined && {layer}),
      values,
      ...(targets.some(isNear) && {distances: Object.fromEntries(distances)}),
      ...(question.top !== undefined && {score: score.toPrecision(SCORE_DIGITS)}),
      ...(typed && {typed: typedValues()}),
    }
    return {answer, score}
  })
  const rows = ranked
    .sort((a, b) => (a.answer.layer ?? 0) - (b.answer.layer ?? 0) || a.score.compare(b.score))
    .map(({answer}) => answer)
  const cut = rows.length === header.limit ? 'limit' : rows.length === table.maxRows ? 'cap' : 'budget'
  return {
    columns: table.schema.names,
    rows,
    ...unitsOf(targets.filter(isNear).map(({column}) => [column.name, unitName(column)])),
    more,
    ...(more && {cut}),
    ...summaryOf(prepared, rows.length, measured),
  }
}

/** @param values the two halves, with the masks taken off */
export function readFigures(prepared: PreparedQuery, values: Int32Array, measured: Measured): Figures {
  const {table, plan} = prepared
  const columns = plan.means!.map(position => table.schema.columns[position]!)
  return {
    ...figuresFrom(table.schema, plan, values),
    ...unitsOf(columns.map(column => [column.name, column.type === 'date' ? 'days since 1970' : unitName(column)])),
    ...summaryOf(prepared, 0, measured),
  }
}

const isNear = ({goal}: Target) => typeof goal === 'object'

function unitsOf(units: readonly [name: string, unit: string | undefined][]): Pick<Answer, 'units'> {
  const named = units.flatMap(([name, unit]) => (unit === undefined ? [] : [[name, unit] as const]))
  return named.length > 0 ? {units: Object.fromEntries(named)} : {}
}

function summaryOf(
  {table, plan}: PreparedQuery,
  k: number,
  {cost, queryMs}: Measured,
): Pick<Answer, 'owners' | 'stats'> {
  const [{engine, rows: n}, {protocol}] = [plan.layout, plan]
  const owners = table.sources.flatMap(({owner}) => owner ?? [])
  return {...(owners.length > 0 && {owners}), stats: {engine, protocol, n, k, ...cost, queryMs}}
}

/** Reads a row of one part, in that part's own notation. @param names those of the answer's columns */
function readerOf(schema: Schema, names: readonly string[], targets: readonly (Compared & Target)[]) {
  const missing = MissingMarkers.of(schema)
  const columns = new Map(schema.columns.map(column => [column.name, column]))
  const places = names.map(name => schema.names.indexOf(name))
  return (cells: readonly string[]) => {
    const byName = <Value>(valueOf: (cell: string, name: string) => Value) =>
      Object.fromEntries(names.map((name, at) => [name, valueOf(cells[places[at]!]!, name)]))
    const values = byName(cell => cell)
    return {
      values,
      typedValues: () => byName((cell, name) => typedValue(columns.get(name), missing, cell)),
      measures: targets.map(target => measure(target, schema.columns[target.position]!, missing, values)),
    }
  }
}

/** A cell's stored integers from the target, and for `near` its distance. Under `min` that is its value, and under `max` minus it. */
function measure(target: Target, column: Column, missing: MissingMarkers, values: AnswerRow['values']) {
  const {name} = column
  const value = 'scale' in column && missing.read(column, values[name]!)
  if (!value) return undefined
  const place = Fraction.of(positionOf(column, value))
  const origin = Fraction.of(positionOf(column, {digits: 0n, scale: 0}))
  const {goal} = target
  const steps =
    goal === 'min' ? place.minus(origin) : goal === 'max' ? origin.minus(place) : distanceFrom(target, place)
  return {name, steps, distance: isNear(target) ? steps.over(unitOf(column)) : undefined}
}

/** The schema gives a type only to the columns that can be queried. The others stay text. */
export function typedValue(column: Column | undefined, missing: MissingMarkers, cell: string): TypedValue {
  if (!column || column.type === 'text') return missing.has(cell.trim()) ? null : cell
  const value = column.type !== 'empty' && missing.read(column, cell)
  if (!value) return null
  if (column.type === 'category') return column.boolean ? value.digits === 1n : column.categories[Number(value.digits)]!
  if (column.type === 'date') return new Date(Number(Fraction.of(value).times(new Fraction(1000n)).floor))
  const number = Number(Fraction.of(value).toString())
  return value.scale === 0 && !Number.isSafeInteger(number) ? value.digits : number
}
