/** What a client must know of a table to ask about it: names, types, signs and scales. */

import {z} from 'zod'
import {LIMITS} from './limits.js'
import {MEASURE_NAMES} from './values/measure.js'
import {TIME_FORMS} from './values/time.js'

/** What the owner may choose to tell of a column's cells. */
const figuresShape = z.object({
  /** The least and the greatest cell, as the file spells them. */
  range: z.tuple([z.string(), z.string()]).optional(),
  /** The standard deviation, in the column's stored integers. */
  sd: z.number().min(0).optional(),
  /** Every text that the column holds, where they are few. */
  categories: z.array(z.string()).optional(),
})

const stored = {
  name: z.string(),
  width: z.int().min(4).max(LIMITS.width),
  figures: figuresShape.optional(),
  /** Whether some cell is missing. */
  incomplete: z.boolean().optional(),
  /** Whether one value has two spellings that the owner has not ruled on, so that no test of equality is safe. */
  twins: z.boolean().optional(),
  /** The standard deviation in stored integers is about 2 to this power. */
  spread: z.int().min(0).max(LIMITS.width).optional(),
}

const places = z.int().min(0).max(11_000)
const ignoreCase = z.boolean().optional()

/** A value v, with at most `round` decimals, is stored as `v * 10^scale`, plus `2^(width - 1)` if the column is signed. */
const ordered = {...stored, signed: z.boolean(), scale: places, round: places.optional()}

const columnShape = z.discriminatedUnion('type', [
  z.object({
    ...ordered,
    type: z.literal('number'),
    decimal: z.enum(['.', ',']),
    /** Whether the other mark sets thousands apart. */
    grouped: z.boolean(),
    /** The one currency, percent sign or unit that the cells carry. */
    unit: z.string().optional(),
    /** The kind of the cells' units. If they have several, v counts the kind's base unit. */
    measure: z.enum(MEASURE_NAMES).optional(),
    /** Whether every cell has a magnitude, so that a small number in a query may have lost its own. */
    suffixed: z.boolean().optional(),
    censored: z.enum(['limit', 'beyond', 'missing']).optional(),
    /** `>89` lies beyond 89 by one in this decimal place. */
    step: places.optional(),
    /** The censored cells that reach furthest in, from below and from above. */
    limits: z.array(z.string()).max(2).optional(),
    /** Whether the cells may as well be dates, as `20191230` may. Their order is the same, but not their distances. */
    mayBeDates: z.boolean().optional(),
    /** Whether a lone dash is zero. */
    dash: z.boolean().optional(),
    /** For values too far apart for a fixed point: v is a floating-point code with a mantissa of this many digits. */
    mantissa: z.int().min(1).max(LIMITS.width).optional(),
  }),
  z.object({
    ...ordered,
    type: z.literal('date'),
    /** What v counts, from the start of 1970. */
    counts: z.enum(['days', 'seconds']),
    /** Absent if no date in the file tells. */
    order: z.enum(['dmy', 'mdy']).optional(),
    /** The cells' time zone in minutes ahead of UTC. Absent if they name none. */
    offset: z.union([z.int(), z.literal('mixed')]).optional(),
    /** The zone that the owner named, or else one that has all the cells' offsets. */
    zone: z.string().optional(),
    /** The zone in which a question means its days, if that is another. */
    askedIn: z.union([z.int(), z.string()]).optional(),
    /** Whether v is what each cell's own clock shows, in place of its instant. */
    wallClock: z.boolean().optional(),
    /** The first of the hundred years that a year of two digits falls in, if the owner said. */
    century: z.int().min(0).max(9900).optional(),
  }),
  z.object({
    ...ordered,
    type: z.literal('time'),
    form: z.enum(TIME_FORMS),
    /** What the fields of `22:31` are, if the owner said. */
    twoFields: z.enum(['hm', 'ms']).optional(),
    /** Whether cells may have days or units. */
    durations: z.boolean().optional(),
    /** Times before this second count as the next day's, so that a range can run over midnight. */
    dayStart: z.number().optional(),
  }),
  /** v is a category's rank, from 0. */
  z.object({
    ...ordered,
    type: z.literal('category'),
    categories: z.array(z.string()).min(1),
    boolean: z.boolean().optional(),
    ignoreCase,
  }),
  z.object({...stored, type: z.literal('text'), ignoreCase, code: z.boolean().optional()}),
  /** No cell is present, so any question about the column is valid and has an empty answer. */
  z.object({...stored, type: z.literal('empty')}),
])

export const schemaShape = z
  .object({
    /** Each version only adds fields. An older reader would skip them, and must refuse the schema instead. */
    version: z.literal([1, 2, 3]),
    /** The columns of a returned row. */
    names: z.array(z.string()),
    /** The columns that can be queried, in the order of the encoded table. */
    columns: z.array(columnShape),
    /** The owner's own markers for a missing cell. */
    missing: z.array(z.string()),
    /** Usual markers that are values in this table. */
    keep: z.array(z.string()).optional(),
  })
  .refine(({names, columns}) => columns.every(({name}) => names.includes(name)), 'A column is not among the names')

export type Schema = z.infer<typeof schemaShape>
export type Column = Schema['columns'][number]
export type OrderedColumn = Extract<Column, {scale: number}>
export type ColumnFigures = z.infer<typeof figuresShape>
