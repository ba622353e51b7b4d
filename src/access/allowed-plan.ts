/** Whether a manifest and a grant allow a query. Each server, and the client, derives the same plan from its header. */
import {mostPadding} from '../engines/answer/halves.js'
import {checkOffers} from '../engines/registry.js'
import {InputError, RefusedError, UnavailableError} from '../errors.js'
import {checkRunOptions, type Header} from '../query/header.js'
import {modeOf} from '../query/modes.js'
import type {Plan} from '../query/plan.js'
import {hashOf} from './document.js'
import {refuseIfExpired, type Grant} from './grant.js'
import {layoutOf, type Manifest} from './manifest.js'

/** The plan of a query that this manifest and grant allow. Throws if they do not. */
export function planOf(header: Header, manifest: Manifest, grant: Grant): Plan {
  refuseIfExpired(grant)
  if (header.manifest !== hashOf(manifest)) {
    throw new UnavailableError('The query was encoded for another version of the table. Ask again.')
  }
  checkRunOptions(header)
  checkOffers(manifest.engine, header.protocol)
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
