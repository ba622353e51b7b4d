/** JSON and JSON Lines: records one after another or in a list, or one object that holds the table. */

import {InputError} from '../../errors.js'
import {Grid} from './grid.js'
import {list, quote} from '../../text/wording.js'
import {JsonCursor} from './json-cursor.js'
import {RecordWriter, type Fields, type Nested} from './records.js'

/** @param byLines whether the file's name says JSON Lines, so that a lone object is a record whatever it holds */
export function readJson(text: string, byLines: boolean): Grid {
  const cursor = new JsonCursor(text)
  // In a file of one line, a record is found by its number.
  const grid = new Grid(/[\r\n]/.test(text.trim()) ? 'line' : 'row')
  grid.description = 'JSON'
  const add = adderFor(grid)
  const addNext = () => {
    const line = grid.unit === 'line' ? cursor.line : grid.length + 1
    add(cursor.value(), line)
  }

  if (/^(?:\s|\/\/.*[\r\n])*\[\s*[[{\]/]/.test(text.slice(0, 4096))) {
    cursor.skip('[')
    cursor.each(']', addNext)
    if (!cursor.at('')) throw new InputError(`More follows the list of records, on line ${cursor.line}.`)
    if (grid.length === 0) grid.keys = []
  } else if (!cursor.at('')) {
    const {line} = cursor
    const first = cursor.value()
    if (!byLines && cursor.at('') && first instanceof Map) return readDocument(first)
    grid.description = 'JSON Lines'
    add(first, line)
    while (!cursor.at('')) if (!cursor.skip(',')) addNext()
  }
  return grid
}

/** Records are all objects, or all lists of cells. */
function adderFor(grid: Grid): (record: Nested, line: number) => void {
  const writer = new RecordWriter(grid)
  let lists: boolean | undefined
  return (record, line) => {
    lists ??= Array.isArray(record)
    if (lists && Array.isArray(record)) writer.addList(record, line)
    else if (!lists && record instanceof Map) writer.addFields(record, line)
    else throw new InputError(`The record on ${grid.unit} ${line} must be ${lists ? 'a list of cells' : 'an object'}.`)
  }
}

/** One object: a wrapper around the records as APIs send them, a table by columns as pandas writes it, or one record. */
function readDocument(document: Fields): Grid {
  const grid = new Grid('row')
  const wrapped = recordLists(document)
  const isWrapper = wrapped.length > 0 && !isByColumns(document)
  if (isWrapper && wrapped.length > 1) {
    throw new InputError(`The JSON holds several lists of records: ${list(wrapped.map(([key]) => key))}. Keep one.`)
  }
  const records = isWrapper ? wrapped[0]![1] : isByColumns(document) ? byRows(document) : [document]
  grid.description = isWrapper ? `the JSON under ${quote(wrapped[0]![0])}` : 'JSON'

  const names = document.get('columns')
  if (isWrapper && Array.isArray(names) && !(records[0] instanceof Map)) grid.keys = names.filter(isString)
  else if (records.length === 0) grid.keys = isWrapper ? [] : [...document.keys()]
  const add = adderFor(grid)
  records.forEach((record, index) => add(record, index + 1))
  return grid
}

const isString = (value: Nested) => typeof value === 'string'
const isRecord = (value: Nested) => value instanceof Map || Array.isArray(value)

/** The lists of records at any depth, by their paths. Empty lists count only if there is no other. */
function recordLists(document: Fields): [string, Nested[]][] {
  const under = (fields: Fields, prefix: string): [string, Nested[]][] =>
    [...fields].flatMap(([key, value]): [string, Nested[]][] => {
      if (value instanceof Map) return under(value, `${prefix}${key}.`)
      return Array.isArray(value) && value.every(isRecord) ? [[prefix + key, value]] : []
    })
  // A Table Schema describes the columns with a list of its own.
  const lists = under(document, '').filter(([path]) => path !== 'schema.fields')
  const filled = lists.filter(([, records]) => records.length > 0)
  return filled.length > 0 ? filled : lists.slice(0, 1)
}

/** Whether every key holds as many plain cells, in a list or under row numbers. */
function isByColumns(document: Fields): boolean {
  const sizes = [...document.values()].map(column => {
    const numbered = column instanceof Map && [...column.keys()].every(key => /^\d+$/.test(key))
    const cells = numbered ? [...column.values()] : column
    return Array.isArray(cells) && !cells.some(isRecord) ? cells.length : -1
  })
  return sizes.every(size => size >= 0 && size === sizes[0]) && (sizes.length > 1 || sizes[0] !== 0)
}

function byRows(document: Fields): Fields[] {
  const rows = new Map<string, Fields>()
  for (const [name, column] of document) {
    for (const [label, cell] of (column as Fields | Nested[]).entries()) {
      const row = rows.get(String(label)) ?? new Map<string, Nested>()
      rows.set(String(label), row.set(name, cell))
    }
  }
  return [...rows.values()]
}
