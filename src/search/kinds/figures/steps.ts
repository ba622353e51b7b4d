/** The servers' steps for figures, as their machine invokes them. Nothing is opened: all traffic follows from the plan. */
import {setTimeout} from 'node:timers/promises'
import {Additive, summandsOf} from '../../../mpc/circuits/additive.js'
import {masked, sum} from '../../../mpc/circuits/arithmetic.js'
import {wordsFor, type SharedBit, type Shares} from '../../../mpc/circuits/bits.js'
import {countLanes} from '../../../mpc/circuits/counting.js'
import {Held} from '../../../mpc/circuits/factors.js'
import {toRecords} from '../../../mpc/circuits/records.js'
import type {TaskInputs} from '../../engines/engine.js'
import {clamp} from '../../engines/shares/mapping.js'
import {multiples} from '../products.js'
import {discreteLaplace} from './noise.js'
import {boundsOf, noiseScales, totalLimbs} from './totals.js'

/** A large noise takes longer to draw, and a client can time its query. So the step always takes this long. */
const DRAWING_MS = 20

/** This server's additive shares of the count, and then of each sum. */
export type Totals = readonly bigint[]

export async function addUp({gates, plan, rows}: TaskInputs, selected: Shares): Promise<Totals> {
  const [bounds, one, limbs] = [boundsOf(plan), BigInt(gates.one), totalLimbs(plan)]
  const counted = async (vectors: readonly Shares[]) => {
    const counts = await gates.together(vectors.map(vector => () => countLanes(gates, vector, rows.count)))
    return multiples(gates, counts, one, limbs)
  }
  const sumOf = async ({column, lower, upper}: (typeof bounds)[number]) => {
    const {planes} = rows.columns.get(column)!
    const ends = [lower, upper].map(end => planes.map((_, bit) => Number((end >> BigInt(bit)) & one) as SharedBit))
    const [clamped] = await clamp(gates, [planes.map(plane => new Held(plane, 2))], [ends], selected.length)
    const counts = await counted(await masked(gates, selected, clamped!))
    return counts.reduceRight((higher, count) => 2n * higher + count, 0n)
  }
  const [[count = 0n], ...sums] = await gates.together([
    () => counted([selected]),
    ...bounds.map(each => () => sumOf(each)),
  ])
  return [count, ...bounds.map(({lower, upper}, j) => 2n * sums[j]! - (lower + upper) * count)]
}

/** Either server's noise is enough alone, so it hides a row from a client that knows the other's. */
export async function addNoise(inputs: TaskInputs, totals: Totals): Promise<Totals> {
  const drawn = setTimeout(DRAWING_MS)
  const noisy = noiseScales(inputs.plan).map((scale, at) => totals[at]! + discreteLaplace(scale))
  await drawn
  return noisy
}

/** As XOR shares, in which every result returns. */
export async function toValues({gates, plan}: TaskInputs, totals: Totals): Promise<{values: Shares}> {
  const limbs = totalLimbs(plan)
  const numbers = new Additive(
    Int32Array.from(totals.flatMap(total => [...Additive.repeat(total, 1, limbs).words])),
    limbs,
  )
  const planes = await sum(gates, summandsOf(gates, numbers, 32 * limbs), wordsFor(totals.length))
  // The last carry is left out: with it, the client would learn something of each server's share.
  return {values: toRecords(planes.slice(0, 32 * limbs), totals.length).words as Shares}
}
