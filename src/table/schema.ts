/** What a client must know of a table to ask about it: names, types, signs and scales. It holds no cell. */

import {z} from 'zod'
import {LIMITS} from './limits.js'
import {TIME_FORMS} from './values/time.js'

const stored = {name: z.string(), width: z.int().min(4).max(LIMITS.width).multipleOf(4)}

/** A value v is stored as `v * 10^scale`, plus `2^(width - 1)` if the column is signed. */
const ordered = {...stored, signed: z.boolean(), scale: z.int().min(0).max(2000)}

const columnShape = z.discriminatedUnion('type', [
  z.object({
    ...ordered,
    type: z.literal('number'),
    decimal: z.enum(['.', ',']),
    /** Whether the other mark sets thousands apart. */
    grouped: z.boolean(),
    /** The currency, percent sign or measure that the cells carry. */
    unit: z.string().optional(),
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
  }),
  z.object({...ordered, type: z.literal('time'), form: z.enum(TIME_FORMS)}),
  z.object({...stored, type: z.literal('text')}),
  /** No cell is present, so any question about the column is valid and has an empty answer. */
  z.object({...stored, type: z.literal('empty')}),
])

export const schemaShape = z
  .object({
    version: z.literal(1),
    /** The columns of a returned row. */
    names: z.array(z.string()),
    /** The columns that can be queried, in the order of the encoded table. */
    columns: z.array(columnShape),
    /** The owner's own markers for a missing cell. */
    missing: z.array(z.string()),
  })
  .refine(({names, columns}) => columns.every(({name}) => names.includes(name)), 'A column is not among the names')

export type Schema = z.infer<typeof schemaShape>
export type Column = Schema['columns'][number]
export type OrderedColumn = Extract<Column, {scale: number}>
