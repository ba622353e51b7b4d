/** How a file is read and encrypted. */
import {Flags, type Interfaces} from '@oclif/core'
import {InputError} from '../../src/base/errors.js'
import {ENGINES} from '../../src/search/query/choices.js'
import {quote} from '../../src/base/text/wording.js'
import {argument, commaSeparated, repeatable} from './kinds.js'

const helpGroup = 'TABLE'

export const fileArgument = argument(
  'A CSV, TSV, xlsx, JSON, JSON Lines or Parquet file, which may be gzipped, or - for standard input.',
)

export const readingFlags = {
  missing: repeatable('One more marker for a missing cell, such as -200.', 'TEXT', helpGroup),
  keep: repeatable('A marker such as NA that is a value, or the label of a row that is no total.', 'TEXT', helpGroup),
  censored: Flags.option({options: ['limit', 'missing'] as const})({summary: 'How to read <0.01 or >90.', helpGroup}),
  header: Flags.boolean({
    summary: 'Whether the first row names the columns, where that is unclear.',
    allowNo: true,
    helpGroup,
  }),
  delimiter: Flags.string({summary: 'What sets cells apart, where that is unclear.', helpValue: 'C', helpGroup}),
  decimal: Flags.string({summary: 'The decimal mark, where that is unclear.', helpValue: 'C', helpGroup}),
  'date-order': Flags.option({options: ['dmy', 'mdy'] as const})({summary: 'How to read 03/04/2020.', helpGroup}),
  century: Flags.integer({
    summary: 'The first of the hundred years that two-digit years fall in. Default: 1969.',
    helpValue: 'YEAR',
    helpGroup,
  }),
  'time-fields': Flags.option({options: ['hm', 'ms'] as const})({
    summary: 'Whether 22:31 is hours and minutes, or minutes and seconds.',
    helpGroup,
  }),
  encoding: Flags.string({summary: 'A legacy encoding, such as shift_jis.', helpValue: 'NAME', helpGroup}),
  records: Flags.option({options: ['rows', 'columns'] as const})({
    summary: 'What the outer keys of a JSON object of objects are.',
    helpGroup,
  }),
  sheet: Flags.string({summary: 'The sheet of a workbook.', helpValue: 'NAME', helpGroup}),
}

export const tableFlags = {
  engine: Flags.option({options: ENGINES})({
    summary: "Default: shares. paillier is the paper's, and far slower.",
    helpGroup,
  }),
  columns: repeatable(
    'The columns that can be queried. Default: all that can, or under run those in the query.',
    'A,B',
    helpGroup,
  ),
  omit: repeatable('A column that never leaves the owner.', 'COL', helpGroup),
  only: repeatable('Omit every column but these.', 'A,B', helpGroup),
  text: repeatable('A column of categories that look like numbers or dates.', 'COL', helpGroup),
  order: repeatable(
    "A column's categories from low to high. Put one with a comma in double quotes.",
    'COL=a,b,c',
    helpGroup,
  ),
  ...readingFlags,
}

export function readingOptions(flags: Interfaces.InferredFlags<typeof readingFlags>) {
  const {missing, keep, censored, delimiter, decimal, century, encoding, records, sheet} = flags
  // oclif leaves a boolean that was not given undefined, though its types say otherwise.
  const header = flags.header as boolean | undefined
  const [dateOrder, timeFields] = [flags['date-order'], flags['time-fields']]
  return {missing, keep, censored, header, delimiter, decimal, dateOrder, century, timeFields, encoding, records, sheet}
}

export function tableOptions(flags: Interfaces.InferredFlags<typeof tableFlags>) {
  const {engine, omit, text} = flags
  const [columns, only] = [commaSeparated(flags.columns), commaSeparated(flags.only)]
  return {engine, columns, omit, only, text, order: flags.order && ordersOf(flags.order), ...readingOptions(flags)}
}

/** The first `=` ends the name, unless the name is in double quotes. */
function ordersOf(typed: readonly string[]): Record<string, string[]> {
  const orders = new Map<string, string[]>()
  for (const text of typed) {
    const [, quoted, bare, list = ''] = /^\s*(?:"([^"]+)"\s*|([^=]+))=(.+)$/s.exec(text) ?? []
    const name = quoted ?? bare?.trim()
    if (!name) throw new InputError(`--order ${quote(text)} must be a column, = and its categories from low to high.`)
    if (orders.has(name)) throw new InputError(`--order names column ${quote(name)} twice.`)
    const items = `${list},`.matchAll(/\s*"((?:[^"]|"")*)"\s*,|([^,]*),/g)
    orders.set(
      name,
      Array.from(items, ([, inQuotes, plain]) => inQuotes?.replaceAll('""', '"') ?? plain!),
    )
  }
  return Object.fromEntries(orders)
}
