/** Types a table anew from its cells, once rows have been added or changed. Each cell keeps the meaning that it had. */

import {InputError} from '../base/errors.js'
import {figuresOf, withFacts} from './describe.js'
import {declaredOf, type TableOptions} from './options.js'
import type {Column, Schema} from './schema.js'
import {cellsOf, type Table} from './table.js'
import {ColumnReader} from './values/column-reader.js'
import {FIRST_SHORT_YEAR} from './values/date.js'
import {equal} from './values/decimal.js'
import {MissingMarkers} from './values/notation.js'
import {Survey} from './values/survey.js'
import {typeColumn} from './values/typing.js'
import {quote} from '../base/text/wording.js'

type Cells = Table['cells']
type Place = Table['place']
type NumberColumn = Column & {type: 'number'}

/** A stored table as it is, from its cells in the order of `schema.names`. */
export function tableOf(schema: Schema, cells: Cells, place: Place): Table {
  const [{names}, missing] = [schema, MissingMarkers.of(schema)]
  const columns = schema.columns.map(column => ({
    ...withFacts(column, cellsOf({names, cells}, column), missing),
    ...(column.figures && {figures: column.figures}),
  }))
  return {rows: cells[0]?.length ?? 0, names, cells, columns, obstacles: new Map(), missing, place, notices: []}
}

/** A stored table that has lost rows. Its columns stay as they were, whichever cells showed their notation, with new figures. */
export function withFewerRows(earlier: Schema, cells: Cells, place: Place): Table {
  const table = tableOf(earlier, cells, place)
  const described = (column: Column) => (column.figures ? {...column, figures: figuresOf(table, column)} : column)
  return {...table, columns: table.columns.map(described)}
}

/**
 * A stored table with other rows. A column may get wider, finer or signed, and its figures are taken afresh. One that
 * can no longer be queried as it was is refused, with the cell at fault.
 * @param options those of the upload, which settle what the earlier cells did not need settled
 */
export function retypeTable(earlier: Schema, cells: Cells, options: TableOptions, place: Place): Table {
  const table = tableOf({...earlier, columns: []}, cells, place)
  const columns = earlier.columns.map(before => {
    const column = retypeColumn(table, before, options)
    return {...column, ...(before.figures && {figures: {}})}
  })
  return {...withFewerRows({...earlier, columns}, cells, place), notices: table.notices}
}

function retypeColumn(table: Table, before: Column, options: TableOptions): Column {
  const {missing, place} = table
  const source = {name: before.name, cells: cellsOf(table, before)}
  const reader = new ColumnReader([], missing, {...options, ...optionsOf(before, options)})
  const request = {...declaredOf(options, table.names, before.name), named: true, model: before, place}
  const {column = before, obstacle, notice} = typeColumn(source, request, reader)
  if (notice && column.twins && !before.twins) table.notices.push(notice)
  // A column that loses its last value keeps its type, for the rows to come.
  if (column.type === 'empty') return before
  if (column.type === 'date' && column.century === FIRST_SHORT_YEAR && !('century' in before)) delete column.century
  if (column.type === 'number' && before.type === 'number') return inEarlierUnit(table, before, column)
  if (!('scale' in before) || column.type === before.type) return column
  const row = source.cells.findIndex(cell => missing.read(before, cell) === undefined)
  if (source.cells.every(cell => missing.read(before, cell) === null)) return before
  // Units and durations are two ways to write a time, and a new cell may need the other.
  const isTime = (one: Column) => one.type === 'time' || (one.type === 'number' && one.measure === 'time')
  if (isTime(column) && isTime(before)) return column
  throw new InputError(obstacle ?? misfit(before, source.cells[Math.max(0, row)]!, place(Math.max(0, row))))
}

/** A column keeps its currency, or its mix of units, after the last cell that showed it has gone. */
function inEarlierUnit(table: Table, before: NumberColumn, column: NumberColumn): Column {
  const {unit, measure} = before
  if (unit && !measure && !column.unit && !column.measure) return {...column, unit}
  if (!measure || unit || (column.measure === measure && !column.unit)) return column
  const notation = {...column, measure}
  delete notation.unit
  const survey = new Survey(notation, cellsOf(table, column), table.missing)
  return survey.strays.length > 0 || survey.clash ? column : survey.column(column.name)
}

/** Refuses new rows whose text would mean something else in a stored table, as `1.250` does under a decimal comma. */
export function checkSameNotation(schema: Schema, added: Table): void {
  for (const own of added.columns) {
    const stored = schema.columns.find(({name}) => name === own.name)
    const isDecimal = own.type === 'number' && stored?.type === 'number' && isSettled(stored)
    const isDate = own.type === 'date' && stored?.type === 'date' && stored.order !== undefined
    if (!isDecimal && !isDate) continue
    const other = {...own, ...(stored.type === 'number' ? {decimal: stored.decimal} : {order: stored.order})}
    for (const [row, cell] of cellsOf(added, own).entries()) {
      const [meant, read] = [added.missing.read(own, cell), added.missing.read(other, cell)]
      if (meant && !(read && equal(meant, read))) throw new InputError(misfit(stored, cell, added.place(row)))
    }
  }
}

const isSettled = ({scale, grouped, measure, mantissa}: NumberColumn) =>
  scale > 0 || grouped || measure !== undefined || mantissa !== undefined

const misfit = ({name}: Column, cell: string, place: string) =>
  `Column ${quote(name)} has ${quote(cell.trim())} on ${place}, which is not written as the table's other cells are.`

/** The flags that would have a column read as it was. Whole numbers say nothing of the decimal mark. */
function optionsOf(column: Column, {century}: TableOptions): TableOptions {
  const told: TableOptions =
    column.type === 'number'
      ? {decimal: isSettled(column) ? column.decimal : undefined, censored: column.censored}
      : column.type === 'date'
        ? {dateOrder: column.order, century: column.century ?? century ?? FIRST_SHORT_YEAR}
        : {timeFields: column.type === 'time' ? column.twoFields : undefined}
  return Object.fromEntries(Object.entries<unknown>(told).filter(([, value]) => value !== undefined))
}
