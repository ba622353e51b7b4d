/** Reads cells as their own file writes them. In a joint table that differs from owner to owner. */
import type {Column, Schema} from '../../table/schema.js'
import {encodeCell, positionOf} from '../../table/values/fixed-point.js'
import {MissingMarkers} from '../../table/values/notation.js'

/** The codes of texts are only compared with each other here. */
export const ANY_KEY = new Uint8Array(32)

export class CellReader {
  readonly #columns: ReadonlyMap<string, Column>
  readonly #missing: MissingMarkers

  constructor(own: Schema) {
    this.#columns = new Map(own.columns.map(column => [column.name, column]))
    this.#missing = MissingMarkers.of(own)
  }

  /** Nothing for a missing cell, or for text. */
  value(name: string, cell: string) {
    const column = this.#columns.get(name)
    return (column && 'scale' in column && this.#missing.read(column, cell)) || undefined
  }

  /** The integer that the servers compare, which is the same for all spellings of a value. */
  stored(column: Column, cell: string): bigint | undefined {
    if (!('scale' in column)) return encodeCell(column, this.#missing, ANY_KEY, cell)
    const value = this.value(column.name, cell)
    const position = value && positionOf(column, value)
    return position && position.numerator / position.denominator
  }
}

/** For each of an answer's rows, by its owner. */
export function readersOf(schema: Schema, sources: readonly {schema: Schema; owner?: string | undefined}[] = []) {
  const [usual, own] = [
    new CellReader(schema),
    new Map(sources.map(({owner, schema}) => [owner, new CellReader(schema)])),
  ]
  return ({owner}: {readonly owner?: string}) => own.get(owner) ?? usual
}
