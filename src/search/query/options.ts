/** What a query asks, and how it runs. */
import {z} from 'zod'
import {flagsUnder, texts, whole} from '../../base/options/declare.js'
import {option} from '../../base/text/option-names.js'
import {MERGES} from './choices.js'
import type {FilterObject} from './filter.js'
import {BOUNDS} from './header.js'
import {PROTOCOLS} from './modes.js'

const flag = flagsUnder('QUERY')

const value = z.union([z.string(), z.number(), z.bigint(), z.boolean(), z.date()]).describe('a value')

const filterObject = z.union([
  z.object({column: z.string(), values: z.array(value)}),
  z.object({column: z.string(), value}),
])

/** Each is text, such as `ward in A,B`, or an object that needs no quoting. */
export const filters = z
  .array(z.union([z.string(), z.custom<FilterObject>(given => filterObject.safeParse(given).success)]))
  .readonly()
  .describe('a list of strings or filters')

export const QUESTION = {
  near: flag(
    z.record(z.string(), z.union([value, z.tuple([value, value]).readonly().describe('a range')])),
    'Prefer rows whose COL is close to VALUE, or to the range LO..HI.',
    {value: 'COL=VALUE'},
  ),
  min: flag(texts, 'Prefer rows whose COL is low.', {value: 'COL'}),
  max: flag(texts, 'Prefer rows whose COL is high.', {value: 'COL'}),
  where: flag(
    filters,
    'Keep only the rows that pass, before the skyline. Use <, <=, =, !=, >=, >, "in A,B" or "not in A,B".',
    {value: "'COL>=V'"},
  ),
  by: flag(z.union([z.string(), texts]), 'Give each value of COL a skyline of its own.', {value: 'COL'}),
  top: flag(
    whole(1, BOUNDS.top),
    'Return, in place of the skyline, the K rows with the least sum of scaled distances, best first.',
    {value: 'K'},
  ),
  scale: flag(
    z.record(z.string(), z.union([z.string(), z.number(), z.bigint()])),
    `For ${option('top')}: S of COL counts as one unit. sd is its standard deviation. Default: 1.`,
    {value: 'COL=S'},
  ),
  hideColumns: flag(
    z.boolean(),
    'Keep from the servers which columns are compared, filtered or grouped. This takes longer.',
  ),
  band: flag(whole(1, BOUNDS.band), 'Return the rows that fewer than K others dominate. Default: 1, the skyline.', {
    value: 'K',
  }),
  limit: flag(whole(1, BOUNDS.limit), 'Return some K rows of the answer, and say whether more exist.', {value: 'K'}),
  pad: flag(
    whole(1, BOUNDS.pad),
    "Run a multiple of K rounds, so that the servers learn the answer's size only roughly.",
    {value: 'K'},
  ),
  protocol: flag(z.enum(PROTOCOLS), 'Default: fssp. The others are faster, and show the servers more.'),
  partitions: flag(
    z.union([whole(1, BOUNDS.partitions), z.literal('auto')]),
    'Split the rows into N partitions, which can run side by side. This shows the servers more.',
    {value: 'N|auto'},
  ),
  merge: flag(
    z.enum(MERGES),
    "Merge the partitions' results once they hold enough rows, or two by two. Default: lazy.",
  ),
  timeout: flag(
    z.union([z.number().positive(), z.literal(Infinity)]).describe('a number of seconds above 0'),
    'Give up after this long, with exit 4.',
    {value: 'SECONDS'},
  ),
}
