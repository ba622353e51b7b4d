/** A query's header is all that the servers learn of it. Each of them, and the client, derives the same plan from it. */
import {z} from 'zod'
import type {Plan} from '../engines/plan.js'
import {mostPadding} from '../engines/result.js'
import {InputError, RefusedError, UnavailableError} from '../errors.js'
import {ENGINES, MERGES, PROTOCOLS, type Mode} from './choices.js'
import {count, digest, hashOf} from './document.js'
import {refuseIfExpired, type Grant} from './grant.js'
import {layoutOf, type Manifest} from './manifest.js'

export const BOUNDS = {columns: 64, band: 1_000_000, pad: 10_000, limit: 2 ** 31 - 1, partitions: 65_536}

const upTo = (most: number) => z.int().min(1).max(most)

export const headerShape = z.strictObject({
  manifest: digest,
  targets: z.array(count).min(1).max(BOUNDS.columns),
  filters: z.array(count).max(BOUNDS.columns),
  protocol: z.enum(PROTOCOLS),
  band: upTo(BOUNDS.band),
  pad: upTo(BOUNDS.pad),
  limit: upTo(BOUNDS.limit).optional(),
  partitions: z
    .strictObject({count: z.union([upTo(BOUNDS.partitions), z.literal('auto')]), merge: z.enum(MERGES)})
    .optional(),
})
export type Header = z.infer<typeof headerShape>

/** How a query is to run: its header, less what depends on the table. */
export type Manner = Omit<Header, 'manifest' | 'targets' | 'filters'>

export const modeOf = ({protocol, partitions}: Manner): Mode => (partitions ? 'partitioned' : protocol)

/** Throws unless the options are within their bounds and go together, on `engine` where that is known yet. */
export function checkManner(manner: Manner, engine?: Manifest['engine']): void {
  const {band, pad, limit, partitions} = manner
  for (const [name, value] of Object.entries({band, pad, limit, partitions: partitions?.count})) {
    const most = BOUNDS[name as keyof typeof BOUNDS]
    if (value === undefined || (name === 'partitions' && value === 'auto') || upTo(most).safeParse(value).success)
      continue
    throw new InputError(`--${name} must be a whole number from 1 to ${most.toLocaleString('en-US')}.`)
  }
  if (!PROTOCOLS.includes(manner.protocol)) throw new InputError(`--protocol must be one of ${PROTOCOLS.join(', ')}.`)
  if (engine !== undefined && !ENGINES.includes(engine))
    throw new InputError(`--engine must be one of ${ENGINES.join(', ')}.`)
  if (partitions && !MERGES.includes(partitions.merge))
    throw new InputError(`--merge must be one of ${MERGES.join(', ')}.`)
  if (partitions && manner.protocol !== 'fssp') throw new InputError('--partitions works only with --protocol fssp.')
  if (pad > 1 && modeOf(manner) !== 'fssp') {
    throw new InputError(`--pad works only in plain fssp: the ${modeOf(manner)} mode shows the result's size anyway.`)
  }
  if (manner.protocol === 'pruned' && engine === 'paillier') {
    throw new InputError('--protocol pruned works only on the shares engine, not on paillier.')
  }
}

/** The plan of a query that this manifest and grant allow. Throws if they do not. */
export function planOf(header: Header, manifest: Manifest, grant: Grant): Plan {
  refuseIfExpired(grant)
  if (header.manifest !== hashOf(manifest)) {
    throw new UnavailableError('The query was encoded for another version of the table. Ask again.')
  }
  checkManner(header, manifest.engine)
  if (!manifest.modes.includes(modeOf(header))) {
    throw new RefusedError(
      `The owner does not allow the ${modeOf(header)} mode on this table, only ${manifest.modes.join(', ')}.`,
    )
  }
  const layout = layoutOf(manifest)
  const {targets, filters, protocol, band, pad} = header
  const areColumns = (list: number[]) =>
    new Set(list).size === list.length && list.every(column => column < layout.widths.length)
  if (!areColumns(targets) || !areColumns(filters)) {
    throw new InputError("The query's header names a column that the table lacks, or names one twice.")
  }
  const limit = Math.min(header.limit ?? Infinity, grant.maxRows ?? Infinity)
  // Partitions run unlimited, and a client sees their rounds: a deep band would have them count every row that passes.
  if (header.partitions && band > limit) {
    if (limit === grant.maxRows) {
      throw new RefusedError(`With --partitions, --band can be at most this grant's limit on rows, ${limit}.`)
    }
    throw new InputError(`With --partitions, --band can be at most --limit, ${limit}.`)
  }
  const plan = {layout, targets, filters, protocol, band, pad, limit: limit === Infinity ? undefined : limit}
  if (Math.min(pad, limit) > mostPadding(plan)) {
    throw new InputError(`--pad can be at most ${mostPadding(plan)} on a table with rows this long.`)
  }
  return plan
}
