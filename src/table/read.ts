/** Reads a table: bytes, then records, then named columns, then a type for each column that can be queried. */

import {InputError} from '../errors.js'
import {layOut, type FileColumn, type Layout} from './read/layout.js'
import {findName} from './names.js'
import {checkOptions, type TableOptions} from './options.js'
import {ColumnReader} from './values/reading.js'
import type {Column} from './schema.js'
import {readGrid, type TableSource} from './read/source.js'
import {lacksValue, type Table} from './table.js'
import {typeColumn} from './values/typing.js'
import {Missing} from './values/notation.js'
import {quote} from '../text/wording.js'

export type {Table, TableOptions, TableSource}

export async function readTable(source: TableSource, options: TableOptions = {}): Promise<Table> {
  checkOptions(options)
  const missing = new Missing(options.missing)
  const grid = await readGrid(source, options)
  const layout = layOut(grid, missing, options)
  const {rows, place} = layout
  const {kept, named, asText} = select(layout, options, grid.keys !== undefined)

  const reader = new ColumnReader(kept, missing, options, grid.delimiter)
  const typed = (named ?? kept).map(source => ({
    source,
    ...typeColumn(source, {named: named !== undefined, asText: asText.includes(source), place}, reader),
  }))
  const summaries = typed.flatMap(({source, column}) => (column ? summarise(column, source.cells, missing) : []))
  return {
    rows,
    names: kept.map(({name}) => name),
    cells: kept.map(({cells}) => cells),
    columns: typed.flatMap(({column}) => column ?? []),
    obstacles: new Map(typed.flatMap(({source, obstacle}) => (obstacle ? [[source.name, obstacle]] : []))),
    missing,
    place,
    notices: [
      ...layout.notices,
      ...(summaries.length > 0 ? [`Columns to query: ${summaries.join(', ')}.`] : []),
      ...typed.flatMap(({notice}) => notice ?? []),
    ],
  }
}

/** The columns that the options name, in the file's order. */
function select(layout: Layout, {columns, omit = [], text = []}: TableOptions, nested: boolean) {
  // An empty list of records has no keys, so it has whichever columns are asked for.
  const asked = [...new Set(columns)].map(name => ({name, cells: [], pointed: false}))
  const all = layout.rows === 0 && layout.columns.length === 0 ? asked : layout.columns
  const names = all.map(({name}) => name)
  const find = (typed: string): FileColumn => {
    try {
      return all[findName(names, typed)]!
    } catch (error) {
      // The cause may be a header that was missed, or the wrong sheet.
      throw new InputError([(error as InputError).message, ...layout.notices].join(' '))
    }
  }

  const omitted = omit.flatMap(typed => {
    const isWithin = ({name}: FileColumn) => nested && name.toLowerCase().startsWith(`${typed.trim().toLowerCase()}.`)
    const isItself = ({name}: FileColumn) => name.toLowerCase() === typed.trim().toLowerCase()
    return all.some(isWithin) ? all.filter(column => isWithin(column) || isItself(column)) : find(typed)
  })
  const kept = all.filter(column => !omitted.includes(column))
  if (kept.length === 0) throw new InputError(all.length > 0 ? 'Every column is omitted.' : 'The table has no columns.')

  const wanted = columns?.map(find)
  const both = wanted?.find(column => omitted.includes(column))
  if (both) throw new InputError(`Column ${quote(both.name)} is omitted, so it cannot be queried.`)
  return {kept, named: wanted && kept.filter(column => wanted.includes(column)), asText: text.map(find)}
}

/** Such as `"price" (numbers in €, decimal comma, 3 missing)`. */
function summarise(column: Column, cells: readonly string[], missing: Missing): string {
  const lacking = cells.reduce((sum, cell) => sum + Number(lacksValue(column, missing, cell)), 0)
  const traits = [
    {number: 'numbers', date: 'dates', time: 'times', text: 'text', empty: 'no values'}[column.type],
    column.type === 'number' && column.unit && `in ${column.unit}`,
    column.type === 'number' && column.decimal === ',' && 'decimal comma',
    column.type === 'number' && column.grouped && `${column.decimal === ',' ? 'points' : 'commas'} between thousands`,
    column.type === 'date' && column.order && `${column.order === 'dmy' ? 'day' : 'month'} first`,
    column.type === 'time' && column.form,
    column.type !== 'empty' && lacking > 0 && `${lacking} missing`,
  ]
  return `${quote(column.name)} (${traits.filter(Boolean).join(', ')})`
}
