/** One JSON object that holds a table: around a list of records as APIs send it, or in any orientation of pandas. */

import {InputError} from '../../../base/errors.js'
import {option} from '../../../base/text/option-names.js'
import {count, list, quote} from '../../../base/text/wording.js'
import {LIMITS} from '../../limits.js'
import {matching} from '../../names.js'
import {Grid} from '../../layout/grid.js'
import {isFields, Literal, RecordWriter, type Fields, type Nested} from '../records.js'

export interface DocumentHints {
  /** What the user said that the outer keys of an object of objects are. */
  readonly records?: 'rows' | 'columns' | undefined
  /** The names of columns that the user typed. */
  readonly typed: readonly string[]
}

/** A list of records, and the object that holds it. */
interface Found {
  readonly path: string
  readonly records: Nested[]
  readonly parent: Fields
}

/** Where columns are listed beside the records, and under which key of a descriptor its name is. */
const COLUMN_LISTS = [
  ...['columns', 'fields', 'cols', 'column_names', 'columnNames', 'columnHeaders', 'headers', 'header', 'meta'],
  ...['schema', 'schema.fields', 'meta.view.columns', 'metadata.columns', 'resultSetMetaData.rowType'],
]
const NAME_KEYS = ['name', 'Name', 'ColumnName', 'label', 'title', 'text', 'header', 'field', 'accessor', 'key', 'id']

export function readDocument(document: Fields, hints: DocumentHints): Grid {
  const grid = new Grid('row')
  grid.description = 'JSON'
  const writer = new RecordWriter(grid, hints.typed)
  let row = 0
  for (const record of recordsOf(document, hints, grid)) writer.add(record, ++row)
  if (row === 0) grid.keys ??= []
  return grid
}

function recordsOf(document: Fields, hints: DocumentHints, grid: Grid): Iterable<Nested> {
  if (hasListsOfCells(document)) {
    if ([...document.values()].every(cells => (cells as Nested[]).length === 0)) grid.keys = [...document.keys()]
    return transposed(document, false)
  }
  const found = recordLists(document)
  const lists = isKeyed(document, hints) && !wrapsOneList(document, found) ? [] : found
  if (lists.length > 1) {
    throw new InputError(`The JSON holds several lists of records: ${list(lists.map(({path}) => path))}. Keep one.`)
  }
  if (lists[0]) {
    grid.description = `the JSON under ${quote(lists[0].path)}`
    return underNames(lists[0], grid)
  }

  const inner = isKeyed(document, hints)
    ? []
    : [...document].filter(([, value]) => isFields(value) && isKeyed(value, hints))
  const [path, keyed = document] = inner.length === 1 ? (inner[0] as [string, Fields]) : []
  // The user may mean one record, whose columns are paths.
  const isOneRecord = !hints.records && hints.typed.some(name => pathStartsIn(document, name))
  if (!isKeyed(keyed, hints) || isOneRecord) return [document]
  const orientation = hints.records ?? orientationOf(keyed, hints.typed)
  grid.description = `${path === undefined ? 'JSON' : `the JSON under ${quote(path)}`} with ${orientation} for keys`
  return orientation === 'rows' ? keyedRows(keyed) : transposed(keyed, !areNumbers(innerKeys(keyed)))
}

const isRecord = (value: Nested) => isFields(value) || Array.isArray(value)
const areNumbers = (keys: readonly string[]) => keys.every(key => /^\d+$/.test(key))
const pathStartsIn = (document: Fields, name: string) =>
  name.includes('.') && isFields(document.get(name.split('.')[0]!))

/** Whether every key holds a list of as many plain cells. */
function hasListsOfCells(document: Fields): boolean {
  const sizes = [...document.values()].map(cells => (Array.isArray(cells) && !cells.some(isRecord) ? cells.length : -1))
  const isSplit = document.has('columns') && document.has('data') && sizes.includes(0)
  return !isSplit && sizes.every(size => size >= 0 && size === sizes[0]) && (sizes.length > 1 || sizes[0] !== 0)
}

/** Whether every key holds an object, and these have keys in common, as records or columns do. */
function isKeyed(fields: Fields, {records}: DocumentHints): boolean {
  const members = [...fields.values()]
  if (members.length === 0 || !members.every(isFields)) return false
  const [first, ...others] = members as [Fields, ...Fields[]]
  const hasCells = members.some(member => [...member.values()].some(cell => !isRecord(cell)))
  if (!hasCells) return members.length > 1 && members.every(({size}) => size === 0)
  if (records) return true
  if (others.length === 0) return areNumbers([...first.keys()]) || areNumbers([...fields.keys()])
  const sharing = others.filter(other => [...other.keys()].some(key => first.has(key)))
  return sharing.length >= others.length / 2
}

/** Whether only one member has the key under which the only list of records is. In keyed records, all would have it. */
function wrapsOneList(document: Fields, lists: readonly Found[]): boolean {
  const key = lists.length === 1 ? lists[0]!.path.split('.')[1] : undefined
  return key !== undefined && [...document.values()].filter(member => (member as Fields).has(key)).length === 1
}

/** The first of them, if they are very many. */
function innerKeys(keyed: Fields): string[] {
  const keys = new Set<string>()
  for (const member of keyed.values()) {
    for (const key of (member as Fields).keys()) if (keys.add(key).size > LIMITS.columns) return [...keys]
  }
  return [...keys]
}

/** The typed names tell, or else row numbers, or else that a column's cells are of one type and a row's are not. */
function orientationOf(keyed: Fields, typed: readonly string[]): 'rows' | 'columns' {
  const [outer, inner] = [[...keyed.keys()], innerKeys(keyed)]
  const has = (keys: readonly string[]) =>
    typed.some(name =>
      [name, name.split('.')[0]!].some(form => matching(keys.slice(0, LIMITS.columns), form).length > 0),
    )
  if (has(outer) !== has(inner)) return has(outer) ? 'columns' : 'rows'
  if (areNumbers(inner)) return 'columns'
  if (areNumbers(outer)) return 'rows'

  const members = [...keyed.values()].slice(0, 100) as Fields[]
  const typeOf = (cell: Nested | undefined) =>
    typeof cell === 'string' ? 'text' : cell instanceof Literal && cell.text !== 'null' ? /^[tf]/.test(cell.text) : []
  const isMixed = (cells: (Nested | undefined)[]) => new Set(cells.flatMap<string | boolean>(typeOf)).size > 1
  const mixedWithin = members.some(member => isMixed([...member.values()]))
  const mixedAcross = inner.some(key => isMixed(members.map(member => member.get(key))))
  if (mixedWithin !== mixedAcross) return mixedWithin ? 'rows' : 'columns'
  throw new InputError(
    `The JSON is an object of objects, whose keys ${list(outer.slice(0, 3))} could name rows or columns. ` +
      `Pass ${option('records', 'rows')} or ${option('records', 'columns')}.`,
  )
}

/** A name for the column of keys that no other column has. */
function nameForKeys(taken: readonly string[]): string {
  let name = 'id'
  while (matching(taken, name).length > 0) name = `outer ${name}`
  return name
}

/** Keys that only count the rows make no column. */
function* keyedRows(keyed: Fields): Generator<Fields> {
  const name = [...keyed.keys()].every((key, row) => key === String(row)) ? undefined : nameForKeys(innerKeys(keyed))
  for (const [key, record] of keyed) yield name ? new Map([[name, key], ...(record as Fields)]) : (record as Fields)
}

function* transposed(columns: Fields, withLabels: boolean): Generator<Fields> {
  if (columns.size > LIMITS.columns) {
    throw new InputError(`The JSON is over the limit of ${count(LIMITS.columns, 'column')}.`)
  }
  const all = [...columns] as [string, Fields | Nested[]][]
  const name = nameForKeys([...columns.keys()])
  const labels = new Set<string | number>()
  for (const [, column] of all) for (const label of column.keys()) labels.add(label)
  for (const label of labels) {
    const row = new Map<string, Nested>(withLabels ? [[name, String(label)]] : [])
    for (const [key, column] of all) {
      const cell = Array.isArray(column) ? column[label as number] : column.get(label as string)
      if (cell !== undefined) row.set(key, cell)
    }
    yield row
  }
}

/** The lists of records at any depth. Empty lists count only if there is no other. */
function recordLists(document: Fields): Found[] {
  const under = (parent: Fields, prefix: string): Found[] =>
    [...parent].flatMap(([key, value]): Found[] => {
      if (isFields(value)) return under(value, `${prefix}${key}.`)
      if (!Array.isArray(value) || !value.every(isRecord)) return []
      // Some APIs answer with a list of one table.
      const [only] = value.length === 1 ? value : []
      const tables = isFields(only) ? under(only, `${prefix}${key}.`).filter(found => columnList(found)) : []
      const isTable = tables.length > 0 && tables.some(({records}) => Array.isArray(records[0]))
      return isTable ? tables : [{path: prefix + key, records: value, parent}]
    })
  const lists = under(document, '')
  // Descriptors of the columns, and the index that pandas puts beside them, are lists too.
  const described = lists.filter(found => columnList(found))
  const aside = new Set(described.flatMap(found => [columnList(found), found.parent.get('index')]))
  const own = lists.filter(({records}) => !aside.has(records))
  const filled = own.filter(({records}) => records.length > 0)
  return filled.length > 0 ? filled : [...own.filter(found => described.includes(found)), ...own].slice(0, 1)
}

/** The list beside the records that names or describes their columns. */
function columnList({parent, records, path}: Found): Nested[] | undefined {
  if (COLUMN_LISTS.some(key => path === key || path.endsWith(`.${key}`))) return undefined
  const at = (key: string) =>
    key.split('.').reduce<Nested | undefined>((value, step) => (isFields(value) ? value.get(step) : undefined), parent)
  return COLUMN_LISTS.map(at).find(
    (columns): columns is Nested[] =>
      Array.isArray(columns) &&
      columns !== records &&
      columns.length > 0 &&
      columns.every(column => nameIn(column) !== undefined),
  )
}

/** Each entry is a name, whatever its type: one that was passed over would shift the rest. */
function nameIn(column: Nested): string | undefined {
  if (typeof column === 'string') return column
  if (column instanceof Literal) return column.text === 'null' ? '' : column.text
  if (Array.isArray(column)) return column.map(nameIn).filter(Boolean).join(' ')
  const names = NAME_KEYS.map(key => column.get(key)).filter(name => name !== undefined && !isRecord(name))
  return names.length > 0 ? (names.map(name => nameIn(name!)).find(Boolean) ?? '') : undefined
}

function* underNames(found: Found, grid: Grid): Generator<Nested> {
  const names = columnList(found)?.map(column => nameIn(column)!)
  const records = names ? found.records.map(unwrapped) : found.records
  if (names && !isFields(records[0])) grid.keys = names
  for (const [row, record] of records.entries()) {
    if (names && Array.isArray(record) && record.length > names.length) {
      throw new InputError(
        `Row ${row + 1} of the JSON has ${count(record.length, 'cell')} for ${count(names.length, 'name')}.`,
      )
    }
    yield record
  }
}

/** Google's APIs write a row as `{"f": [{"v": 1}, …]}`, or with `c` for `f`. */
function unwrapped(record: Nested): Nested {
  const cells = isFields(record) && record.size === 1 ? (record.get('f') ?? record.get('c')) : undefined
  return Array.isArray(cells) ? cells.map(cell => (isFields(cell) ? (cell.get('v') ?? '') : cell)) : record
}
