/** What a user can say about a file. Most of it is only needed where the file is ambiguous. */

import {z} from 'zod'
import {InputError} from '../base/errors.js'
import type {DateOrder} from './values/date.js'
import type {Censored} from './values/notation.js'
import type {TimeFields} from './values/time.js'

export interface TableOptions {
  /** The columns that can be queried. Default: all that can. */
  columns?: string[] | undefined
  /** Columns that never leave the owner, not even by name. */
  omit?: string[] | undefined
  /** Omits every column but these. */
  only?: string[] | undefined
  /** Columns of categories that only look like numbers or dates. */
  text?: string[] | undefined
  /** For each of these columns, its categories from low to high. */
  order?: Record<string, string[]> | undefined
  /** More markers for a missing cell, such as `-200`. */
  missing?: string[] | undefined
  /** Texts that are data, though they look like a missing cell, as `NA` does, or like the label of a row of totals. */
  keep?: string[] | undefined
  /** Whether `<0.01` is read as its limit or as a missing cell. */
  censored?: Censored | undefined
  /** Whether a row names the columns. Default: as the cells suggest. */
  header?: boolean | undefined
  /** One character, or `tab` or `space`. */
  delimiter?: string | undefined
  /** The decimal mark, `.` or `,`. */
  decimal?: string | undefined
  dateOrder?: DateOrder | undefined
  /** The first of the hundred years that a year of two digits falls in. Default: 1969. */
  century?: number | undefined
  /** Whether `22:31` is hours and minutes, or minutes and seconds. */
  timeFields?: TimeFields | undefined
  /** A text file's encoding, such as `shift_jis`. Default: Unicode, or else Windows-1252. */
  encoding?: string | undefined
  /** What the outer keys of a JSON object of objects are. */
  records?: 'rows' | 'columns' | undefined
  /** A workbook's sheet, by name. Default: the first that holds a table. */
  sheet?: string | undefined
}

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

const texts = (flag: string) => z.array(z.string(`${flag} takes text.`), `${flag} takes a list.`).optional()
const oneOf = <const Choice extends string>(flag: string, ...choices: Choice[]) =>
  z.enum(choices, `${flag} must be ${choices.join(' or ')}.`).optional()
const YEAR = '--century must be a year, such as 1930.'
const ORDER = '--order takes a list of categories for each column.'

/** The options as an upload stores them. */
export const tableOptionsShape = z.object({
  columns: texts('--columns'),
  omit: texts('--omit'),
  only: texts('--only'),
  text: texts('--text'),
  order: z.record(z.string(), z.array(z.string(ORDER), ORDER).min(1, ORDER), ORDER).optional(),
  missing: texts('--missing'),
  keep: texts('--keep'),
  censored: oneOf('--censored', 'limit', 'missing'),
  header: z.boolean('--header is true or false.').optional(),
  delimiter: z
    .string()
    .regex(
      /^(?:[^"\r\n]|\\t|tab|space)$/u,
      '--delimiter must be "tab", "space", or one character other than a quote or a line end.',
    )
    .optional(),
  decimal: z
    .string()
    .regex(/^[.,]$/, '--decimal must be "." or ",".')
    .optional(),
  dateOrder: oneOf('--date-order', 'dmy', 'mdy'),
  century: z.int(YEAR).min(1000, YEAR).max(9900, YEAR).optional(),
  timeFields: oneOf('--time-fields', 'hm', 'ms'),
  encoding: z.string('--encoding takes a name.').optional(),
  records: oneOf('--records', 'rows', 'columns'),
  sheet: z.string('--sheet takes a name.').optional(),
} satisfies Record<keyof TableOptions, z.ZodType>)

/** The table's options alone, out of any that a call takes. Bad ones are refused. */
export function checkedOptions(options: TableOptions): TableOptions {
  const {data, error} = tableOptionsShape.safeParse(options)
  if (error) throw new InputError(error.issues[0]!.message)
  return data
}

/** The options that name no column, and so can be applied before the columns are known. */
export function formatOptions(options: TableOptions): TableOptions {
  const naming = ['columns', 'omit', 'only', 'text', 'order']
  return Object.fromEntries(
    Object.entries(checkedOptions(options)).filter(([key, value]) => value !== undefined && !naming.includes(key)),
  )
}
