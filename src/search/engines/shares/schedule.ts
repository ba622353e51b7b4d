/**
 * Which circuits a round is made of, and after how many rounds the loop changes algorithm. It all follows from the shape.
 *
 * Nobody knows the size of the answer beforehand. So the loop goes on until its rounds have cost what sorting, or all pairs,
 * would: that is never more than twice the best choice in hindsight. It changes at once where even half the expected
 * answer would repay that.
 */
import {allPairsWork} from '../../../mpc/circuits/all-pairs.js'
import {comparisonWork} from '../../../mpc/circuits/arithmetic.js'
import {wordsFor} from '../../../mpc/circuits/bits.js'
import {cheapest, depthOf, timeOf, type Work} from '../../../mpc/circuits/cost.js'
import {digitTestWork} from '../../../mpc/circuits/dominance.js'
import {firstLaneWork} from '../../../mpc/circuits/first-lane.js'
import {digitWork, type DigitForm} from '../../../mpc/circuits/minimum.js'
import {sortWork} from '../../../mpc/circuits/sort.js'
import type {Shape} from './problem.js'

export interface RoundForm {
  /** The rounds that it is made for. */
  readonly rounds: number
  /** Of the sums, in the search for the least. Sorted rows need no search. */
  readonly digits: DigitForm | undefined
  /** The dominance test takes this many bits at a time. */
  readonly testBits: number
}

export interface Schedule {
  readonly sortAfter?: number | undefined
  readonly allPairsAfter?: number | undefined
  /** In milliseconds, for an answer of the expected size. */
  readonly time: number
}

/** Tables of digits may take up this many bits of memory. */
const MOST_TABLE_BITS = 2 ** 28

/** A round multiplies many short vectors, and handling each costs as much as so many lanes do. */
const VECTOR_LANES = 8192

/** Sorting holds four keys for each row, twice. */
const MOST_SORTED_ROWS = 2 ** 20

const total = (numbers: readonly number[]) => numbers.reduce((sum, number) => sum + number, 0)
const sumBitsOf = ({widths, distances}: Shape) => Math.max(...widths.slice(0, distances)) + depthOf(distances)

/** The rounds that are sure to run, that are likely to, and that can. */
function roundsOf({rows, pad, limit = Infinity, expected}: Shape): {least: number; likely: number; most: number} {
  const padded = (rounds: number) => Math.min(limit, pad * Math.ceil(Math.max(1, rounds) / pad))
  return {least: padded(1), likely: padded(Math.min(rows, expected)), most: padded(rows)}
}

/** The cheapest form of a round, with the time to prepare it and to run it. */
export function roundFormOf(shape: Shape, isSorted: boolean): RoundForm & {once: number; each: number} {
  const {link, rows, widths, band} = shape
  const lanes = 32 * wordsFor(rows)
  const rounds = Math.min(128, roundsOf(shape).likely)
  const byVectors = (work: Work) => ({...work, products: (work.products ?? 0) * (1 + VECTOR_LANES / lanes)})
  const timed = <Form>(form: Form, once: Work, each: Work[]) => ({
    form,
    once: timeOf(link, byVectors(once)),
    each: timeOf(link, ...each.map(byVectors)),
  })
  const best = <Option extends {once: number; each: number}>(options: Option[]) =>
    cheapest(options, ({once, each}) => once + rounds * each)

  const forms = [1, 2, 3, 4, 5, 6, 7]
    .filter(bits => bits === 1 || (2 ** bits / bits) * sumBitsOf(shape) * lanes <= MOST_TABLE_BITS)
    .flatMap(bits => [...(bits <= 3 ? [{bits, areHeld: true}] : []), {bits, areHeld: false}])
  const search = isSorted
    ? timed(undefined, {}, [])
    : best(
        forms.map(form => {
          const {once, each} = digitWork(form, sumBitsOf(shape), lanes)
          return timed(form, once, each)
        }),
      )

  const compared = isSorted ? [...widths, sumBitsOf(shape)] : widths
  const [width, bits] = [Math.max(...compared), total(compared)]
  const byBits = timed(1, {transfers: bits * lanes}, [
    comparisonWork(link, width, (bits * lanes) / width, true),
    {exchanges: depthOf(compared.length + 1), transfers: compared.length * lanes},
    ...firstLaneWork(rows, bits),
  ])
  const byDigits = [3, 4, 5, 6].flatMap(digitBits => {
    const {planes, once, each} = digitTestWork(widths, digitBits, lanes)
    return 3 * planes * lanes > MOST_TABLE_BITS ? [] : [timed(digitBits, once, [each, ...firstLaneWork(rows, planes)])]
  })
  const test = best([byBits, ...byDigits])
  const counting = timeOf(link, {exchanges: depthOf(band), transfers: depthOf(band) * lanes})
  const once = search.once + test.once + timeOf(link, {exchanges: 8})
  return {rounds, digits: search.form, testBits: test.form, once, each: search.each + test.each + counting}
}

export function scheduleOf(shape: Shape): Schedule {
  const {link, rows, widths} = shape
  if (rows === 0) return {time: 0}
  const {least, likely, most} = roundsOf(shape)
  const hoped = Math.max(least, likely / 2)
  const [round, sortedRound] = [roundFormOf(shape, false), roundFormOf(shape, true)]
  const summing = timeOf(link, comparisonWork(link, sumBitsOf(shape), rows * shape.distances, false))
  const sorting = timeOf(link, ...sortWork(link, rows, sumBitsOf(shape), total(widths))) + sortedRound.once
  const allPairs = timeOf(link, ...allPairsWork(link, widths, rows), {exchanges: depthOf(rows) + 6})

  const saving = round.each - sortedRound.each
  const repaidIn = Math.ceil(sorting / saving)
  const maySort = saving > 0 && rows <= MOST_SORTED_ROWS && allPairs > 2 * sorting
  const sortAfter = !maySort ? undefined : repaidIn <= hoped ? 0 : 2 * repaidIn <= most ? repaidIn : undefined

  const loopTime = (rounds: number) => {
    const unsorted = Math.min(rounds, sortAfter ?? Infinity)
    const before = unsorted > 0 ? round.once + (unsorted + 0.25) * round.each : 0
    return summing + before + (rounds > unsorted ? sorting + (rounds - unsorted) * sortedRound.each : 0)
  }
  const breakEven = leastWhere(rounds => loopTime(rounds) >= allPairs, most)
  const isRepaid = loopTime(most) - loopTime(breakEven) > allPairs
  const allPairsAfter = breakEven <= hoped && loopTime(hoped) >= allPairs ? 0 : isRepaid ? breakEven : undefined
  const time = allPairsAfter === 0 ? allPairs : Math.min(loopTime(likely), 2 * allPairs)
  return {sortAfter, allPairsAfter, time}
}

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
