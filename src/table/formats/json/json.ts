/** JSON and JSON Lines: records one after another or in a list, or one object that holds the table. */

import {InputError} from '../../../base/errors.js'
import {Grid} from '../../layout/grid.js'
import {JsonCursor} from './json-cursor.js'
import {readDocument, type DocumentHints} from './json-document.js'
import {isFields, RecordWriter} from '../records.js'

export interface JsonHints extends DocumentHints {
  /** Whether the file's name says JSON Lines, so that a lone object is a record whatever it holds. */
  readonly byLines: boolean
}

export function readJson(text: string, hints: JsonHints): Grid {
  const cursor = new JsonCursor(text)
  // In a file of one line, a record is found by its number.
  const grid = new Grid(/[\r\n]/.test(text.trim()) ? 'line' : 'row')
  grid.description = 'JSON'
  const writer = new RecordWriter(grid, hints.typed)
  const addNext = () => {
    const line = grid.unit === 'line' ? cursor.line : grid.length + 1
    writer.add(cursor.value(), line)
  }

  if (/^(?:\s|\/\/.*[\r\n])*\[\s*[[{\]/]/.test(text.slice(0, 4096))) {
    cursor.skip('[')
    cursor.each(']', addNext)
    if (!cursor.at('')) throw new InputError(`More follows the list of records, on line ${cursor.line}.`)
    if (grid.length === 0) grid.keys = []
  } else if (!cursor.at('')) {
    const {line} = cursor
    const first = cursor.value()
    if (!hints.byLines && cursor.at('') && isFields(first)) return readDocument(first, hints)
    grid.description = 'JSON Lines'
    writer.add(first, line)
    while (!cursor.at('')) if (!cursor.skip(',')) addNext()
  }
  return grid
}
