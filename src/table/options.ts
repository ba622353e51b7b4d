/** What a user can say about a file. Most of it is only needed where the file is ambiguous. */

import {z} from 'zod'
import {InputError} from '../base/errors.js'
import {checkOptions} from '../base/options/check.js'
import {flagsUnder, pick, texts, whole, type Options} from '../base/options/declare.js'
import {option} from '../base/text/option-names.js'
import {quote} from '../base/text/wording.js'
import {findName, matching} from './names.js'
import type {Column} from './schema.js'
import {isZone} from './values/zone.js'

const flag = flagsUnder('TABLE')
const column = (summary: string) => flag(texts, summary, {value: 'COL'})

export const ZONE = z.string().refine(isZone).describe('a time zone, such as Europe/Paris or +01:00')

/** How cells are written. They name no column, and so can be applied before the columns are known. */
export const READING = {
  missing: flag(texts, 'One more marker for a missing cell, such as -200.', {value: 'TEXT'}),
  keep: flag(texts, 'A marker such as NA that is a value, or the label of a row that is no total.', {value: 'TEXT'}),
  censored: flag(z.enum(['limit', 'beyond', 'missing']), 'Whether <0.01 is its limit, just beyond it, or missing.'),
  header: flag(z.boolean(), 'Whether the first row names the columns, where that is unclear.', {negatable: true}),
  delimiter: flag(
    z
      .string()
      .regex(/^(?:[^"\r\n]|\\t|tab|space)$/u)
      .describe('"tab", "space", or one character other than a quote or a line end'),
    'What sets cells apart, where that is unclear.',
    {value: 'C'},
  ),
  decimal: flag(
    z
      .string()
      .regex(/^[.,]$/)
      .describe('"." or ","'),
    'The decimal mark, where that is unclear.',
    {value: 'C'},
  ),
  dateOrder: flag(z.enum(['dmy', 'mdy']), 'How to read 03/04/2020.'),
  century: flag(
    whole(1000, 9900).describe('a year, such as 1930'),
    'The first of the hundred years that two-digit years fall in. Default: 1969.',
    {value: 'YEAR'},
  ),
  timeFields: flag(z.enum(['hm', 'ms']), 'Whether 22:31 is hours and minutes, or minutes and seconds.'),
  zone: flag(ZONE, 'The time zone of cells, and of days in a query, that name none.', {value: 'NAME'}),
  encoding: flag(z.string(), 'An encoding other than UTF-8, such as windows-1252.', {value: 'NAME'}),
  records: flag(z.enum(['rows', 'columns']), 'What the outer keys of a JSON object of objects are.'),
  sheet: flag(z.string(), 'The sheet of a workbook, or a named table in it. Default: the first that holds a table.', {
    value: 'NAME',
  }),
}

/** What a column holds, where its cells do not tell. */
export const TYPING = {
  text: column('A column of categories, each exactly as it is spelt, even if they look like numbers or dates.'),
  ignoreCase: column('A column of categories, whose letter case and width do not count.'),
  code: column('A column of codes of up to 16 ASCII characters, which "COL starts P" can filter.'),
  date: column('A column of dates that look like numbers, such as 20191230.'),
  number: column('A column of numbers that look like dates or codes.'),
  order: flag(
    z.record(z.string(), texts.min(1).describe('a list of categories')),
    "A column's categories from low to high. Put one with a comma in double quotes.",
    {value: 'COL=a,b,c', read: ordersOf},
  ),
  places: flag(
    z.record(z.string(), z.union([whole(0, 70), z.string().regex(/^(?:[1-6]?\d|70)$/)]).describe('0 to 70')),
    'Compare COL with N decimals, and round any cell that has more.',
    {value: 'COL=N'},
  ),
}

export const TABLE = {
  columns: flag(texts, 'The columns that can be queried. Default: all that can, or under run those in the query.', {
    value: 'A,B',
    commas: true,
  }),
  omit: column('A column that never leaves the owner, not even by name.'),
  only: flag(texts, 'Omit every column but these.', {value: 'A,B', commas: true}),
  ...TYPING,
  ...READING,
}

export type TableOptions = Options<typeof TABLE>

const KINDS = ['text', 'ignoreCase', 'code', 'date', 'number'] as const

/** What the options say of one column. */
export interface Declared {
  readonly kind?: (typeof KINDS)[number] | undefined
  readonly order?: readonly string[] | undefined
  readonly places?: number | undefined
}

export const declaredNames = (options: TableOptions): string[] => [
  ...KINDS.flatMap(kind => options[kind] ?? []),
  ...Object.keys({...options.order, ...options.places}),
]

export function declaredOf(options: TableOptions, names: readonly string[], name: string): Declared {
  const namesIt = (typed: string) => matching(names, typed).length > 0 && names[findName(names, typed)] === name
  const given = <Value>(record: Record<string, Value> = {}) =>
    Object.entries(record).filter(([typed]) => namesIt(typed))
  const [kinds, orders] = [KINDS.filter(kind => options[kind]?.some(namesIt)), given(options.order)]
  const rivals = [...kinds.filter(kind => orders.length === 0 || kind !== 'ignoreCase'), ...orders.map(() => 'order')]
  if (rivals.length > 1) {
    throw new InputError(`Column ${quote(name)} can be in only one of ${rivals.map(one => option(one)).join(' and ')}.`)
  }
  const places = given(options.places)[0]?.[1]
  return {kind: kinds[0], order: orders[0]?.[1], places: places === undefined ? undefined : Number(places)}
}

/** What was declared of the columns that a table keeps, unless a column is now declared otherwise. */
export function typesAfter(was: TableOptions, given: TableOptions, isKept: (name: string) => boolean): TableOptions {
  const stays = (now: string[]) => (name: string) => isKept(name) && matching(now, name).length === 0
  const merged = <Value>(now: string[], earlier: Record<string, Value> = {}, later: Record<string, Value> = {}) => ({
    ...Object.fromEntries(Object.entries(earlier).filter(([name]) => stays(now)(name))),
    ...later,
  })
  const [kinds, orders] = [KINDS.flatMap(kind => given[kind] ?? []), Object.keys(given.order ?? {})]
  const lists = KINDS.map(kind => {
    const earlier = was[kind]?.filter(stays(kind === 'ignoreCase' ? kinds : [...kinds, ...orders])) ?? []
    return [kind, [...earlier, ...(given[kind] ?? [])]] as const
  })
  const unordered = kinds.filter(name => !given.ignoreCase?.includes(name))
  return {
    ...Object.fromEntries(lists),
    order: merged([...unordered, ...orders], was.order, given.order),
    places: merged(Object.keys(given.places ?? {}), was.places, given.places),
  }
}

/** What will be done with a table, where that is known before the file is read. It can settle how cells are meant. */
export interface Usage {
  /** The columns that will be named. One such as `items.0.price` opens a list by position. */
  readonly names?: readonly string[]
  /** The columns whose order is needed. */
  readonly ordered?: readonly string[]
  /** The values of filters. */
  readonly values?: readonly string[]
  /** The columns that are only filtered, and by no value that names a time zone. */
  readonly filteredOnly?: readonly string[]
  /** For columns with a range over midnight: the second of the day that is furthest from it. */
  readonly dayStarts?: Readonly<Record<string, number>>
  /** The columns to type, where that takes the file's names to tell. They stand in for `columns`. */
  readonly chooseColumns?: ((names: string[]) => string[]) | undefined
  /** By its name in the file: a column whose type this one must have. */
  readonly modelOf?: (name: string) => Column | undefined
  /** With this, a column that no option names and that cannot be typed is left out of queries, and is no error. */
  readonly onUntyped?: ((name: string, reason: string) => void) | undefined
}

/** The options as an upload stores them. */
export const tableOptionsShape = z.object(TABLE)

/** The table's options alone, out of any that a call takes. Bad ones are refused. */
export const checkedOptions = (options: TableOptions): TableOptions => checkOptions(pick(TABLE, options), TABLE)

export const formatOptions = (options: TableOptions): TableOptions => pick(READING, checkedOptions(options))

/** The first `=` ends the name, unless the name is in double quotes. */
function ordersOf(typed: readonly string[]): Record<string, string[]> {
  const orders = new Map<string, string[]>()
  for (const text of typed) {
    const [, quoted, bare, list = ''] = /^\s*(?:"([^"]+)"\s*|([^=]+))=(.+)$/s.exec(text) ?? []
    const name = quoted ?? bare?.trim()
    if (!name)
      throw new InputError(`${option('order')} ${quote(text)} must be a column, = and its categories from low to high.`)
    if (orders.has(name)) throw new InputError(`${option('order')} names column ${quote(name)} twice.`)
    const items = `${list},`.matchAll(/\s*"((?:[^"]|"")*)"\s*,|([^,]*),/g)
    orders.set(
      name,
      Array.from(items, ([, inQuotes, plain]) => inQuotes?.replaceAll('""', '"') ?? plain!),
    )
  }
  return Object.fromEntries(orders)
}
