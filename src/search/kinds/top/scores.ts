/** Each row's weighted sum of distances, in additive shares. Neither server learns a weight, a target or a score. */
import {Additive, exceeds, timesBits} from '../../../mpc/circuits/additive.js'
import type {Shares} from '../../../mpc/circuits/bits.js'
import type {Gates} from '../../../mpc/circuits/gates.js'
import {admit} from '../../engines/admission.js'
import {chooseColumns, inBatches} from '../../engines/chosen-columns.js'
import type {TaskInputs} from '../../engines/engine.js'
import {preferenceDistances} from '../../engines/shares/mapping.js'
import {comparedCount, indexBits, weightedBits, type Plan} from '../../query/plan.js'
import type {SharedQuery} from '../../query/shares.js'
import {multiples, sumOfProducts} from '../products.js'
import {limbsFor, worstUnless} from './least-keys.js'

/** How the scores are held: so many, of so many words. `unit` is this server's share of the score 1. */
interface Format {
  readonly lanes: number
  readonly limbs: number
  readonly unit: bigint
}

/**
 * Under figures, each score ends in its row's position. The K least of distinct scores change by at most one row when one
 * row changes, which the noise relies on. Among ties, a network's choice depends on the other rows.
 */
const positionBits = ({epsilon, layout}: Plan): number => (epsilon === undefined ? 0 : indexBits(layout.rows))

/**
 * Every score is less than 2^bits - 1, whatever the query's shares are. That must hold: comparisons of scores that had
 * wrapped around would form cycles, and more than K rows could then rank among the first K.
 */
export const scoreBits = (plan: Plan): number =>
  weightedBits(plan) + indexBits(comparedCount(plan)) + positionBits(plan)

/** A row that takes no part gets the greatest score, 2^bits - 1. */
export async function scoreRows({gates, plan, rows, query}: TaskInputs): Promise<{scores: Additive; live: Shares}> {
  const [bits, lanes] = [scoreBits(plan), rows.count]
  const format = {lanes, limbs: limbsFor(bits), unit: BigInt(gates.one) << BigInt(positionBits(plan))}
  const columns = await chooseColumns(gates, rows, query)

  const sumTerms = async () => {
    const cells = [...columns.targets.map(({planes}) => planes), ...(await preferenceDistances(gates, columns, query))]
    const widest = Math.max(...cells.map(({length}) => length))
    let total = Additive.repeat(0n, lanes, format.limbs)
    if (positionBits(plan) > 0) for (let row = 0; row < lanes; row++) total.words[row * format.limbs] = gates.one * row
    for (const batch of inBatches([...cells.entries()], (widest * total.words.length) / 4)) {
      const terms = await gates.together(
        batch.map(
          ([j, planes]) =>
            () =>
              termOf(gates, planes, query.weighted[j]!, format),
        ),
      )
      total = terms.reduce((sum, term) => sum.plus(term), total)
    }
    return total
  }
  const [live, total] = await gates.together([() => admit(gates, rows.live, columns, query), sumTerms])
  return {scores: await worstUnless(gates, live, total, bits), live}
}

type Weighted = SharedQuery['weighted'][number]

/** W (lower - 1 - p) + below for a cell under the interval, W (p - upper - 1) + above for one over it, and else zero. */
async function termOf(gates: Gates, planes: readonly Shares[], weighted: Weighted, format: Format): Promise<Additive> {
  const [words, {lanes}] = [planes[0]!.length, format]
  const [isUnder, isOver, {under, over}] = await gates.together([
    () => exceeds(gates, weighted.lower, planes, words),
    () => exceeds(gates, planes, weighted.upper, words),
    () => bothSides(gates, planes, weighted, format),
  ])
  const [low, high] = await timesBits(gates, [
    {bits: isUnder, lanes, numbers: under},
    {bits: isOver, lanes, numbers: over},
  ])
  return low!.plus(high!)
}

/** What each cell would score if it were under the interval, and if it were over it. */
async function bothSides(gates: Gates, planes: readonly Shares[], weighted: Weighted, {lanes, limbs, unit}: Format) {
  const [weight = 0n, below = 0n, above = 0n] = await multiples(
    gates,
    [weighted.weight, weighted.below, weighted.above],
    unit,
    limbs,
  )
  const [[lower = 0n, upper = 0n], cells] = await gates.together([
    () => multiples(gates, [weighted.lower, weighted.upper], weight, limbs),
    () => sumOfProducts(gates, [{planes, weight}], lanes, limbs),
  ])
  return {
    under: Additive.repeat(lower - weight + below, lanes, limbs).minus(cells),
    over: Additive.repeat(above - upper - weight, lanes, limbs).plus(cells),
  }
}
