/**
 * The paper's cost model W(v) ("Discovery of Optimal Number of Partitions"): the work of a query on independent columns,
 * in 2^v partitions whose results are merged layer by layer: in pairs, or lazily more at a time.
 */

export interface CostModel {
  /** The expected size of the result on this many rows, which is also the number of rounds. */
  resultRows(rows: number): number
  /** The work of one task. */
  task(rows: number, rounds: number): number
  /** Results wait until they hold this many rows together: the best size of a partition, or for eager merging none. */
  readonly mergeRows: number
}

/** As published: ln^(m-1) n result rows, and k n (log n + m + l) for a task, on m columns whose sums have l bits. */
export const paperModel = (m: number, l: number): CostModel => ({
  resultRows: rows => Math.log(rows) ** (m - 1),
  task: (rows, rounds) => rounds * rows * (Math.log2(rows) + m + l),
  mergeRows: 0,
})

/** W(v). A limit cuts short only the last task. */
export function work(model: CostModel, rows: number, v: number, limit = Infinity): number {
  let total = 0
  let input = rows / 2 ** v
  for (let tasks = 2 ** v; ;) {
    const output = model.resultRows(rows / tasks)
    total += tasks * model.task(input, tasks === 1 ? Math.min(output, limit) : output)
    if (tasks === 1) return total
    const merges = Math.ceil(tasks / Math.max(2, Math.ceil(model.mergeRows / Math.max(1, output))))
    input = (tasks * output) / merges
    tasks = merges
  }
}

/** The power of two that needs the least work, among those that leave a partition two rows or more. */
export function bestCount(model: CostModel, rows: number, limit?: number): number {
  let best = 0
  for (let v = 1; rows / 2 ** v >= 2; v++) {
    if (work(model, rows, v, limit) < work(model, rows, best, limit)) best = v
  }
  return 2 ** best
}
