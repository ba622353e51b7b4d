/**
 * The paper's cost model W(v) ("Discovery of Optimal Number of Partitions"): the work of a query on independent columns,
 * in 2^v partitions whose results are merged in pairs, layer by layer.
 */

export interface CostModel {
  /** The expected size of the result on this many rows, which is also the number of rounds. */
  resultRows(rows: number): number
  /** The work of one task. */
  task(rows: number, rounds: number): number
}

/** As published: ln^(m-1) n result rows, and k n (log n + m + l) for a task, on m columns whose sums have l bits. */
export const paperModel = (m: number, l: number): CostModel => ({
  resultRows: rows => Math.log(rows) ** (m - 1),
  task: (rows, rounds) => rounds * rows * (Math.log2(rows) + m + l),
})

/** W(v). A limit cuts short only the last task. */
export function work(model: CostModel, rows: number, v: number, limit = Infinity): number {
  let total = 0
  let input = rows / 2 ** v
  for (let tasks = 2 ** v; tasks >= 1; tasks /= 2) {
    const output = model.resultRows(rows / tasks)
    total += tasks * model.task(input, tasks === 1 ? Math.min(output, limit) : output)
    input = 2 * output
  }
  return total
}

/** The power of two that needs the least work, among those that leave a partition two rows or more. */
export function bestCount(model: CostModel, rows: number, limit?: number): number {
  let best = 0
  for (let v = 1; rows / 2 ** v >= 2; v++) {
    if (work(model, rows, v, limit) < work(model, rows, best, limit)) best = v
  }
  return 2 ** best
}
