/** Turns a question in the user's words into the fixed-width integers that the client splits between the servers. */

import {InputError} from '../../base/errors.js'
import {option} from '../../base/text/option-names.js'
import {list, quote} from '../../base/text/wording.js'
import {findName, matching} from '../../table/names.js'
import type {Schema} from '../../table/schema.js'
import {MissingMarkers} from '../../table/values/notation.js'
import {checkEquality} from '../../table/values/query-value.js'
import {kindFor} from '../kinds/registry.js'
import type {EncodedComparison, EncodedQuery} from './encoded.js'
import {parseFilter, type Filter} from './filter.js'
import {BOUNDS} from './header.js'
import {encodeFilter, passingIntervals} from './intervals.js'
import {EVERY_COLUMN, type Question} from './options.js'
import {weightWidths} from './plan.js'
import {shapeOf, termsOf} from './shares.js'
import {encodeTarget, targetOf, type Compared, type Goal, type Preference, type Target} from './target.js'
import {cutWeights, topWeights} from './weights.js'

export {rangeOf} from './axis.js'
export type {Goal, Question}

type Columns = Pick<Schema, 'names' | 'columns'>

const COMPARING = `${['near', 'min', 'max'].map(name => option(name)).join(', ')} or ${option('prefer')}`

export function goalsOf({near = {}, min = [], max = []}: Question): {name: string; goal: Goal}[] {
  return [
    ...Object.entries(near).map(([name, value]) => ({name, goal: {near: value}})),
    ...min.map(name => ({name, goal: 'min' as const})),
    ...max.map(name => ({name, goal: 'max' as const})),
  ]
}

/** Each as the filter that its values would pass. */
export function preferencesOf({prefer = {}}: Question): Filter[] {
  return Object.entries(prefer).map(([name, values]) => ({name, operator: 'in', values}))
}

/** The columns that a question names, as typed. The table's names settle a filter that can be read in two ways. */
export function columnsOf(question: Question, names?: readonly string[]): string[] {
  const {where = [], by = [], mean = []} = question
  const named = [...goalsOf(question), ...preferencesOf(question), ...where.map(text => parseFilter(text, names))]
  return [...new Set([...named.map(({name}) => name), ...by, ...mean])]
}

/** The columns in which a missing cell leaves its row out. */
export function requiredColumnsOf(question: Question, names: readonly string[]): string[] {
  const {where, by, mean, ifMissing = {}} = question
  const kept = Object.keys(ifMissing).flatMap(name => matching(names, name))
  const isRequired = (name: string) => !matching(names, name).some(position => kept.includes(position))
  return [...new Set([...columnsOf(question, names).filter(isRequired), ...columnsOf({where, by, mean}, names)])]
}

/** Throws for whatever is wrong with a question whatever the table, and returns its kind. */
export function checkQuestion(question: Question): ReturnType<typeof kindFor> {
  const kind = kindFor(question)
  columnsOf(question)
  const compares = goalsOf(question).length + preferencesOf(question).length > 0
  if (compares || (kind.valueWords && question.top === undefined)) return kind
  throw new InputError(`A query needs at least one ${COMPARING}.`)
}

export function encodeQuestion(schema: Schema, schemaKey: Uint8Array, question: Question): EncodedQuery {
  const kind = checkQuestion(question).settingsOf(question, name => findColumn(schema, name))
  const missing = MissingMarkers.of(schema)
  const tested = (column: number, filters: readonly Filter[]) => ({
    column,
    ...encodeFilter({column: schema.columns[column]!, missing, schemaKey}, filters),
  })
  const compared = comparedOf(schema, question)
  const targets = compared.flatMap(one => ('goal' in one ? encodeTarget(one) : []))
  const preferences = compared.flatMap(one =>
    'values' in one ? tested(one.position, [{name: one.column.name, operator: 'in', values: one.values}]) : [],
  )
  const filters = filtersOf(schema, question.where).map(([position, filters]) => tested(position, filters))
  const groups = byColumn(schema, namesOf(question.by)).map(([position]) => position)
  for (const position of groups) checkEquality(schema.columns[position]!)
  if (Math.max(compared.length, filters.length, groups.length, question.mean?.length ?? 0) > BOUNDS.columns) {
    throw new InputError(`A query can compare at most ${BOUNDS.columns} columns, and filter as many.`)
  }
  const query = {
    ...kind,
    targets,
    filters,
    ...(preferences.length > 0 && {preferences}),
    ...(groups.length > 0 && {groups}),
    ...(question.hideColumns && {hidden: {width: widestOrdered(schema)}}),
  }
  const weighed = compared.length > 0 ? weigh(schema, query, compared) : query
  return question.hideColumns ? byTerms(weighed) : weighed
}

const widestOrdered = ({columns}: Columns) =>
  Math.max(1, ...columns.filter(({type}) => type !== 'text').map(({width}) => width))

/** The servers see each filter's number of terms, and in the table's order those would hint at hidden columns. */
function byTerms({filters, preferences, ...query}: EncodedQuery): EncodedQuery {
  const sorted = <Test extends (typeof filters)[number]>(tests: readonly Test[]) =>
    tests.toSorted((a, b) => termsOf(a) - termsOf(b))
  return {...query, filters: sorted(filters), ...(preferences && {preferences: sorted(preferences)})}
}

function weigh({columns}: Columns, query: EncodedQuery, compared: readonly Compared[]): EncodedQuery {
  const keepsMissing = compared.some(({keepsMissing}) => keepsMissing)
  const plan = {layout: {widths: columns.map(({width}) => width)}, ...shapeOf(query), keepsMissing}
  const bits = weightWidths(plan)
  const weights =
    'top' in plan && plan.top
      ? topWeights(compared, bits).map(weighted => ({weighted}))
      : cutWeights(compared, bits).map(weight => ({weight}))
  const added = <One extends EncodedComparison>(list: readonly One[], first: number) =>
    list.map((one, j) => ({...one, ...weights[first + j], ...(compared[first + j]!.keepsMissing && {keepsMissing})}))
  const {targets, preferences} = query
  return {...query, targets: added(targets, 0), ...(preferences && {preferences: added(preferences, targets.length)})}
}

/** The targets, and then the preferences. */
export function comparedOf(schema: Columns, question: Question): Compared[] {
  const compared = [...targetsOf(schema, question), ...preferredColumnsOf(schema, question)]
  const {[EVERY_COLUMN]: usual, ...named} = question.scale ?? {}
  const scales = perColumn(schema, compared, 'scale', named)
  const ifMissing = perColumn(schema, compared, 'ifMissing', question.ifMissing ?? {})
  return compared.map(one => {
    // A scale in a column's own units is its target's, if it has a preference too.
    const isScaled = 'goal' in one || compared.filter(({position}) => position === one.position).length === 1
    return {...one, scale: (isScaled && scales.get(one.position)) || usual, keepsMissing: ifMissing.has(one.position)}
  })
}

function targetsOf(schema: Columns, question: Question): Target[] {
  return byColumn(schema, goalsOf(question)).map(([position, goals]) => {
    const [target, ...others] = goals.map(({goal}) => targetOf(schema.columns[position]!, position, goal))
    const ends = ({value, upTo = value}: EncodedQuery['targets'][number]) => [value, upTo].join()
    if (others.some(other => ends(encodeTarget(other)) !== ends(encodeTarget(target!)))) {
      throw new InputError(
        `Column ${quote(target!.column.name)} can be in only one of ${option('near')}, ${option('min')} and ${option('max')}.`,
      )
    }
    return target!
  })
}

function preferredColumnsOf(schema: Columns, question: Question): Preference[] {
  return byColumn(schema, preferencesOf(question)).map(([position, lists]) => {
    const [column, values] = [schema.columns[position]!, lists.flatMap(({values}) => values)]
    if (values.length <= BOUNDS.values) return {position, column, values}
    throw new InputError(
      `${option('prefer')} lists ${values.length} values for column ${quote(column.name)}. The limit is ${BOUNDS.values}.`,
    )
  })
}

/** An option's value for each of the compared columns that it names, by position. */
function perColumn(
  schema: Columns,
  compared: readonly (Target | Preference)[],
  name: string,
  given: Record<string, string>,
) {
  const values = new Map<number, string>()
  for (const [typed, value] of Object.entries(given)) {
    // Under `run`, a column that is not asked about cannot be queried either, and this is the more helpful thing to say.
    const meant = schema.names[findName(schema.names, typed)]!
    const {position} = compared.find(({column}) => column.name === meant) ?? {}
    const naming = `${option(name)} names column ${quote(meant)}`
    if (position === undefined) throw new InputError(`${naming}, which is not in ${COMPARING}.`)
    if (values.has(position)) throw new InputError(`${naming} twice.`)
    values.set(position, value)
  }
  return values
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

const namesOf = (names: readonly string[] = []) => names.map(name => ({name}))

/** In the table's order: the servers see the positions, and the question's order would hint at which are `near`. */
function byColumn<Part extends {name: string}>(schema: Columns, parts: readonly Part[]): [number, Part[]][] {
  const groups = new Map<number, Part[]>()
  for (const part of parts) {
    const column = findColumn(schema, part.name)
    groups.set(column, [...(groups.get(column) ?? []), part])
  }
  return [...groups].sort(([a], [b]) => a - b)
}
