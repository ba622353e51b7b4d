/** What a user should be told of a question that is valid, but may not be what was meant. */

import {InputError} from '../../base/errors.js'
import {option} from '../../base/text/option-names.js'
import {nearest} from '../../table/names.js'
import type {Column, Schema} from '../../table/schema.js'
import {cellsOf, lacksValue, type Table} from '../../table/table.js'
import {MissingMarkers} from '../../table/values/notation.js'
import {canonical} from '../../table/values/text.js'
import {count, list, quote} from '../../base/text/wording.js'
import {excludes, filterText, parseFilter, testsEquality, type Filter} from './filter.js'
import {passingIntervals, type Coding} from './intervals.js'
import {columnsOf, filtersOf, findColumn, goalsOf, type Question} from './question.js'

/** What follows from the schema, which every client has. It lists categories only if the owner chose so. */
export function questionNotices(schema: Schema, schemaKey: Uint8Array, {where}: Question): string[] {
  const missing = MissingMarkers.of(schema)
  return filtersOf(schema, where).flatMap(([position, filters]) => {
    const column = schema.columns[position]!
    const categories = column.type === 'text' && column.figures?.categories
    return [
      ...(categories ? filters.flatMap(filter => unknownCategories(column, categories, missing, filter)) : []),
      ...contradiction({column, missing, schemaKey}, filters),
    ]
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
  return [`The filters on column ${quote(name)} can match nothing, since a row must pass them all.${hint}`]
}

/**
 * What only someone who holds the file can be told: the rows that are left out for missing cells, and the categories that
 * no row has. It comes before `encodeQuestion`, which also refuses to order text, but cannot name the cell that made it so.
 */
export function reviewQuestion(table: Table, question: Question): string[] {
  const columnFor = (name: string) => table.columns[findColumn(table, name)]!
  const filters = (question.where ?? []).map(text => parseFilter(text, table.names))
  for (const {name} of [...goalsOf(question), ...filters.filter(({operator}) => !testsEquality(operator))]) {
    const obstacle = table.obstacles.get(columnFor(name).name)
    if (obstacle)
      throw new InputError(
        `${obstacle} So it is text, which cannot be ordered. Give its categories an order with ${option('order')}.`,
      )
  }
  return [
    ...leftOut(table, new Set(columnsOf(question, table.names).map(columnFor))),
    ...filters.flatMap(filter => {
      const column = columnFor(filter.name)
      return column.type === 'text'
        ? unknownCategories(column, new Set(cellsOf(table, column)), table.missing, filter)
        : []
    }),
  ]
}

/**
 * What the owner should be told of a grant's filters, where a slip releases rows. Throws if they exclude a text, and let
 * the same text in another letter case pass.
 */
export function reviewGrantFilters(table: Table, where: readonly string[]): string[] {
  return filtersOf(table, where).flatMap(([position, filters]) => {
    const column = table.columns[position]!
    if (column.type !== 'text') return []
    const texts = new Set(Array.from(new Set(cellsOf(table, column)), canonical))
    const excluded = filters.flatMap(({operator, values}) => (excludes(operator) ? values.map(canonical) : []))
    const byLowerCase = new Map(excluded.map(value => [value.toLowerCase(), value]))
    for (const text of texts) {
      const value = byLowerCase.get(text.toLowerCase())
      if (value === undefined || excluded.includes(text) || table.missing.has(text)) continue
      throw new InputError(
        `${option('where')} excludes ${quote(value)}, but column ${quote(column.name)} has ${quote(text)}, which would pass: ` +
          'letter case counts. Exclude every spelling, or list with "in" the values that may pass.',
      )
    }
    return filters.flatMap(filter => unknownCategories(column, texts, table.missing, filter))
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

function unknownCategories(
  {name}: Column,
  cells: Iterable<string>,
  missing: MissingMarkers,
  {values}: Filter,
): string[] {
  const categories = Array.from(cells, canonical).filter(text => !missing.has(text))
  return values
    .filter(value => !categories.includes(canonical(value)) && !missing.has(canonical(value)))
    .map(value => {
      const hint = categories.length > 0 ? ` Did you mean ${quote(nearest(categories, value)!)}?` : ''
      return `No row has ${quote(value)} in column ${quote(name)}.${hint}`
    })
}
