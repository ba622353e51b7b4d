/** Whether a manifest and a grant allow a query. Each server, and the client, derives the same plan from its header. */
import {mostPadding} from '../../search/engines/answer/halves.js'
import {checkOffers, checkOffersTop} from '../../search/engines/registry.js'
import {InputError, RefusedError, UnavailableError} from '../../base/errors.js'
import {BOUNDS, checkRunOptions, checkTop, type Header, type RunOptions} from '../../search/query/header.js'
import {modeOf, type Mode} from '../../search/query/modes.js'
import {isGrouped, type Layout, type Plan} from '../../search/query/plan.js'
import {queryShareBytes} from '../../search/query/shares.js'
import {hashOf} from '../../base/document.js'
import {refuseIfExpired, type Grant} from './grant.js'
import {layoutOf, type Manifest} from './manifest.js'

/** One owner's part of a table, and that owner's leave to query it. */
export interface GrantedPart {
  readonly manifest: Manifest
  readonly grant: Grant
}

/** The plan of a query that all these manifests and grants allow. Throws if they do not. */
export function allowedPlan(header: Header, [part]: readonly GrantedPart[]): Plan {
  return planOf(header, part!.manifest, part!.grant)
}

export function planOf(header: Header, manifest: Manifest, grant: Grant): Plan {
  refuseIfExpired(grant)
  if (header.manifest !== hashOf(manifest)) {
    throw new UnavailableError('The query was encoded for another version of the table. Ask again.', undefined, {
      code: 'TABLE_CHANGED',
    })
  }
  checkRunOptions(header)
  checkOffers(manifest.engine, header.protocol)
  checkMode(header, manifest.modes)
  return planOn(layoutOf(manifest, grant), header, grant.maxRows)
}

export function checkMode(options: RunOptions, allowed: readonly Mode[]): void {
  if (allowed.includes(modeOf(options))) return
  throw new RefusedError(
    `The owner does not allow the ${modeOf(options)} mode on this table, only ${allowed.join(', ')}.`,
    {code: 'MODE_NOT_ALLOWED'},
  )
}

/** The plan of a query on a table of this layout, under a grant's limit on rows. Throws if they do not fit. */
export function planOn(layout: Layout, header: Omit<Header, 'manifest'>, maxRows: number | undefined): Plan {
  const {targets, filters, groups, terms, ranges, hidden, top, protocol, band, pad} = header
  const limit = Math.min(header.limit ?? Infinity, maxRows ?? Infinity)
  const shape = {targets, filters, groups, terms, ranges, hidden, top}
  const plan = {
    layout,
    parts: [layout],
    ...shape,
    protocol,
    band,
    layers: 1,
    pad,
    limit: limit === Infinity ? undefined : limit,
  }
  checkShape(plan)
  if (top !== undefined) {
    checkTop(top, header, isGrouped(plan))
    checkOffersTop(layout.engine)
  }
  // Partitions run unlimited, and a client sees their rounds: a deep band would have them count every row that passes.
  if (header.partitions && band > limit) {
    if (limit === maxRows) {
      throw new RefusedError(`With --partitions, --band can be at most this grant's limit on rows, ${limit}.`, {
        code: 'OUTSIDE_GRANT',
      })
    }
    throw new InputError(`With --partitions, --band can be at most --limit, ${limit}.`)
  }
  if (Math.min(pad, limit) > mostPadding(plan)) {
    throw new InputError(`--pad can be at most ${mostPadding(plan)} on a table with rows this long.`)
  }
  if (queryShareBytes(plan) > BOUNDS.shareBytes) {
    throw new InputError('The query is too large to send. Ask about fewer columns, or list fewer values.')
  }
  return plan
}

function checkShape(plan: Plan): void {
  const {layout, targets, filters, groups = [], terms, hidden} = plan
  const areColumns = (list: readonly number[]) =>
    new Set(list).size === list.length && list.every(column => column < layout.widths.length)
  if (![targets, filters, groups].every(areColumns)) {
    throw new InputError("The query's header names a column that the table lacks, or names one twice.")
  }
  const fits = hidden
    ? targets.length + filters.length + groups.length === 0 &&
      Math.max(hidden.targets, hidden.groups, terms?.length ?? 0) <= layout.widths.length &&
      layout.widths.some(width => width <= hidden.width)
    : targets.length > 0 && (terms ?? filters).length === filters.length
  if (!fits) throw new InputError("The parts of the query's header do not fit each other, or the table.")
}
