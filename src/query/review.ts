/** What only someone who holds the file can be told about a question. The servers and other clients must not know it. */

import {InputError} from '../errors.js'
import {parseFilter, type Filter} from './filter.js'
import {nearest} from '../table/names.js'
import {columnsOf, findColumn, type Question} from './question.js'
import type {Column} from '../table/schema.js'
import {cellsOf, lacksValue, type Table} from '../table/table.js'
import {canonical} from '../table/values/text.js'
import {count, list, quote} from '../text/wording.js'

/**
 * Notices of the rows that are left out for missing cells, and of categories that no row has. It comes before
 * `encodeQuestion`, which also refuses to order text, but cannot name the cell that made a column text.
 */
export function reviewQuestion(table: Table, question: Question): string[] {
  const columnFor = (name: string) => table.columns[findColumn(table, name)]!
  const filters = (question.where ?? []).map(parseFilter)
  const ranges = filters.filter(({operator}) => operator !== '=').map(({name}) => name)
  for (const name of [...columnsOf({...question, where: []}), ...ranges]) {
    const obstacle = table.obstacles.get(columnFor(name).name)
    if (obstacle) throw new InputError(`${obstacle} So it is text, which cannot be ordered.`)
  }
  return [
    ...leftOut(table, new Set(columnsOf(question).map(columnFor))),
    ...filters.flatMap(filter => unknownCategory(table, columnFor(filter.name), filter)),
  ]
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

function unknownCategory(table: Table, column: Column, {operator, value}: Filter): string[] {
  if (column.type !== 'text' || operator !== '=') return []
  const categories = [...new Set(cellsOf(table, column))].map(canonical).filter(text => !table.missing.has(text))
  if (categories.includes(canonical(value))) return []
  return [
    `No row has ${quote(value)} in column ${quote(column.name)}. The nearest is ${quote(nearest(categories, value)!)}.`,
  ]
}
