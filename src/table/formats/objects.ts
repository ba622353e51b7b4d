/** Rows that a program passes as objects. A float counts as the shortest decimal that names it, so 0.1 is 0.1. */

import {InputError} from '../../base/errors.js'
import {Grid} from '../layout/grid.js'
import {isFields, Literal, MAX_DEPTH, RecordWriter, type Nested} from './records.js'

export function readObjects(rows: readonly unknown[], typed: readonly string[]): Grid {
  const grid = new Grid('row')
  grid.description = 'objects'
  grid.keys = []
  const writer = new RecordWriter(grid, typed)
  for (const [index, row] of rows.entries()) {
    const fields = nested(row, index + 1, 0)
    if (!isFields(fields)) throw new InputError(`Row ${index + 1} is not an object.`)
    writer.addFields(fields, index + 1)
  }
  return grid
}

function nested(value: unknown, row: number, depth: number): Nested {
  if (depth > MAX_DEPTH)
    throw new InputError(`Row ${row} holds itself, or is nested too deeply: the limit is ${MAX_DEPTH} levels.`)
  if (value === null || value === undefined) return new Literal('null')
  if (typeof value === 'string') return value
  if (typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean') {
    return new Literal(String(value))
  }
  if (typeof value !== 'object') throw new InputError(`Row ${row} holds a ${typeof value}, which no cell can.`)
  // Dates, and the decimals of database drivers, say how they are written.
  if ('toJSON' in value && typeof value.toJSON === 'function') {
    return nested((value as {toJSON(): unknown}).toJSON(), row, depth + 1)
  }
  if (Array.isArray(value)) return value.map(item => nested(item, row, depth + 1))
  const entries: [unknown, unknown][] = value instanceof Map ? [...value] : Object.entries(value)
  return new Map(entries.map(([key, inner]) => [String(key), nested(inner, row, depth + 1)]))
}
