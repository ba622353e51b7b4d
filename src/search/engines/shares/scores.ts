/** Each row's weighted sum of distances, in additive shares. Neither server learns a weight, a target or a score. */
import {Additive, exceeds, timesBits, type Scaling} from '../../../mpc/circuits/additive.js'
import {bitsFrom, type Shares} from '../../../mpc/circuits/bits.js'
import type {Gates} from '../../../mpc/circuits/gates.js'
import {indexBits, slotsOf, weightedBits, type LaidOut} from '../../query/plan.js'
import type {SharedNumber, SharedQuery} from '../../query/shares.js'
import {admit} from '../admission.js'
import {chooseColumns, inBatches} from '../chosen-columns.js'
import type {TaskInputs} from '../engine.js'

type Weighted = SharedQuery['weighted'][number]

/**
 * Every score is less than 2^bits - 1, whatever the query's shares are. That must hold: comparisons of scores that had
 * wrapped around would form cycles, and more than K rows could then rank among the first K.
 */
export const scoreBits = (plan: LaidOut): number => weightedBits(plan) + indexBits(slotsOf(plan).targets.length)

/** A row that takes no part gets the greatest score, 2^bits - 1. */
export async function scoreRows({gates, plan, rows, query}: TaskInputs): Promise<{scores: Additive; live: Shares}> {
  const bits = scoreBits(plan)
  // A difference of two scores has a sign too.
  const limbs = Math.ceil((bits + 1) / 32)
  const columns = await chooseColumns(gates, rows, query)
  const worst = Additive.constant(gates, (1n << BigInt(bits)) - 1n, rows.count, limbs)
  let total = Additive.repeat(0n, rows.count, limbs)

  const sumTerms = async () => {
    const widest = Math.max(...query.targets.map(({width}) => width))
    const targets = columns.targets.map(({planes}, j) => ({planes, weighted: query.weighted[j]!}))
    for (const batch of inBatches(targets, (widest * worst.words.length) / 4)) {
      const terms = await gates.together(batch.map(target => () => termOf(gates, target, rows.count, limbs)))
      total = terms.reduce((sum, term) => sum.plus(term), total)
    }
  }
  const [live] = await gates.together([() => admit(gates, rows.live, columns, query), sumTerms])
  const [gain] = await timesBits(gates, [{bits: live, lanes: rows.count, numbers: total.minus(worst)}])
  return {scores: worst.plus(gain!), live}
}

/** W (lower - 1 - p) + below for a cell under the interval, W (p - upper - 1) + above for one over it, and else zero. */
async function termOf(
  gates: Gates,
  {planes, weighted}: {planes: readonly Shares[]; weighted: Weighted},
  lanes: number,
  limbs: number,
): Promise<Additive> {
  const words = planes[0]!.length
  const [isUnder, isOver, {under, over}] = await gates.together([
    () => exceeds(gates, weighted.lower, planes, words),
    () => exceeds(gates, planes, weighted.upper, words),
    () => bothSides(gates, planes, weighted, lanes, limbs),
  ])
  const [low, high] = await timesBits(gates, [
    {bits: isUnder, lanes, numbers: under},
    {bits: isOver, lanes, numbers: over},
  ])
  return low!.plus(high!)
}

/** What each cell would score if it were under the interval, and if it were over it. */
async function bothSides(gates: Gates, planes: readonly Shares[], weighted: Weighted, lanes: number, limbs: number) {
  const one = BigInt(gates.one)
  const [weight = 0n, below = 0n, above = 0n] = await multiples(
    gates,
    [weighted.weight, weighted.below, weighted.above],
    one,
    limbs,
  )
  const [[lower = 0n, upper = 0n], cells] = await gates.together([
    () => multiples(gates, [weighted.lower, weighted.upper], weight, limbs),
    () => weightedCells(gates, planes, weight, lanes, limbs),
  ])
  return {
    under: Additive.repeat(lower - weight + below, lanes, limbs).minus(cells),
    over: Additive.repeat(above - upper - weight, lanes, limbs).plus(cells),
  }
}

/** Additive shares of each of a few numbers in shared bits, times a factor of which `share` is this server's part. */
async function multiples(
  gates: Gates,
  numbers: readonly SharedNumber[],
  share: bigint,
  limbs: number,
): Promise<bigint[]> {
  const scalings = numbers.map((number): Scaling => {
    const powers = number.flatMap((_, bit) => [...Additive.repeat(share << BigInt(bit), 1, limbs).words])
    const bits = bitsFrom(number.length, bit => number[bit]!) as Int32Array as Shares
    return {bits, lanes: number.length, numbers: new Additive(Int32Array.from(powers), limbs)}
  })
  return (await timesBits(gates, scalings)).map(products => products.sums(1, () => 0).at(0))
}

/** W p, as the sum over the cells' bits of each bit times its multiple of W. */
async function weightedCells(gates: Gates, planes: readonly Shares[], weight: bigint, lanes: number, limbs: number) {
  let total = Additive.repeat(0n, lanes, limbs)
  for (const batch of inBatches([...planes.entries()], total.words.length)) {
    const scalings = batch.map(([bit, bits]) => ({
      bits,
      lanes,
      numbers: Additive.repeat(weight << BigInt(bit), lanes, limbs),
    }))
    total = (await timesBits(gates, scalings)).reduce((sum, product) => sum.plus(product), total)
  }
  return total
}
