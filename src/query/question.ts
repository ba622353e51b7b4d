/** Turns a question in the user's words into the fixed-width integers that the client splits between the servers. */

import {InputError} from '../errors.js'
import type {EncodedQuery} from '../table/encoded.js'
import {boundsOf, parseFilter} from './filter.js'
import {positionOf} from '../table/values/fixed-point.js'
import {findName} from '../table/names.js'
import {queryValue} from '../table/values/query-value.js'
import type {Column, Schema} from '../table/schema.js'
import {floorDivide} from '../table/values/decimal.js'
import {Missing} from '../table/values/notation.js'
import {list, quote} from '../text/wording.js'

export interface Question {
  /** For each of these columns, the value to be close to. */
  near?: Record<string, string> | undefined
  min?: string[] | undefined
  max?: string[] | undefined
  /** Filters such as `price<=6000`, which apply before the skyline. */
  where?: string[] | undefined
}

export type Goal = 'min' | 'max' | {near: string}

/** The columns that a question names, as typed. */
export function columnsOf(question: Question): string[] {
  const filtered = (question.where ?? []).map(parseFilter)
  return [...new Set([...goalsOf(question), ...filtered].map(({name}) => name))]
}

export function encodeQuestion(schema: Schema, schemaKey: Uint8Array, question: Question): EncodedQuery {
  const missing = new Missing(schema.missing)
  return {
    targets: byColumn(schema, goalsOf(question)).map(([column, goals]) => {
      const stored = schema.columns[column]!
      const values = new Set(goals.map(({goal}) => target(stored, goal)))
      if (values.size > 1) {
        throw new InputError(`Column ${quote(stored.name)} can be in only one of --near, --min and --max.`)
      }
      return {column, value: [...values][0]!}
    }),
    filters: byColumn(schema, (question.where ?? []).map(parseFilter)).map(([column, filters]) => ({
      column,
      ...boundsOf(schema.columns[column]!, filters, missing, schemaKey),
    })),
  }
}

/** The position among the queryable columns of the one that the user means. */
export function findColumn({names, columns}: Pick<Schema, 'names' | 'columns'>, typed: string): number {
  const name = names[findName(names, typed)]!
  const position = columns.findIndex(column => column.name === name)
  if (position >= 0) return position
  const others = columns.length > 0 ? ` These can: ${list(columns.map(column => column.name))}.` : ''
  throw new InputError(`Column ${quote(name)} cannot be queried in this table.${others}`)
}

export function goalsOf({near = {}, min = [], max = []}: Question): {name: string; goal: Goal}[] {
  const goals = [
    ...Object.entries(near).map(([name, value]) => ({name, goal: {near: value}})),
    ...min.map(name => ({name, goal: 'min' as const})),
    ...max.map(name => ({name, goal: 'max' as const})),
  ]
  if (goals.length === 0) throw new InputError('A query needs at least one --near, --min or --max.')
  return goals
}

/** In the table's order: the servers see the positions, and the question's order would hint at which are `--near`. */
function byColumn<Part extends {name: string}>(schema: Schema, parts: readonly Part[]): [number, Part[]][] {
  const groups = new Map<number, Part[]>()
  for (const part of parts) {
    const column = findColumn(schema, part.name)
    groups.set(column, [...(groups.get(column) ?? []), part])
  }
  return [...groups].sort(([a], [b]) => a - b)
}

/**
 * `Q = 2 * floor(2q) + [2q is not whole]`, clamped to w + 2 bits. Which of two integers is nearer to q depends only on
 * the side of their midpoint that q lies on. Q / 4 is q if that is a multiple of a half, and else lies strictly between
 * the same two halves, so `|4p - Q|` orders rows exactly as `|p - q|` does, however many decimals q has.
 */
function target(column: Column, goal: Goal): bigint {
  if (column.type === 'text') {
    throw new InputError(
      `Column ${quote(column.name)} holds text. --near, --min and --max need numbers, dates or times.`,
    )
  }
  const top = (4n << BigInt(column.width)) - 1n
  if (goal === 'min' || column.type === 'empty') return 0n
  if (goal === 'max') return top
  const {numerator, denominator} = positionOf(column, queryValue(column, goal.near))
  const value = 2n * floorDivide(2n * numerator, denominator) + ((2n * numerator) % denominator === 0n ? 0n : 1n)
  return value < 0n ? 0n : value > top ? top : value
}
