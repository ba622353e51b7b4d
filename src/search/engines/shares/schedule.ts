/**
 * After how many rounds the loop changes algorithm. It all follows from the shape.
 *
 * Nobody knows the size of the answer beforehand. So the loop goes on until its rounds have cost a good part of what
 * sorting, or a search without rounds, would: that is never much more than twice the best choice in hindsight. It changes
 * at once where the expected answer would repay that.
 */
import {comparisonWork} from '../../../mpc/circuits/arithmetic.js'
import {timeOf} from '../../../mpc/circuits/cost.js'
import {lanesFor, sortWork} from '../../../mpc/circuits/network.js'
import {mostRounds, roundsFor} from '../sizes.js'
import {methodOf, MOST_NETWORK_LANES, type SkylineMethod} from './methods.js'
import {roundFormOf} from './round-form.js'
import {sumBitsOf, totalOf, type Shape} from './shape.js'

export interface Schedule {
  readonly sortAfter?: number | undefined
  readonly withoutRounds?: {readonly afterRounds: number; readonly method: SkylineMethod} | undefined
  /** In milliseconds, for an answer of so many rows. */
  timeFor(answerRows: number): number
}

/** A loop that has outlasted the expected answer is likely to go on for long, so it stops at this part of the other's time. */
const PATIENCE = 0.6

export function scheduleOf(shape: Shape): Schedule {
  const {link, rows, widths, expected, layers, limit} = shape
  if (rows === 0) return {timeFor: () => 0}
  const [likely, most] = [roundsFor(shape, Math.min(rows, expected)), mostRounds(shape)]
  const hoped = Math.max(1, roundsFor(shape, 0), likely / 2)
  const [round, sortedRound] = [roundFormOf(shape, false), roundFormOf(shape, true)]
  const [lanes, sumBits] = [lanesFor(rows), sumBitsOf(shape)]
  const weighing = additiveTime(shape, totalOf(widths))
  const summing =
    (shape.rankingBits ? weighing : 0) + timeOf(link, comparisonWork(link, sumBits, rows * shape.distances, false))
  const sorting = timeOf(link, sortWork(lanes, sumBits + 1, sumBits + totalOf(widths))) + sortedRound.once
  const {method, time: uncut} = methodOf(shape)
  const isCut = (rounds: number) => rounds === limit && limit < rows
  const wholeFor = (rounds: number) => uncut + (isCut(rounds) ? weighing + additiveTime(shape, 2 * sumBits) : 0)
  const whole = wholeFor(shape.rankingBits ? most : likely)

  const saving = round.each - sortedRound.each
  const repaidIn = Math.ceil(sorting / saving)
  // A later layer brings rows back that the sort has put last.
  const maySort = saving > 0 && layers === 1 && lanes <= MOST_NETWORK_LANES && whole > 2 * repaidIn * round.each
  const sortAfter = !maySort ? undefined : repaidIn <= hoped ? 0 : 2 * repaidIn <= most ? repaidIn : undefined

  const loopTime = (rounds: number) => {
    const unsorted = Math.min(rounds, sortAfter ?? Infinity)
    const before = sortAfter === 0 ? 0 : round.once + (unsorted + 0.25) * round.each
    return summing + before + (rounds > unsorted ? sorting + (rounds - unsorted) * sortedRound.each : 0)
  }
  const reaching = (time: number) => leastWhere(rounds => loopTime(rounds) >= time, most)
  const givesUp = Math.min(reaching(whole), Math.max(likely, reaching(PATIENCE * whole)))
  const isRepaid = loopTime(most) - loopTime(givesUp) > whole
  const afterRounds = loopTime(likely) >= whole ? 0 : isRepaid ? givesUp : undefined
  return {
    sortAfter,
    withoutRounds: afterRounds === undefined ? undefined : {afterRounds, method},
    timeFor(answerRows) {
      const rounds = roundsFor(shape, answerRows)
      if (afterRounds !== undefined && rounds >= afterRounds)
        return (afterRounds && loopTime(afterRounds)) + wholeFor(rounds)
      // Rounds on weighted sums take about twice as long.
      return isCut(rounds) && !shape.rankingBits ? weighing + 3 * loopTime(rounds) : loopTime(rounds)
    },
  }
}

/** To take so many bits of each row into additive shares, and to work on them there. */
const additiveTime = ({link, rows}: Shape, bits: number) =>
  timeOf(link, {exchanges: bits / 2, transfers: 8 * bits * rows})

/** By bisection, from 1 to `most`. */
function leastWhere(holds: (number: number) => boolean, most: number): number {
  let least = 1
  while (least < most) {
    const middle = Math.floor((least + most) / 2)
    if (holds(middle)) most = middle
    else least = middle + 1
  }
  return least
}
