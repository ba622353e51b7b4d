/** A partitioned query at `c1 serve`: it makes the tasks that the `partitionManager` machine hands out. */
import type {Partitioning} from '../../../search/partitions/partitioning.js'
import type {SearchListener, TaskOutput, TaskSpec} from '../task-call.js'
import {DispatchedTask, type DispatchContext} from './dispatch.js'

export interface PartitionedQueryOptions extends Pick<TaskSpec, 'admitted' | 'from'> {
  readonly partitioning: Partitioning
  readonly onPhase: (phase: string) => void
  readonly onSearch: SearchListener | undefined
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
    const {admitted, from, partitioning} = this.#terms
    return new DispatchedTask(this.#context, {admitted, from, to: 'sealedRows', deal: partitioning.count})
  }

  /** A task for each partition. */
  partitions(dealt: TaskOutput): DispatchedTask[] {
    return dealt.sealedRows.map(partition => this.merge([{sealedRows: [partition]}], 'sealedRows'))
  }

  /** Only the last merge finds rows of the answer, so no rounds are reported before it. */
  merge(results: readonly Pick<TaskOutput, 'sealedRows'>[], to: TaskSpec['to']): DispatchedTask {
    const {admitted, onSearch} = this.#terms
    const from = {sealedRows: results.flatMap(({sealedRows}) => sealedRows)}
    return new DispatchedTask(this.#context, {admitted, from, to}, to === 'client' ? onSearch : undefined)
  }

  report(phase: string): void {
    this.#terms.onPhase(phase)
  }
}
