/** How a file is read and encrypted. */
import {Flags, type Interfaces} from '@oclif/core'
import {ENGINES} from '../../src/query/choices.js'
import {argument, commaSeparated, repeatable} from './kinds.js'

const helpGroup = 'TABLE'

export const fileArgument = argument('A CSV, TSV, xlsx, JSON or JSON Lines file, or - for standard input.')

export const readingFlags = {
  missing: repeatable('One more marker for a missing cell, such as -200.', 'TEXT', helpGroup),
  header: Flags.boolean({
    summary: 'Whether the first row names the columns, where that is unclear.',
    allowNo: true,
    helpGroup,
  }),
  delimiter: Flags.string({summary: 'What sets cells apart, where that is unclear.', helpValue: 'C', helpGroup}),
  decimal: Flags.string({summary: 'The decimal mark, where that is unclear.', helpValue: 'C', helpGroup}),
  'date-order': Flags.option({options: ['dmy', 'mdy'] as const})({summary: 'How to read 03/04/2020.', helpGroup}),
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
  text: repeatable('A column of categories that look like numbers or dates.', 'COL', helpGroup),
  ...readingFlags,
}

export function readingOptions(flags: Interfaces.InferredFlags<typeof readingFlags>) {
  const {missing, delimiter, decimal, sheet} = flags
  // oclif leaves a boolean that was not given undefined, though its types say otherwise.
  const header = flags.header as boolean | undefined
  return {missing, header, delimiter, decimal, dateOrder: flags['date-order'], sheet}
}

export function tableOptions(flags: Interfaces.InferredFlags<typeof tableFlags>) {
  const {engine, omit, text} = flags
  return {engine, columns: commaSeparated(flags.columns), omit, text, ...readingOptions(flags)}
}
