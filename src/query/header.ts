/** A query's header is all that the servers learn of it. */
import {z} from 'zod'
import {InputError} from '../errors.js'
import {MERGES} from './choices.js'
import {modeOf, PROTOCOLS} from './modes.js'

export const BOUNDS = {columns: 64, band: 1_000_000, pad: 10_000, limit: 2 ** 31 - 1, partitions: 65_536}

const upTo = (most: number) => z.int().min(1).max(most)

export const headerShape = z.strictObject({
  /** The hash of the table's manifest. */
  manifest: z.string().max(64),
  targets: z.array(z.int().nonnegative()).min(1).max(BOUNDS.columns),
  filters: z.array(z.int().nonnegative()).max(BOUNDS.columns),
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
export type RunOptions = Omit<Header, 'manifest' | 'targets' | 'filters'>

/** Throws unless the options are within their bounds and go together. */
export function checkRunOptions(runOptions: RunOptions): void {
  const {band, pad, limit, partitions} = runOptions
  for (const [name, value] of Object.entries({band, pad, limit, partitions: partitions?.count})) {
    const most = BOUNDS[name as keyof typeof BOUNDS]
    if (value === undefined || (name === 'partitions' && value === 'auto') || upTo(most).safeParse(value).success)
      continue
    throw new InputError(`--${name} must be a whole number from 1 to ${most.toLocaleString('en-US')}.`)
  }
  if (!PROTOCOLS.includes(runOptions.protocol))
    throw new InputError(`--protocol must be one of ${PROTOCOLS.join(', ')}.`)
  if (partitions && !MERGES.includes(partitions.merge))
    throw new InputError(`--merge must be one of ${MERGES.join(', ')}.`)
  if (partitions && runOptions.protocol !== 'fssp')
    throw new InputError('--partitions works only with --protocol fssp.')
  if (pad > 1 && modeOf(runOptions) !== 'fssp') {
    throw new InputError(
      `--pad works only in plain fssp: the ${modeOf(runOptions)} mode shows the result's size anyway.`,
    )
  }
}
