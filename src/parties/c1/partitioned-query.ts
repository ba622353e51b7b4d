/** A partitioned query at `c1 serve`: it makes the tasks that the `partitionManager` machine hands out. */
import type {Parcel} from '../../engines/parcel.js'
import type {Partitioning} from '../../partitions/partitioning.js'
import type {Cost} from '../messages.js'
import {Dispatch, type Crew} from './dispatch.js'
import type {Commission, Courier, Order} from './task-call.js'

export interface Terms {
  readonly commission: Commission
  readonly partitioning: Partitioning
  readonly streams: ReadonlyMap<string, Uint8Array>
  readonly client: Courier
  readonly onProgress: Order['onProgress']
}

export class PartitionedQuery {
  readonly mergeRows: number
  readonly #crew: Crew
  readonly #terms: Terms

  constructor(crew: Crew, terms: Terms) {
    this.mergeRows = terms.partitioning.mergeRows
    this.#crew = crew
    this.#terms = terms
  }

  deal(): Dispatch {
    const {commission, streams, partitioning} = this.#terms
    return new Dispatch(this.#crew, {commission, from: {streams}, deal: partitioning.count, isLast: false})
  }

  /** A task for each partition. */
  partitions(deal: Dispatch): Dispatch[] {
    return deal.product().parcels.map(parcel => this.#taskOn([parcel], false))
  }

  merge(results: readonly Dispatch[], {isLast}: {isLast: boolean}): Dispatch {
    const parcels = results.flatMap(result => result.product().parcels)
    return this.#taskOn(parcels, isLast)
  }

  /** Only the last merge finds rows of the answer, so no rounds are reported before it. */
  report(phase: string): void {
    this.#terms.onProgress?.(phase, 0)
  }

  deliver(lastMerge: Dispatch, cost: Cost): void {
    const {attempt, masks, masked} = lastMerge.product().halves!
    this.#terms.client.masks(attempt, masks)
    this.#terms.client.masked(attempt, masked, cost)
  }

  #taskOn(parcels: readonly Parcel[], isLast: boolean): Dispatch {
    const {commission, onProgress} = this.#terms
    return new Dispatch(this.#crew, {commission, from: {parcels}, isLast}, isLast ? onProgress : undefined)
  }
}
