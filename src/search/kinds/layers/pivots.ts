/** A row that a row of the last layer dominates lies beyond it. That holds for the layers of a sample too. */
import {spread, wordsFor, xor, zeros, type Shares} from '../../../mpc/circuits/bits.js'
import {anyDown} from '../../../mpc/circuits/counting.js'
import {EachRow} from '../../../mpc/circuits/factors.js'
import type {Gates} from '../../../mpc/circuits/gates.js'

/** A sample seldom has more, and each costs a pass over all its pairs. */
export const MOST_PRUNED_LAYERS = 16

/** The rows in layer `layers`, from the matrix of which dominates which. */
export async function inLayer(gates: Gates, dominance: Shares, rows: number, layers: number): Promise<Shares> {
  const words = wordsFor(rows)
  if (layers > MOST_PRUNED_LAYERS) return zeros(words)
  const beyond = async (from: Shares) => anyDown(gates, await gates.and(new EachRow(from, rows), dominance), words)
  let reached = spread(gates.one, words)
  for (let layer = 1; layer < layers; layer++) reached = await beyond(reached)
  return xor(reached, await beyond(reached))
}
