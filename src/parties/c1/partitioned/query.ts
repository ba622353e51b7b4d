/** A partitioned query at `c1 serve`: it makes the tasks that the `partitionManager` machine hands out. */
import type {SealedRows} from '../../../search/stored/sealed-rows.js'
import type {Partitioning} from '../../../search/partitions/partitioning.js'
import type {Cost} from '../../messages.js'
import {DispatchedTask, type DispatchContext} from './dispatch.js'
import type {AdmittedQuery, ResultRelay, TaskRoute} from '../task-call.js'

export interface PartitionedQueryOptions {
  readonly admitted: AdmittedQuery
  readonly partitioning: Partitioning
  readonly streams: ReadonlyMap<string, Uint8Array>
  readonly client: ResultRelay
  readonly onProgress: TaskRoute['onProgress']
}

export class PartitionedQuery {
  readonly mergeRows: number
  readonly #context: DispatchContext
  readonly #terms: PartitionedQueryOptions

  constructor(context: DispatchContext, terms: PartitionedQueryOptions) {
    this.mergeRows = terms.partitioning.mergeRows
    this.#context = context
    this.#terms = terms
  }

  deal(): DispatchedTask {
    const {admitted, streams, partitioning} = this.#terms
    return new DispatchedTask(this.#context, {admitted, from: {streams}, deal: partitioning.count, isLast: false})
  }

  /** A task for each partition. */
  partitions(deal: DispatchedTask): DispatchedTask[] {
    return deal.output().parcels.map(parcel => this.#taskOn([parcel], false))
  }

  merge(results: readonly DispatchedTask[], {isLast}: {isLast: boolean}): DispatchedTask {
    const parcels = results.flatMap(result => result.output().parcels)
    return this.#taskOn(parcels, isLast)
  }

  /** Only the last merge finds rows of the answer, so no rounds are reported before it. */
  report(phase: string): void {
    this.#terms.onProgress?.(phase, 0)
  }

  deliver(lastMerge: DispatchedTask, cost: Cost): void {
    const {attempt, masks, masked} = lastMerge.output().halves!
    this.#terms.client.masks(attempt, masks)
    this.#terms.client.masked(attempt, masked, cost)
  }

  #taskOn(parcels: readonly SealedRows[], isLast: boolean): DispatchedTask {
    const {admitted, onProgress} = this.#terms
    return new DispatchedTask(this.#context, {admitted, from: {parcels}, isLast}, isLast ? onProgress : undefined)
  }
}
