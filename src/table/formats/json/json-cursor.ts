/**
 * Reads JSON one value at a time. `JSON.parse` would round numbers, keep only the last of two equal keys, and name no
 * line. Comments, a comma after the last item, and Python's `NaN` and `Infinity` are accepted.
 */

import {getHeapStatistics} from 'node:v8'
import {createScanner, type JSONScanner} from 'jsonc-parser'
import {InputError} from '../../../base/errors.js'
import {LIMITS} from '../../limits.js'
import {count, quote} from '../../../base/text/wording.js'
import {Literal, MAX_DEPTH, type Fields, type Nested} from '../records.js'

const LITERAL = /^(?:-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?|true|false|null|NaN|-?Infinity)$/

/** Shared, since a list of millions of them is short to write and would be large to hold. */
const NO_FIELDS: Fields = new Map()
const VALUES_BETWEEN_CHECKS = 2 ** 16

const tooLarge = (what: string) =>
  new InputError(`One JSON value ${what}, the limit. A bare list of records, or JSON Lines, is not held whole.`)

export class JsonCursor {
  readonly #scanner: JSONScanner
  /** The next token as it is written. It is empty at the end. */
  #token = ''
  /** Where the outermost value that is being read began. */
  #start = 0
  #values = 0

  constructor(private readonly text: string) {
    this.#scanner = createScanner(text, true)
    this.#advance()
  }

  get line(): number {
    return this.#scanner.getTokenStartLine() + 1
  }

  at(token: string): boolean {
    return this.#token === token
  }

  /** Steps over this token if it is next. */
  skip(token: string): boolean {
    return this.at(token) && this.#advance() === token
  }

  value(depth = 0): Nested {
    if (depth > MAX_DEPTH)
      throw new InputError(`The JSON on line ${this.line} is nested too deeply: the limit is ${MAX_DEPTH} levels.`)
    if (depth === 0) [this.#start, this.#values] = [this.#scanner.getTokenOffset(), 0]
    if (this.#scanner.getPosition() - this.#start > LIMITS.jsonValueLength) {
      throw tooLarge(`is longer than ${count(LIMITS.jsonValueLength, 'character')}`)
    }
    if (++this.#values % VALUES_BETWEEN_CHECKS === 0) checkMemory()
    if (this.#token.startsWith('"')) return this.#string()
    if (this.skip('[')) {
      const list: Nested[] = []
      this.each(']', () => {
        if (list.push(this.value(depth + 1)) > LIMITS.rows + 1) {
          throw tooLarge(`has a list of more than ${count(LIMITS.rows, 'item')}`)
        }
      })
      return list
    }
    if (this.skip('{')) return this.skip('}') ? NO_FIELDS : this.#fields(depth)
    // The scanner parts a minus from a word.
    const sign = this.skip('-') ? '-' : ''
    if (!LITERAL.test(sign + this.#token)) throw this.#expected('a value')
    return new Literal(sign + this.#advance())
  }

  /** Calls `read` at each item of the list or object that was just opened, and steps over its end. */
  each(end: ']' | '}', read: () => void): void {
    while (!this.skip(end)) {
      read()
      if (!this.skip(',') && !this.at(end)) throw this.#expected(`"," or "${end}"`)
    }
  }

  #fields(depth: number): Fields {
    const fields = new Map<string, Nested>()
    this.each('}', () => {
      if (!this.#token.startsWith('"')) throw this.#expected('a key in double quotes')
      const key = this.#string()
      if (key.length > LIMITS.nameLength) {
        throw new InputError(
          `A key on line ${this.line} is over the limit of ${count(LIMITS.nameLength, 'character')}.`,
        )
      }
      if (fields.has(key)) throw new InputError(`The object on line ${this.line} has ${quote(key)} twice.`)
      if (!this.skip(':')) throw this.#expected('":"')
      fields.set(key, this.value(depth + 1))
    })
    return fields
  }

  #string(): string {
    const error: number = this.#scanner.getTokenError()
    if (error !== 0) throw this.#expected('a well-formed string')
    const value = this.#scanner.getTokenValue()
    this.#advance()
    return value
  }

  /** Returns the token that it steps over. */
  #advance(): string {
    const passed = this.#token
    this.#scanner.scan()
    this.#token = this.text.slice(this.#scanner.getTokenOffset(), this.#scanner.getPosition())
    return passed
  }

  #expected(what: string): InputError {
    const where = `line ${this.line}, character ${this.#scanner.getTokenStartCharacter() + 1}`
    return new InputError(
      `Bad JSON on ${where}: expected ${what}, not ${this.at('') ? 'the end' : quote(this.#token)}.`,
    )
  }
}

/** A value takes up to fifty times its length, and a full heap ends the process without a word. The cells need room too. */
function checkMemory(): void {
  const {used_heap_size: used, heap_size_limit: limit} = getHeapStatistics()
  if (used > 0.6 * limit) throw tooLarge(`is too large for a heap of ${Math.round(limit / 2 ** 20)} MB`)
}
