/** Turns a question in the user's words into the fixed-width integers that the client splits between the servers. */

import {InputError} from '../../base/errors.js'
import type {EncodedQuery} from '../../table/encoded.js'
import {findName} from '../../table/names.js'
import type {Usage} from '../../table/options.js'
import type {Schema} from '../../table/schema.js'
import {MissingMarkers} from '../../table/values/notation.js'
import {list, quote} from '../../base/text/wording.js'
import {parseFilter, testsEquality, type Filter} from './filter.js'
import {BOUNDS} from './header.js'
import {encodeFilter, passingIntervals} from './intervals.js'
import {slotsOf, weightedBits} from './plan.js'
import {shapeOf} from './shares.js'
import {encodeTarget, targetOf, type Goal, type Target} from './target.js'
import {encodeWeights, scaled, type ScaledTarget} from './weights.js'

export {rangeOf} from './axis.js'
export type {Goal}

export interface Question {
  /** For each of these columns, the value to be close to, or a range such as `50..55`. */
  near?: Record<string, string> | undefined
  min?: string[] | undefined
  max?: string[] | undefined
  /** Filters such as `price<=6000`, which apply before the skyline. */
  where?: string[] | undefined
  by?: string[] | undefined
  top?: number | undefined
  scale?: Record<string, string> | undefined
  hideColumns?: boolean | undefined
}

type Columns = Pick<Schema, 'names' | 'columns'>

/** The columns that a question names, as typed. The table's names settle a filter that can be read in two ways. */
export function columnsOf(question: Question, names?: readonly string[]): string[] {
  const filtered = (question.where ?? []).map(text => parseFilter(text, names))
  return [...new Set([...[...goalsOf(question), ...filtered].map(({name}) => name), ...(question.by ?? [])])]
}

/** What a question says of how a file's cells are meant. */
export function usageOf(question: Question): Usage {
  const filters = (question.where ?? []).map(text => parseFilter(text))
  const ordered = [...goalsOf(question), ...filters.filter(({operator}) => !testsEquality(operator))]
  return {ordered: ordered.map(({name}) => name), values: filters.flatMap(({values}) => values)}
}

export function encodeQuestion(schema: Schema, schemaKey: Uint8Array, question: Question): EncodedQuery {
  const missing = MissingMarkers.of(schema)
  const targets = targetsOf(schema, question)
  const filters = filtersOf(schema, question.where).map(([position, filters]) => ({
    column: position,
    ...encodeFilter({column: schema.columns[position]!, missing, schemaKey}, filters),
  }))
  const groups = byColumn(
    schema,
    (question.by ?? []).map(name => ({name})),
  ).map(([position]) => position)
  if (Math.max(targets.length, filters.length, groups.length) > BOUNDS.columns) {
    throw new InputError(`A query can compare at most ${BOUNDS.columns} columns, and filter as many.`)
  }
  const query = {targets: targets.map(encodeTarget), filters, ...(groups.length > 0 && {groups})}
  const shaped = question.hideColumns ? hideColumns(schema, query) : query
  return question.top === undefined ? shaped : weigh(schema, {...shaped, top: question.top}, question)
}

/** The servers see each filter's number of terms, and in the table's order those would hint at the columns. */
function hideColumns({columns}: Columns, query: EncodedQuery): EncodedQuery {
  const width = Math.max(...columns.filter(({type}) => type !== 'text').map(({width}) => width))
  const filters = query.filters.toSorted((a, b) => (a.others?.length ?? 0) - (b.others?.length ?? 0))
  return {...query, filters, hidden: {width}}
}

function weigh(schema: Columns, query: EncodedQuery, question: Question): EncodedQuery {
  const plan = {layout: {widths: schema.columns.map(({width}) => width)}, ...shapeOf(query)}
  const bits = slotsOf(plan).targets.map(({width}) => weightedBits(plan) - width)
  const weights = encodeWeights(scaledTargetsOf(schema, question), bits)
  return {...query, targets: query.targets.map((target, j) => ({...target, weighted: weights[j]}))}
}

export function targetsOf(schema: Columns, question: Question): Target[] {
  return byColumn(schema, goalsOf(question)).map(([position, goals]) => {
    const [target, ...others] = goals.map(({goal}) => targetOf(schema.columns[position]!, position, goal))
    const ends = ({value, upTo = value}: EncodedQuery['targets'][number]) => [value, upTo].join()
    if (others.some(other => ends(encodeTarget(other)) !== ends(encodeTarget(target!)))) {
      throw new InputError(`Column ${quote(target!.column.name)} can be in only one of --near, --min and --max.`)
    }
    return target!
  })
}

export function scaledTargetsOf(schema: Columns, question: Question): ScaledTarget[] {
  const targets = targetsOf(schema, question)
  const given = Object.entries(question.scale ?? {}).map(([name, scale]) => ({name, scale}))
  // Under `run`, a column that is not asked about cannot be queried either, and this is the more helpful thing to say.
  for (const {name} of given) {
    const meant = schema.names[findName(schema.names, name)]!
    if (targets.some(({column}) => column.name === meant)) continue
    throw new InputError(`--scale names column ${quote(meant)}, which is not in --near, --min or --max.`)
  }
  const scales = new Map(byColumn(schema, given))
  return targets.map(target => {
    const [scale, second] = scales.get(target.position) ?? []
    if (second) throw new InputError(`--scale names column ${quote(target.column.name)} twice.`)
    return scaled(target, scale?.scale)
  })
}

/** The filters on each filtered column, by its position. */
export function filtersOf(schema: Columns, where: readonly string[] = []): [number, Filter[]][] {
  return byColumn(
    schema,
    where.map(text => parseFilter(text, schema.names)),
  )
}

/** Filters as tests of stored integers, for whoever holds the table in the clear. */
export function rowTests(schema: Schema, schemaKey: Uint8Array, where: readonly string[]) {
  const missing = MissingMarkers.of(schema)
  return filtersOf(schema, where).map(([column, filters]) => {
    const passing = passingIntervals({column: schema.columns[column]!, missing, schemaKey}, filters)
    return {column, passes: (stored: bigint) => passing.some(({lower, upper}) => lower <= stored && stored <= upper)}
  })
}

/** The position among the queryable columns of the one that the user means. */
export function findColumn({names, columns}: Columns, typed: string): number {
  const name = names[findName(names, typed)]!
  const position = columns.findIndex(column => column.name === name)
  if (position >= 0) return position
  const others = columns.length > 0 ? ` These can: ${list(columns.map(column => column.name))}.` : ''
  throw new InputError(`Column ${quote(name)} cannot be queried in this table.${others}`)
}

export function goalsOf({near = {}, min = [], max = []}: Question): {name: string; goal: Goal}[] {
  const goals = [
    ...Object.entries(near).map(([name, value]) => ({name, goal: {near: value}})),
    ...min.map(name => ({name, goal: 'min' as const})),
    ...max.map(name => ({name, goal: 'max' as const})),
  ]
  if (goals.length === 0) throw new InputError('A query needs at least one --near, --min or --max.')
  return goals
}

/** In the table's order: the servers see the positions, and the question's order would hint at which are `--near`. */
function byColumn<Part extends {name: string}>(schema: Columns, parts: readonly Part[]): [number, Part[]][] {
  const groups = new Map<number, Part[]>()
  for (const part of parts) {
    const column = findColumn(schema, part.name)
    groups.set(column, [...(groups.get(column) ?? []), part])
  }
  return [...groups].sort(([a], [b]) => a - b)
}
