/** What only someone who holds the file can be told about a question. The servers and other clients must not know it. */

import {parseFilter, type Filter} from './filter.js'
import {nearest} from './names.js'
import {columnsOf, findColumn, type Question} from './question.js'
import type {Column} from './schema.js'
import {cellsOf, type Table} from './table.js'
import {canonical} from './values/text.js'
import {count, list, quote} from './wording.js'

/** Notices of the rows that are left out for missing cells, and of categories that no row has. */
export function reviewQuestion(table: Table, question: Question): string[] {
  const columnFor = (name: string) => table.columns[findColumn(table, name)]!
  return [
    ...leftOut(table, new Set(columnsOf(question).map(columnFor))),
    ...(question.where ?? [])
      .map(parseFilter)
      .flatMap(filter => unknownCategory(table, columnFor(filter.name), filter)),
  ]
}

function leftOut(table: Table, columns: ReadonlySet<Column>): string[] {
  const rows = new Set<number>()
  const names = new Set<string>()
  for (const column of columns) {
    cellsOf(table, column).forEach((cell, row) => {
      if (!lacksValue(table, column, cell)) return
      rows.add(row)
      names.add(column.name)
    })
  }
  if (rows.size === 0) return []
  return [`Left out ${count(rows.size, 'row')} of ${table.rows} for a missing cell in ${list([...names])}.`]
}

function lacksValue({missing}: Table, column: Column, cell: string): boolean {
  if (column.type === 'empty') return true
  // Only a marker that the user added can match a number by its value.
  const byValue = column.type === 'number' && missing.markers.length > 0
  return byValue ? missing.read(column, cell) === null : missing.has(cell.trim())
}

function unknownCategory(table: Table, column: Column, {operator, value}: Filter): string[] {
  if (column.type !== 'text' || operator !== '=') return []
  const categories = [...new Set(cellsOf(table, column))].map(canonical).filter(text => !table.missing.has(text))
  if (categories.includes(canonical(value))) return []
  return [
    `No row has ${quote(value)} in column ${quote(column.name)}. The nearest is ${quote(nearest(categories, value)!)}.`,
  ]
}
