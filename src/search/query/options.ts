/** What a query asks, and how it runs. */
import {z} from 'zod'
import {flagsUnder, texts, whole, type Options} from '../../base/options/declare.js'
import {pairsOf} from '../../base/options/pairs.js'
import {option} from '../../base/text/option-names.js'
import {ZONE} from '../../table/options.js'
import {epsilonShape} from '../kinds/figures/epsilon.js'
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

/** In `scale`, it stands for every column that is not named. */
export const EVERY_COLUMN = '*'

/** Whether a scale is the column's standard deviation. */
export const isDeviation = (scale: string): boolean => scale.trim().toLowerCase() === 'sd'

const scalesOf = (typed: readonly string[]) =>
  pairsOf(
    'scale',
    typed.map(text => (isDeviation(text) ? `${EVERY_COLUMN}=sd` : text)),
  )

export const QUESTION = {
  near: flag(
    z.record(z.string(), z.union([value, z.tuple([value, value]).readonly().describe('a range')])),
    'Prefer rows whose COL is close to VALUE, or to the range LO..HI.',
    {value: 'COL=VALUE'},
  ),
  min: flag(texts, 'Prefer rows whose COL is low.', {value: 'COL'}),
  max: flag(texts, 'Prefer rows whose COL is high.', {value: 'COL'}),
  prefer: flag(
    z.record(z.string(), z.union([value, z.array(value).min(1).readonly()])),
    'Prefer rows whose COL is one of these values, without requiring it.',
    {value: 'COL=V,V'},
  ),
  ifMissing: flag(
    z.record(z.string(), z.literal('worst')),
    'Take a missing cell of this compared column for the worst value, and keep its row.',
    {value: 'COL=worst'},
  ),
  where: flag(
    filters,
    'Keep only the rows that pass, before the skyline. Use <, <=, =, !=, >=, >, "in A,B", "not in A,B" or "starts P".',
    {value: "'COL>=V'"},
  ),
  by: flag(z.union([z.string(), texts]), 'Give each value of COL a skyline of its own.', {value: 'COL'}),
  top: flag(
    whole(1, BOUNDS.top),
    'Return, in place of the skyline, the K rows with the least sum of scaled distances, best first.',
    {value: 'K'},
  ),
  scale: flag(
    z.union([z.record(z.string(), z.union([z.string(), z.number(), z.bigint()])), z.literal('sd')]),
    `S of COL counts as one unit, for ${option('top')} and where an answer is cut. sd is its standard deviation, and alone stands for every column.`,
    {value: 'COL=S|sd', read: scalesOf},
  ),
  hideColumns: flag(
    z.boolean(),
    'Keep from the servers which columns are compared, filtered or grouped. This takes longer.',
  ),
  band: flag(whole(1, BOUNDS.band), 'Return the rows that fewer than K others dominate. Default: 1, the skyline.', {
    value: 'K',
  }),
  layers: flag(whole(1, BOUNDS.layers), 'Return the skyline, then the skyline of the rest, and so on, L times.', {
    value: 'L',
  }),
  count: flag(
    z.boolean(),
    `In place of rows, how many pass the filters or are among the ${option('top')}, with noise.`,
  ),
  mean: flag(texts, 'In place of rows, their count and the mean of COL over them, with noise.', {value: 'COL'}),
  epsilon: flag(epsilonShape, "What the figures cost of the grant's epsilon. More means less noise. Default: 1.", {
    value: 'E',
  }),
  limit: flag(whole(1, BOUNDS.limit), 'Return the best K rows of the answer, and say whether more exist.', {
    value: 'K',
  }),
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

/** What only a query to a deployment has. */
export const DEPLOYED = {
  from: flag(texts.min(1), "Ask only these owners' parts of a joint table. Default: all.", {
    value: 'NAME,NAME',
    commas: true,
  }),
  purpose: flag(
    z
      .string()
      .regex(/^[^\p{C}]{1,200}$/u)
      .describe('1 to 200 printable characters'),
    'Why it is asked. Both servers see this, and keep it in their audit logs.',
    {value: 'TEXT'},
  ),
  zone: flag(ZONE, "The time zone of the query's days, and of its times that name none. Default: the table's.", {
    value: 'NAME',
  }),
}

/** The options that can be given in several forms, each in its one form as text. */
interface Spelt {
  /** For each of these columns, the value to be close to, or a range such as `50..55`. */
  near?: Record<string, string> | undefined
  prefer?: Record<string, string[]> | undefined
  /** Filters such as `price<=6000`, which apply before the skyline. */
  where?: string[] | undefined
  by?: string[] | undefined
  scale?: Record<string, string> | undefined
}

export type Question = Omit<Options<typeof QUESTION & typeof DEPLOYED>, keyof Spelt> & Spelt
