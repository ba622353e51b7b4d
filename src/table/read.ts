/** Reads a table: bytes, then records, then named columns, then a type for each column that can be queried. */

import {InputError} from '../base/errors.js'
import {option} from '../base/text/option-names.js'
import {summaryOf, withFacts} from './describe.js'
import {findName, matching} from './names.js'
import {checkedOptions, declaredNames, declaredOf, type TableOptions, type Usage} from './options.js'
import {layOut, type FileColumns} from './layout/layout.js'
import {readGrid, type TableSource} from './formats/source.js'
import {paddingNotice} from './row.js'
import type {FileColumn, FileTable, Table} from './table.js'
import {ColumnReader} from './values/column-reader.js'
import {MissingMarkers} from './values/notation.js'
import {canonical} from './values/text.js'
import {typeColumn, type Typed} from './values/typing.js'
import {count, list, quote} from '../base/text/wording.js'

export type {Table, TableOptions, TableSource}

export async function readTable(source: TableSource, given: TableOptions = {}, usage: Usage = {}): Promise<FileTable> {
  const options = checkedOptions(given)
  const {layout, missing, delimiter, nested} = await readLayout(source, options, usage)
  const {rows, place, hiddenRows} = layout
  const {kept, named, all} = select(layout, {...options, columns: columnsFor(layout, options, usage)}, nested)
  const names = kept.map(({name}) => name)
  const cells = kept.map(column => column.cells)

  const reader = new ColumnReader(kept, missing, options, delimiter)
  const typed = (named ?? kept).map((source): Typed & {source: FileColumn} => {
    const isMeant = (typed: string) => matching(names, typed).some(at => kept[at] === source)
    const request = {
      ...declaredOf(options, all, source.name),
      named: named !== undefined,
      model: usage.modelOf?.(source.name),
      ordered: usage.ordered?.some(isMeant),
      filteredOnly: usage.filteredOnly?.some(isMeant),
      dayStart: Object.entries(usage.dayStarts ?? {}).find(([name]) => isMeant(name))?.[1],
      place,
    }
    try {
      return {source, ...typeColumn(source, request, reader)}
    } catch (error) {
      if (!usage.onUntyped || !(error instanceof InputError) || named || request.order || request.kind) throw error
      usage.onUntyped(source.name, error.message)
      return {source, notice: `${error.message} Until then it cannot be queried.`}
    }
  })
  const summaries = typed.flatMap(({source, column}) => (column ? summaryOf(column, source.cells, missing) : []))
  const hiddenColumns = kept.filter(({hidden}) => hidden).map(({name}) => name)
  const hidden = hiddenIn({hiddenColumns, hiddenRows, place})
  return {
    rows,
    names,
    cells,
    columns: typed.flatMap(({source, column}) => (column ? withFacts(column, source.cells, missing) : [])),
    obstacles: new Map(typed.flatMap(({source, obstacle}) => (obstacle ? [[source.name, obstacle]] : []))),
    missing,
    place,
    fileColumns: layout.columns,
    hiddenRows,
    hiddenColumns,
    notices: [
      ...layout.notices,
      ...(hidden ? [`${hidden} What it hides is read too.`] : []),
      ...(summaries.length > 0 ? [`Columns to query: ${summaries.join(', ')}.`] : []),
      ...typed.flatMap(({notice}) => notice ?? []),
      ...paddingNotice({rows, names, cells, place}),
    ],
  }
}

/** Refuses a table that would release what its owner does not see in the spreadsheet. */
export function refuseHidden(table: FileTable): void {
  const hidden = hiddenIn(table)
  if (!hidden) return
  throw new InputError(
    `${hidden} Delete such rows, and name such columns in ${option('omit')}. Or pass ${option('includeHidden')}.`,
  )
}

function hiddenIn({
  hiddenColumns: columns = [],
  hiddenRows = [],
  place,
}: Pick<FileTable, 'hiddenColumns' | 'hiddenRows' | 'place'>) {
  const rows = hiddenRows.length > 0 && `${count(hiddenRows.length, 'row')}, from ${place(hiddenRows[0]!)} on`
  return (columns.length > 0 || rows) && `The sheet hides ${[list(columns), rows].filter(Boolean).join(' and ')}.`
}

/** The grid is held only in here, so it is freed before the columns are typed. */
async function readLayout(source: TableSource, options: TableOptions, usage: Usage) {
  const grid = await readGrid(source, options, usage)
  const keep = (options.keep ?? []).map(canonical)
  const both = options.missing?.find(marker => keep.includes(canonical(marker)))
  if (both !== undefined)
    throw new InputError(`${quote(both)} cannot be in both ${option('missing')} and ${option('keep')}.`)
  const markers = new Set([...(options.missing ?? []), ...grid.markers.filter(marker => !keep.includes(marker))])
  const missing = new MissingMarkers([...markers], keep)
  const layout = layOut(grid, missing, options, new Set([...keep, ...(usage.values ?? [])]))
  return {layout, missing, delimiter: grid.delimiter, nested: grid.keys !== undefined}
}

const columnsFor = ({columns}: FileColumns, options: TableOptions, {chooseColumns}: Usage) =>
  chooseColumns && columns.length > 0 ? chooseColumns(columns.map(({name}) => name)) : options.columns

/** The columns that the options name, in the file's order. */
function select(layout: FileColumns, options: TableOptions, nested: boolean) {
  const {columns, omit = [], only} = options
  // An empty list of records has no keys, so it has whichever columns are asked for.
  const asked = [...new Set([...(columns ?? []), ...(only ?? [])])].map(name => ({name, cells: []}))
  const all: readonly FileColumn[] = layout.rows === 0 && layout.columns.length === 0 ? asked : layout.columns
  const names = all.map(({name}) => name)
  const find = (typed: string): FileColumn => {
    try {
      return all[findName(names, typed)]!
    } catch (error) {
      // The cause may be a header that was missed, or the wrong sheet.
      throw new InputError([(error as InputError).message, ...layout.notices].join(' '))
    }
  }
  const withKeysUnder = (typed: string): FileColumn[] => {
    const isWithin = ({name}: FileColumn) => nested && name.toLowerCase().startsWith(`${typed.trim().toLowerCase()}.`)
    const isItself = ({name}: FileColumn) => name.toLowerCase() === typed.trim().toLowerCase()
    return all.some(isWithin) ? all.filter(column => isWithin(column) || isItself(column)) : [find(typed)]
  }

  // A join of two tables may have a column twice.
  const withRepeats = (column: FileColumn) => [column, ...all.filter(({repeats}) => repeats === column.name)]

  const [unwanted, allowed] = [
    new Set(omit.flatMap(withKeysUnder).flatMap(withRepeats)),
    new Set(only?.flatMap(withKeysUnder) ?? all),
  ]
  const isKept = (column: FileColumn) => allowed.has(column) && !unwanted.has(column)
  const kept = all.filter(isKept)
  if (kept.length === 0) throw new InputError(all.length > 0 ? 'Every column is omitted.' : 'The table has no columns.')

  const wanted = columns?.map(find)
  const both = wanted?.find(column => !isKept(column))
  if (both) {
    const why = unwanted.has(both) ? 'is omitted' : `is not in ${option('only')}`
    throw new InputError(`Column ${quote(both.name)} ${why}, so it cannot be queried.`)
  }
  declaredNames(options).forEach(find)
  return {kept, named: wanted && kept.filter(column => wanted.includes(column)), all: names}
}
