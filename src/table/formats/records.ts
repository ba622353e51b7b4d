/** Lays nested records out as cells. JSON and a program's own objects both take this way. */

import {InputError} from '../../base/errors.js'
import {NameBudget, type Grid} from '../layout/grid.js'
import {quote} from '../../base/text/wording.js'

/** A number, `true`, `false` or `null`, exactly as it was written. */
export class Literal {
  constructor(readonly text: string) {}
}

export type Nested = string | Literal | Nested[] | Fields
export type Fields = ReadonlyMap<string, Nested>

export const isFields = (value: Nested | undefined): value is Fields => value instanceof Map

/** Deeper than any table, and shallow enough for the stack. */
export const MAX_DEPTH = 64

/**
 * Adds records to a grid. A key is a column, and a key within a key is `outer.inner`. A list is one cell of JSON, unless
 * a name such as `items.0.price` reaches into it. Its positions are then keys.
 */
export class RecordWriter {
  readonly #columns = new Map<string, number>()
  readonly #budget = new NameBudget()
  #lists: boolean | undefined
  readonly #opened: ReadonlySet<string>

  /** @param typed the names of columns that the user typed */
  constructor(
    private readonly grid: Grid,
    typed: readonly string[],
  ) {
    const lists = typed.flatMap(name => Array.from(name.matchAll(/\.\d+(?=\.|$)/g), ({index}) => name.slice(0, index)))
    this.#opened = new Set(lists.map(name => name.trim().toLowerCase()))
  }

  /** Records are all objects, or all lists of cells. */
  add(record: Nested, line: number): void {
    this.#lists ??= Array.isArray(record)
    if (this.#lists && Array.isArray(record)) this.#addList(record, line)
    else if (!this.#lists && isFields(record)) this.addFields(record, line)
    else {
      const kind = this.#lists ? 'a list of cells' : 'an object'
      throw new InputError(`The record on ${this.grid.unit} ${line} must be ${kind}.`)
    }
  }

  addFields(fields: Fields, line: number): void {
    const keys = (this.grid.keys ??= [])
    const cells: string[] = []
    const visit = (inner: Fields | Nested[], prefix: string) => {
      for (const [key, value] of inner.entries()) {
        const name = prefix + String(key)
        if (isFields(value) || (Array.isArray(value) && this.#opened.has(name.toLowerCase()))) {
          visit(value, `${name}.`)
          continue
        }
        if (!this.#columns.has(name)) {
          this.#budget.spend(name, `${this.grid.unit} ${line}`)
          this.#columns.set(name, keys.push(name) - 1)
          if (Array.isArray(value) && this.grid.notices.length === 0) {
            this.grid.notices.push(
              `A list is one cell, unless a column is named by position, as in ${quote(`${name}.0`)}.`,
            )
          }
        }
        const column = this.#columns.get(name)!
        if (column in cells) throw new InputError(`The record on ${this.grid.unit} ${line} has ${quote(name)} twice.`)
        cells[column] = this.#cell(value, column)
      }
    }
    visit(fields, '')
    this.grid.add(cells, line)
  }

  #addList(values: readonly Nested[], line: number): void {
    this.grid.add(
      values.map((value, column) => this.#cell(value, column)),
      line,
    )
  }

  #cell(value: Nested, column: number): string {
    if (typeof value === 'string') return value
    const text = stringify(value)
    if (value instanceof Literal && text.includes('.')) this.grid.pointed.add(column)
    return text === 'null' ? '' : text
  }
}

function stringify(value: Nested): string {
  if (typeof value === 'string') return JSON.stringify(value)
  if (value instanceof Literal) return value.text
  if (Array.isArray(value)) return `[${value.map(stringify).join(',')}]`
  return `{${[...value].map(([key, inner]) => `${JSON.stringify(key)}:${stringify(inner)}`).join(',')}}`
}
