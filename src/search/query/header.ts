/** A query's header is all that the servers learn of it. */
import {z} from 'zod'
import {InputError} from '../../base/errors.js'
import {LIMITS} from '../../table/limits.js'
import {MERGES} from './choices.js'
import {modeOf, PROTOCOLS} from './modes.js'
import type {QueryShape} from './plan.js'

export const BOUNDS = {
  columns: 64,
  /** Values in one list, and intervals of all the filters on one column. */
  values: 64,
  terms: 128,
  /** A request to C1 holds both shares, one of them in its ticket. */
  shareBytes: 7 * 1024,
  band: 1_000_000,
  pad: 10_000,
  limit: 2 ** 31 - 1,
  top: 2 ** 31 - 1,
  partitions: 65_536,
}

const upTo = (most: number) => z.int().min(1).max(most)

const columns = z.array(z.int().nonnegative()).max(BOUNDS.columns)

const powerOfTwo = upTo(BOUNDS.terms).refine(terms => (terms & (terms - 1)) === 0)

export const headerShape = z.strictObject({
  /** The hash of the table's manifest. */
  manifest: z.string().max(64),
  // The fields of a `QueryShape`.
  targets: columns,
  filters: columns,
  groups: columns.optional(),
  terms: z.array(powerOfTwo).max(BOUNDS.columns).optional(),
  ranges: z.boolean().optional(),
  hidden: z
    .strictObject({
      targets: upTo(BOUNDS.columns),
      groups: z.int().min(0).max(BOUNDS.columns),
      width: upTo(LIMITS.width),
    })
    .optional(),
  top: upTo(BOUNDS.top).optional(),
  protocol: z.enum(PROTOCOLS),
  band: upTo(BOUNDS.band),
  pad: upTo(BOUNDS.pad),
  limit: upTo(BOUNDS.limit).optional(),
  partitions: z
    .strictObject({count: z.union([upTo(BOUNDS.partitions), z.literal('auto')]), merge: z.enum(MERGES)})
    .optional(),
})
export type Header = z.infer<typeof headerShape>

/** The hashes of the manifests of the parts that are asked. */
export const manifestsOf = ({manifest}: Header): string[] => [manifest]

/** How a query is to run: its header, less what depends on the table. */
export type RunOptions = Omit<Header, 'manifest' | keyof QueryShape>

/** Throws unless the options are within their bounds and go together. */
export function checkRunOptions(runOptions: RunOptions): void {
  const {band, pad, limit, partitions} = runOptions
  checkCounts({band, pad, limit, partitions: partitions?.count === 'auto' ? undefined : partitions?.count})
  if (!PROTOCOLS.includes(runOptions.protocol))
    throw new InputError(`--protocol must be one of ${PROTOCOLS.join(', ')}.`)
  if (partitions && !MERGES.includes(partitions.merge))
    throw new InputError(`--merge must be one of ${MERGES.join(', ')}.`)
  if (partitions && runOptions.protocol !== 'fssp')
    throw new InputError('--partitions works only with --protocol fssp.')
  const mode = modeOf(runOptions)
  if (pad > 1 && mode !== 'fssp' && mode !== 'pruned') {
    throw new InputError(
      `--pad works only in plain fssp and in pruned: the ${mode} mode shows the result's size anyway.`,
    )
  }
}

/** Throws unless `--top` goes with the rest of the query. */
export function checkTop(top: number, runOptions: RunOptions, isGrouped: boolean): void {
  checkCounts({top})
  if (runOptions.band > 1)
    throw new InputError('--top cannot go with --band: it ranks rows by a sum, not by dominance.')
  if (runOptions.pad > 1) throw new InputError('--top cannot go with --pad: the servers learn K, and no other size.')
  if (isGrouped) throw new InputError('--top cannot go with --by. Ask for one group at a time, with --where.')
  if (modeOf(runOptions) !== 'fssp') {
    const flag = runOptions.partitions ? '--partitions' : `--protocol ${runOptions.protocol}`
    throw new InputError(`--top cannot go with ${flag}: it has a method of its own, which shows no more than fssp.`)
  }
}

function checkCounts(counts: Partial<Record<keyof typeof BOUNDS, number | undefined>>): void {
  for (const [name, value] of Object.entries<number | undefined>(counts)) {
    const most = BOUNDS[name as keyof typeof BOUNDS]
    if (value === undefined || upTo(most).safeParse(value).success) continue
    throw new InputError(`--${name} must be a whole number from 1 to ${most.toLocaleString('en-US')}.`)
  }
}
