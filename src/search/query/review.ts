/** What a user should be told of a question that is valid, but may not be what was meant. */

import {InputError} from '../../base/errors.js'
import {option} from '../../base/text/option-names.js'
import {count, list, quote} from '../../base/text/wording.js'
import {matching, nearest} from '../../table/names.js'
import type {Usage} from '../../table/options.js'
import type {Column, Schema} from '../../table/schema.js'
import {cellsOf, lacksValue, type Table} from '../../table/table.js'
import {parseDate} from '../../table/values/date.js'
import {toFloat} from '../../table/values/decimal.js'
import {MissingMarkers} from '../../table/values/notation.js'
import {ColumnError} from '../../table/values/query-value.js'
import {comparedAs, folded} from '../../table/values/text.js'
import {parseTime} from '../../table/values/time.js'
import {excludes, filterText, parseFilter, testsEquality, type Filter} from './filter.js'
import {checkFilters, passingIntervals, prefixAdvice, type Coding} from './intervals.js'
import {columnsOf, filtersOf, findColumn, goalsOf, preferencesOf, requiredColumnsOf, type Question} from './question.js'

type TextColumn = Column & {type: 'text'}

const DAY = 86_400
const WILDCARD = /.\*$|\p{L}[\d.]*%$/u
/** For checks that compare no stored text. */
const ANY_KEY = new Uint8Array(32)

/** What a question says of how a file's cells are meant. */
export function usageOf(question: Question): Usage {
  const {where = [], near = {}, mean = []} = question
  const filters = where.map(text => parseFilter(text))
  const ordered = [...goalsOf(question), ...filters.filter(({operator}) => !testsEquality(operator))]
  const namesOf = (parts: readonly {name: string}[]) => parts.map(({name}) => name)
  const isAmong = (names: readonly string[], name: string) => matching(names, name).length > 0
  const hasZone = ({values}: Filter) => values.flatMap(endsOf).some(end => parseDate(end, 'dmy')?.offset !== undefined)
  const instants = [...columnsOf({...question, where: []}), ...namesOf(filters.filter(hasZone))]
  const dayStarts = Object.entries(near).flatMap(([name, range]) => {
    const [from, to] = endsOf(range)
      .map(end => parseTime(end))
      .map(time => (time ? toFloat(time) : NaN))
    const isOvernight = to! < from! && from! < DAY && !isAmong(namesOf(filters), name)
    return isOvernight ? [[name, (from! + to!) / 2] as const] : []
  })
  return {
    names: columnsOf(question),
    ordered: [...namesOf(ordered), ...mean],
    values: [...filters, ...preferencesOf(question)].flatMap(({values}) => values),
    filteredOnly: namesOf(filters).filter(name => !isAmong(instants, name)),
    dayStarts: Object.fromEntries(dayStarts),
  }
}

const endsOf = (range: string) => range.split('..').map(end => end.trim())

/** Runs a check against a table's schema, and adds to its refusal the cells at fault, which only the file's holder may see. */
export function namingCells<Result>(table: Table, check: () => Result): Result {
  try {
    return check()
  } catch (error) {
    const obstacle = error instanceof ColumnError && table.obstacles.get(error.column)
    throw obstacle ? new InputError(`${obstacle} ${error.message}`) : error
  }
}

/** What follows from the schema, which every client has. It lists categories only if the owner chose so. */
export function questionNotices(schema: Schema, schemaKey: Uint8Array, question: Question): string[] {
  const missing = MissingMarkers.of(schema)
  const onValues = listsOf(schema, question).flatMap(([column, filter]) => {
    if (column.figures?.categories) return unknownCategories(column, column.figures.categories, missing, filter)
    const wildcards = filter.values.filter(value => WILDCARD.test(value))
    return wildcards.map(value => `${quote(value)} is taken letter for letter. ${prefixAdvice(column, value)}`)
  })
  const onFilters = filtersOf(schema, question.where).flatMap(([position, filters]) =>
    contradiction({column: schema.columns[position]!, missing, schemaKey}, filters),
  )
  return [...onValues, ...onFilters]
}

/** The filters and preferences on columns of text. */
function listsOf(schema: Pick<Schema, 'names' | 'columns'>, question: Question): [TextColumn, Filter][] {
  const filters = (question.where ?? []).map(text => parseFilter(text, schema.names))
  return [...filters, ...preferencesOf(question)].flatMap(filter => {
    const column = schema.columns[findColumn(schema, filter.name)]!
    return column.type === 'text' ? [[column, filter] as [TextColumn, Filter]] : []
  })
}

/** Filters that each let some value pass, but none in common. */
function contradiction(coding: Coding, filters: readonly Filter[]): string[] {
  const passNone = (filters: readonly Filter[]) => passingIntervals(coding, filters).length === 0
  const values = filters.filter(({operator}) => operator === '=').flatMap(({values}) => values)
  if (!passNone(filters) || (values.length < 2 && filters.some(filter => passNone([filter])))) return []
  const {name} = coding.column
  const hint =
    values.length > 1 ? ` For any of these values, write: ${filterText({column: name, operator: 'in', values})}` : ''
  const overnight = coding.column.type === 'time' && !hint ? ` Over midnight, write: ${name} in 22:00..06:00` : ''
  return [`The filters on column ${quote(name)} can match nothing, since a row must pass them all.${hint}${overnight}`]
}

/**
 * What only someone who holds the file can be told: the rows that are left out for missing cells, and the categories that
 * no row has. It comes before `encodeQuestion`, which also refuses to order text, but cannot name the cell that made it so.
 */
export function reviewQuestion(table: Table, question: Question): string[] {
  const columnFor = (name: string) => table.columns[findColumn(table, name)]!
  const filters = (question.where ?? []).map(text => parseFilter(text, table.names))
  for (const {name} of [...goalsOf(question), ...filters.filter(({operator}) => !testsEquality(operator))]) {
    const column = columnFor(name)
    const obstacle = column.type === 'text' && table.obstacles.get(column.name)
    if (!obstacle) continue
    throw new InputError(
      `${obstacle} So it is text, which cannot be ordered. Give its categories an order with ${option('order')}.`,
    )
  }
  return [
    ...leftOut(table, new Set(requiredColumnsOf(question, table.names).map(columnFor))),
    ...listsOf(table, question).flatMap(([column, filter]) =>
      unknownCategories(column, new Set(cellsOf(table, column)), table.missing, filter),
    ),
  ]
}

/**
 * What the owner should be told of a grant's new filters, where a slip releases rows. Throws if they exclude a text that
 * no row has, or one that passes in another letter case, or if some cell may or may not pass them.
 */
export function reviewGrantFilters(table: Table, where: readonly string[]): string[] {
  const {missing} = table
  return filtersOf(table, where).flatMap(([position, filters]) => {
    const column = table.columns[position]!
    if (column.type !== 'text') {
      namingCells(table, () => checkFilters({column, missing, schemaKey: ANY_KEY}, filters))
      return []
    }
    const texts = new Set(Array.from(new Set(cellsOf(table, column)), cell => comparedAs(column, cell)))
    const excluded = filters.flatMap(({operator, values}) =>
      excludes(operator) ? values.map(value => comparedAs(column, value)) : [],
    )
    const byFolded = new Map(excluded.map(value => [folded(value), value]))
    for (const text of texts) {
      const value = byFolded.get(folded(text))
      if (value === undefined || excluded.includes(text) || missing.has(text)) continue
      throw new InputError(
        `${option('where')} excludes ${quote(value)}, but column ${quote(column.name)} has ${quote(text)}, which would pass: ` +
          'letter case counts. Exclude every spelling, or list with "in" the values that may pass.',
      )
    }
    return filters.flatMap(filter => {
      const unknown = unknownCategories(column, texts, missing, filter)
      if (unknown.length === 0 || !excludes(filter.operator)) return unknown
      throw new InputError(`${unknown[0]!} So ${option('where')} would withhold nothing by it.`)
    })
  })
}

function leftOut(table: Table, columns: ReadonlySet<Column>): string[] {
  const rows = new Set<number>()
  const names = new Set<string>()
  for (const column of columns) {
    cellsOf(table, column).forEach((cell, row) => {
      if (!lacksValue(column, table.missing, cell)) return
      rows.add(row)
      names.add(column.name)
    })
  }
  if (rows.size === 0) return []
  return [`Left out ${count(rows.size, 'row')} for a missing cell in ${list([...names])}.`]
}

/** Throws for a wildcard. A code that is spelt nearly alike means something else, so none is offered. */
function unknownCategories(
  column: TextColumn,
  cells: Iterable<string>,
  missing: MissingMarkers,
  {operator, values}: Filter,
): string[] {
  const categories = [...cells].filter(cell => !missing.has(cell.trim())).map(cell => comparedAs(column, cell))
  const isPrefix = operator === 'starts'
  const occurs = (value: string) => categories.some(text => (isPrefix ? text.startsWith(value) : text === value))
  const unknown = values.filter(value => !occurs(comparedAs(column, value)) && !missing.has(value.trim()))
  return unknown.map(value => {
    const none = `No row has ${isPrefix ? 'a code that starts with ' : ''}${quote(value)} in column ${quote(column.name)}.`
    if (WILDCARD.test(value)) throw new InputError(`${none} ${prefixAdvice(column, value)}`)
    const isCode = column.code ?? /\d/.test(value)
    const guess = nearest(
      categories.filter(text => !isCode || folded(text) === folded(value)),
      value,
    )
    return guess === undefined ? none : `${none} Did you mean ${quote(guess)}?`
  })
}
