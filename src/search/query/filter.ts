/** Filters as users write them: `price<=6000`, `cut!=Fair`, `ward not in A,B`, `dx starts I21`. */

import {InputError} from '../../base/errors.js'
import {option} from '../../base/text/option-names.js'
import {matching} from '../../table/names.js'
import {quote} from '../../base/text/wording.js'
import {BOUNDS} from './header.js'

export const COMPARISONS = ['<', '<=', '=', '!=', '>=', '>'] as const
export const LISTS = ['in', 'not in'] as const
export type Operator = (typeof COMPARISONS)[number] | (typeof LISTS)[number] | 'starts'

export interface Filter {
  readonly name: string
  readonly operator: Operator
  /** A comparison has one. */
  readonly values: readonly string[]
}

/** A value in a query. A string keeps every digit. */
export type Value = string | number | bigint | boolean | Date

/** A filter that needs no quoting. */
export type FilterObject =
  | {readonly column: string; readonly operator: (typeof COMPARISONS)[number] | 'starts'; readonly value: Value}
  | {readonly column: string; readonly operator: (typeof LISTS)[number] | 'starts'; readonly values: readonly Value[]}

/** Whether the operator needs no order among a column's values. */
export const testsEquality = (operator: Operator): boolean => !/[<>]/.test(operator)

/** Whether the rows that pass are those without the values. */
export const excludes = (operator: Operator): boolean => operator === '!=' || operator === 'not in'

const QUOTED = String.raw`"(?<quoted>(?:[^"]|"")+)"`

/** The first operator ends the name, unless the name is in double quotes. So `income=<=50K` tests for `<=50K`. */
const COMPARISON = new RegExp(
  String.raw`^\s*(?:${QUOTED}\s*|(?<bare>[^<=>]+?))(?<operator>!=|<>|<=|>=|==|[<=>])(?<value>.*)$`,
  's',
)
const SPELLINGS: Record<string, Operator | undefined> = {'==': '=', '<>': '!='}

const LIST_OPERATOR = /(?<=\S\s+)(?:(?<not>not\s+)?in|(?<starts>starts(?:\s+with)?))(?=[\s("]|$)/gi
const LIST_ITEM = new RegExp(String.raw`\s*(?:${QUOTED}\s*|(?<bare>[^,"][^,]*|))(?:,|$)`, 'y')

/**
 * The filter that a text stands for. `time in hospital in 1,2` can be cut in two places, so the reading is the first one
 * that names a column. A comparison comes first, as in `time in hospital<=2`, and then lists by the length of the name.
 */
export function parseFilter(text: string, names: readonly string[] = []): Filter {
  const readings = [...asComparison(text), ...asLists(text).reverse()]
  const filter = readings.find(({name}) => matching(names, name).length > 0) ?? readings[0]
  if (!filter) {
    throw new InputError(
      `${option('where')} ${quote(text)} must be a column, then one of ${COMPARISONS.join(' ')} and a value, ` +
        'or "in", "not in" or "starts" and values with commas between them.',
    )
  }
  const {values} = filter
  // Without the names, a reading that looks wrong may not be the one that is meant.
  if (names.length === 0 && readings.length > 1) return filter
  if (values.some(value => value.trim() === '')) {
    throw new InputError(`${option('where')} ${quote(text)} has ${values.length > 1 ? 'an empty' : 'no'} value.`)
  }
  if (values.length > BOUNDS.values) {
    throw new InputError(
      `${option('where')} ${quote(text)} lists ${values.length} values. A list can have at most ${BOUNDS.values}.`,
    )
  }
  return filter
}

function asComparison(text: string): Filter[] {
  const {quoted, bare, operator = '', value = ''} = COMPARISON.exec(text)?.groups ?? {}
  const name = quoted === undefined ? bare?.trim() : unescaped(quoted)
  const unquoted = value.trim().replace(/^(["'])(.*)\1$/s, '$2')
  return name ? [{name, operator: SPELLINGS[operator] ?? (operator as Operator), values: [unquoted]}] : []
}

function asLists(text: string): Filter[] {
  return [...text.matchAll(LIST_OPERATOR)].flatMap(({0: words, index, groups}) => {
    const before = text.slice(0, index).trim()
    const quoted = new RegExp(`^${QUOTED}$`).exec(before)?.[1]
    const name = quoted === undefined ? before : unescaped(quoted)
    const values = listItems(text.slice(index + words.length).trim())
    const operator = groups?.['starts'] ? 'starts' : groups?.['not'] ? 'not in' : 'in'
    return values ? [{name, operator, values} as const] : []
  })
}

/** The values of a list, as in a line of CSV. SQL's brackets around it, and its single quotes, may stand. */
export function listItems(list: string): string[] | undefined {
  const text = list.replace(/^\(([^()]*)\)$/, '$1')
  const items = []
  LIST_ITEM.lastIndex = 0
  for (;;) {
    const item = LIST_ITEM.exec(text)
    if (!item) return undefined
    const {quoted, bare = ''} = item.groups!
    items.push(quoted === undefined ? bare.trim().replace(/^'(.*)'$/s, '$1') : unescaped(quoted))
    if (!item[0].endsWith(',')) return items
  }
}

const unescaped = (quoted: string) => quoted.replaceAll('""', '"')

export function valueText(value: Value): string {
  if (!(value instanceof Date)) return String(value)
  if (Number.isNaN(value.getTime())) throw new InputError('The query holds an invalid Date.')
  return value.toISOString()
}

/** The text that `parseFilter` reads as this filter, with quotes only where they may be needed. */
export function filterText(filter: FilterObject): string {
  const inQuotes = (text: string) => `"${text.replaceAll('"', '""')}"`
  const isPlain = (text: string) => /^[\p{L}\p{N}_.:+-]+$/u.test(text)
  const spelt = (text: string) => (isPlain(text) ? text : inQuotes(text))
  const name = spelt(filter.column)
  if (filter.operator === 'starts' || ('values' in filter && LISTS.includes(filter.operator))) {
    const values = 'values' in filter ? filter.values : [filter.value]
    return `${name} ${filter.operator} ${values.map(valueText).map(spelt).join(',')}`
  }
  if (!('value' in filter) || !COMPARISONS.includes(filter.operator)) {
    throw new InputError(
      `The filter on ${quote(filter.column)} needs one of ${COMPARISONS.join(' ')} and a value, or "in", "not in" or "starts" and values.`,
    )
  }
  const value = valueText(filter.value)
  return `${name}${filter.operator}${isPlain(value) ? value : `"${value}"`}`
}
