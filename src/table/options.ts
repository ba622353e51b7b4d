/** What a user can say about a file. Most of it is only needed where the file is ambiguous. */

import {z} from 'zod'
import {InputError} from '../base/errors.js'
import {checkOptions} from '../base/options/check.js'
import {flagsUnder, pick, texts, whole, type Options} from '../base/options/declare.js'
import {option} from '../base/text/option-names.js'
import {quote} from '../base/text/wording.js'

const flag = flagsUnder('TABLE')

/** How cells are written. They name no column, and so can be applied before the columns are known. */
export const READING = {
  missing: flag(texts, 'One more marker for a missing cell, such as -200.', {value: 'TEXT'}),
  keep: flag(texts, 'A marker such as NA that is a value, or the label of a row that is no total.', {value: 'TEXT'}),
  censored: flag(z.enum(['limit', 'missing']), 'How to read <0.01 or >90.'),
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
  encoding: flag(z.string(), 'A legacy encoding, such as shift_jis.', {value: 'NAME'}),
  records: flag(z.enum(['rows', 'columns']), 'What the outer keys of a JSON object of objects are.'),
  sheet: flag(z.string(), 'The sheet of a workbook. Default: the first that holds a table.', {value: 'NAME'}),
}

export const TABLE = {
  columns: flag(texts, 'The columns that can be queried. Default: all that can, or under run those in the query.', {
    value: 'A,B',
    commas: true,
  }),
  omit: flag(texts, 'A column that never leaves the owner, not even by name.', {value: 'COL'}),
  only: flag(texts, 'Omit every column but these.', {value: 'A,B', commas: true}),
  text: flag(texts, 'A column of categories that look like numbers or dates.', {value: 'COL'}),
  order: flag(
    z.record(z.string(), texts.min(1).describe('a list of categories')),
    "A column's categories from low to high. Put one with a comma in double quotes.",
    {value: 'COL=a,b,c', read: ordersOf},
  ),
  ...READING,
}

export type TableOptions = Options<typeof TABLE>

/** What a question does with the table, where one is known before the file is read. It can settle how cells are meant. */
export interface Usage {
  /** The columns whose order it needs. */
  readonly ordered: readonly string[]
  /** The values of its filters. */
  readonly values: readonly string[]
  /** The columns that it names, where that takes the file's names to tell. They stand in for `columns`. */
  readonly chooseColumns?: ((names: string[]) => string[]) | undefined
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
