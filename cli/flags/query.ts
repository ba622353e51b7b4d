/** What a query asks, and how it runs. */
import {Flags, type Interfaces} from '@oclif/core'
import type {QueryOptions} from '../../api/index.js'
import {MERGES} from '../../src/search/query/choices.js'
import {PROTOCOLS} from '../../src/search/query/modes.js'
import {InputError} from '../../src/base/errors.js'
import {quote} from '../../src/base/text/wording.js'
import {repeatable} from './kinds.js'

const helpGroup = 'QUERY'

const whole = (summary: string) => Flags.integer({summary, helpValue: 'K', helpGroup})

export const queryFlags = {
  near: repeatable('Prefer rows whose COL is close to VALUE, or to the range LO..HI.', 'COL=VALUE', helpGroup),
  min: repeatable('Prefer rows whose COL is low.', 'COL', helpGroup),
  max: repeatable('Prefer rows whose COL is high.', 'COL', helpGroup),
  where: repeatable(
    'Keep only the rows that pass, before the skyline. Use <, <=, =, !=, >=, >, "in A,B" or "not in A,B".',
    "'COL>=V'",
    helpGroup,
  ),
  by: repeatable('Give each value of COL a skyline of its own.', 'COL', helpGroup),
  top: whole('Return, in place of the skyline, the K rows with the least sum of scaled distances, best first.'),
  scale: repeatable(
    'For --top: S of COL counts as one unit. sd is its standard deviation. Default: 1.',
    'COL=S',
    helpGroup,
  ),
  'hide-columns': Flags.boolean({
    summary: 'Keep from the servers which columns are compared, filtered or grouped. This takes longer.',
    helpGroup,
  }),
  band: whole('Return the rows that fewer than K others dominate. Default: 1, the skyline.'),
  limit: whole('Return some K rows of the answer, and say whether more exist.'),
  pad: whole("Run a multiple of K rounds, so that the servers learn the answer's size only roughly."),
  protocol: Flags.option({options: PROTOCOLS})({
    summary: 'Default: fssp. The others are faster, and show the servers more.',
    helpGroup,
  }),
  partitions: Flags.string({
    summary: 'Split the rows into N partitions, which can run side by side. This shows the servers more.',
    helpValue: 'N|auto',
    helpGroup,
  }),
  merge: Flags.option({options: MERGES})({
    summary: "Merge the partitions' results once they hold enough rows, or two by two. Default: lazy.",
    helpGroup,
  }),
  timeout: Flags.string({summary: 'Give up after this long, with exit 4.', helpValue: 'SECONDS', helpGroup}),
}

export function queryOptions(flags: Interfaces.InferredFlags<typeof queryFlags>): QueryOptions {
  const {min, max, where, by, top, band, limit, pad, protocol, merge} = flags
  const timeout = flags.timeout === undefined ? undefined : Number(flags.timeout)
  const partitions = flags.partitions === undefined ? undefined : partitionsOf(flags.partitions)
  const [near, scale] = [pairsOf('--near', flags.near), pairsOf('--scale', flags.scale)]
  const question = {near, min, max, where, by, top, scale, hideColumns: flags['hide-columns']}
  return {...question, band, limit, pad, protocol, partitions, merge, timeout}
}

function partitionsOf(text: string): number | 'auto' {
  if (text === 'auto') return text
  if (/^\d+$/.test(text)) return Number(text)
  throw new InputError(`--partitions takes a whole number or "auto", not ${quote(text)}.`)
}

function pairsOf(flag: string, pairs: readonly string[] = []): Record<string, string> {
  const values = new Map<string, string>()
  for (const pair of pairs) {
    // A column's name may hold an equals sign. No number or date does, and a category only as in `<=50K`.
    const [, column, value] = /^(.*[^<>])=(.+)$/s.exec(pair) ?? /^(.+)=(.+)$/s.exec(pair) ?? []
    if (column === undefined || value === undefined)
      throw new InputError(`${flag} takes COL=VALUE, not ${quote(pair)}.`)
    if (values.has(column)) throw new InputError(`${flag} names column ${quote(column)} twice.`)
    values.set(column, value)
  }
  return Object.fromEntries(values)
}
