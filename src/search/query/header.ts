/** A query's header is all that the servers learn of it. */
import {z} from 'zod'
import {LIMITS} from '../../table/limits.js'
import {millionthsShape} from '../kinds/figures/epsilon.js'
import {MERGES} from './choices.js'
import {PROTOCOLS} from './modes.js'

export const BOUNDS = {
  parts: 16,
  columns: 64,
  /** Values in one list, and intervals of all the filters on one column. */
  values: 64,
  terms: 128,
  /** A request to C1 holds both shares, one of them in its ticket. */
  shareBytes: 7 * 1024,
  band: 1_000_000,
  layers: 10_000,
  pad: 10_000,
  limit: 2 ** 31 - 1,
  top: 2 ** 31 - 1,
  partitions: 65_536,
}

const upTo = (most: number) => z.int().min(1).max(most)

/** By position. */
const columns = z.array(z.int().nonnegative()).max(BOUNDS.columns)

/** For each of some columns, its number of secret intervals. */
const terms = z.array(upTo(BOUNDS.terms).refine(count => (count & (count - 1)) === 0)).max(BOUNDS.columns)

/** What the servers see of the columns. With `hidden`, the lists of columns are empty. */
const columnsShape = z.strictObject({
  /** Those of the query point. */
  targets: columns,
  filters: columns,
  /** Default: one for each filter. */
  terms: terms.optional(),
  preferences: columns.optional(),
  preferenceTerms: terms.optional(),
  groups: columns.optional(),
  /** Whether the targets are ranges. A point is then a range with equal ends. */
  ranges: z.boolean().optional(),
  /** Whether some compared column, which is not told, takes a missing cell for the worst value. */
  keepsMissing: z.boolean().optional(),
  /** How many columns are chosen in secret. The terms count filters and preferences. No target is wider than `width`. */
  hidden: z
    .strictObject({
      targets: z.int().min(0).max(BOUNDS.columns),
      groups: z.int().min(0).max(BOUNDS.columns),
      width: upTo(LIMITS.width),
    })
    .optional(),
})
export type ColumnsShape = z.infer<typeof columnsShape>

/** How a query is to run, whatever it asks. */
const runShape = z.strictObject({
  protocol: z.enum(PROTOCOLS),
  limit: upTo(BOUNDS.limit).optional(),
  partitions: z
    .strictObject({count: z.union([upTo(BOUNDS.partitions), z.literal('auto')]), merge: z.enum(MERGES)})
    .optional(),
})
export type RunOptions = z.infer<typeof runShape>

/** The done test is opened every `pad` rounds. */
const pad = upTo(BOUNDS.pad)

/** So many rows with the least score take the place of the skyline. */
const top = upTo(BOUNDS.top)

/** What each kind of question adds. */
const SETTINGS = {
  skyline: z.strictObject({band: upTo(BOUNDS.band), pad}),
  layers: z.strictObject({layers: upTo(BOUNDS.layers), pad}),
  top: z.strictObject({top}),
  figures: z.strictObject({top: top.optional(), means: columns, epsilon: millionthsShape}),
}

export type KindName = keyof typeof SETTINGS
type SettingsOf<Name extends KindName> = z.infer<(typeof SETTINGS)[Name]>

/** A kind, and its settings. */
export type Kind = {[Name in KindName]: {kind: Name} & SettingsOf<Name>}[KindName]

/** The settings of all kinds, for the circuits that several of them share. */
export type Settings = Partial<SettingsOf<'skyline'> & SettingsOf<'layers'> & SettingsOf<'figures'>>

const headerOf = <Name extends KindName>(kind: Name) =>
  z.strictObject({
    /** The hash of the manifest of each part that is asked. */
    manifests: z.array(z.string().max(64)).min(1).max(BOUNDS.parts),
    ...columnsShape.shape,
    ...runShape.shape,
    kind: z.literal(kind),
    ...(SETTINGS[kind].shape as (typeof SETTINGS)[Name]['shape']),
  })

export const headerShape = z.discriminatedUnion('kind', [
  headerOf('skyline'),
  headerOf('layers'),
  headerOf('top'),
  headerOf('figures'),
])
export type Header = z.infer<typeof headerShape>
