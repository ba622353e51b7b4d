/** How a query is split. It follows from public facts alone, so the client and both servers each work it out. */
import {BOUNDS, type Header} from '../query/header.js'
import {engineOf} from '../engines/registry.js'
import {comparedCount, type Plan} from '../query/plan.js'
import {option} from '../../base/text/option-names.js'
import {count as counted} from '../../base/text/wording.js'
import {bestCount} from './cost-model.js'
import {engineModel} from './engine-model.js'

/** What a table's manifest says of partitions. */
interface Manifest {
  readonly minPartition: number
  readonly segments: readonly [{readonly rows: number}]
}

export interface Partitioning {
  readonly count: number
  /** As in `CostModel`. */
  readonly mergeRows: number
}

/** The most partitions that the header asks for, and that leave each the least size that the owner allows. */
export function mostPartitions({partitions}: Header, {segments: [{rows}], minPartition}: Manifest): number {
  const asked = partitions?.count === 'auto' ? BOUNDS.partitions : (partitions?.count ?? 1)
  return Math.max(1, Math.min(asked, Math.floor(rows / minPartition)))
}

/** `undefined` if the query runs as one task. */
export function partitioningOf(header: Header, manifest: Manifest, plan: Plan): Partitioning | undefined {
  if (!header.partitions) return undefined
  const shape = {columns: comparedCount(plan), band: plan.band * plan.layers, merge: header.partitions.merge}
  const model = engineModel(engineOf(plan.layout.engine).fixedCosts, shape)
  const wanted = header.partitions.count === 'auto' ? bestCount(model, plan.layout.rows, plan.limit) : Infinity
  const count = Math.min(wanted, mostPartitions(header, manifest))
  return count > 1 ? {count, mergeRows: model.mergeRows} : undefined
}

/** What the user should know, if the count is not the one that was given. */
export function partitionsNotice(header: Header, manifest: Manifest, plan: Plan): string | undefined {
  const asked = header.partitions?.count
  const count = partitioningOf(header, manifest, plan)?.count ?? 1
  if (asked === undefined || asked === count) return undefined
  if (asked === 'auto') return `${option('partitions', 'auto')} chose ${counted(count, 'partition')}.`
  const {minPartition} = manifest
  const least = minPartition > 1 ? `, and its owner allows no partition under ${counted(minPartition, 'row')}` : ''
  return `${option('partitions')} is lowered from ${asked} to ${count}: the table has ${counted(plan.layout.rows, 'row')}${least}.`
}
