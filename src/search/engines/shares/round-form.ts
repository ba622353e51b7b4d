/** Which circuits a round of the loop is made of: the cheapest for the problem's shape. */
import {comparisonWork} from '../../../mpc/circuits/arithmetic.js'
import {wordsFor} from '../../../mpc/circuits/bits.js'
import {cheapest, depthOf, timeOf, type Work} from '../../../mpc/circuits/cost.js'
import {digitTestWork, type DigitTestForm} from '../../../mpc/circuits/dominance.js'
import {firstLaneWork} from '../../../mpc/circuits/first-lane.js'
import {digitWork, type DigitForm} from '../../../mpc/circuits/minimum.js'
import {roundsFor} from '../sizes.js'
import {sumBitsOf, totalOf, type Shape} from './shape.js'

/** In milliseconds, to prepare it and to run it. */
interface Timed {
  readonly once: number
  readonly each: number
}

export interface RoundForm extends Timed {
  /** The rounds that it is made for. */
  readonly rounds: number
  /** Of the sums, in the search for the least. Sorted rows need no search. */
  readonly digits: DigitForm | undefined
  /** Of the dominance test, unless that goes bit by bit. */
  readonly test: DigitTestForm | undefined
  /** Whether its narrow steps are garbled. */
  readonly isGarbled: boolean
}

/** Tables of digits may take up this many bits of memory. */
const MOST_TABLE_BITS = 2 ** 28

/** A round multiplies many short vectors, and handling each costs as much as so many lanes do. */
const VECTOR_LANES = 8192

/** The done test takes this many exchanges, beside the search. */
const DONE_EXCHANGES = 4

const BOTH = [false, true]

export function roundFormOf(shape: Shape, isSorted: boolean): RoundForm {
  const rounds = Math.min(128, roundsFor(shape, Math.max(1, Math.min(shape.rows, shape.expected))))
  // Near, a server would only wait while the other garbles.
  const forms = (shape.link === 'far' ? BOTH : [false]).map(isGarbled => formWith(shape, {rounds, isSorted, isGarbled}))
  return best(forms, rounds)
}

const best = <Option extends Timed>(options: Option[], rounds: number) =>
  cheapest(options, ({once, each}) => once + rounds * each)

function formWith(
  shape: Shape,
  {rounds, isSorted, isGarbled}: {rounds: number; isSorted: boolean; isGarbled: boolean},
) {
  const {link, rows, widths, band, layers} = shape
  const [lanes, sumBits] = [32 * wordsFor(rows), sumBitsOf(shape)]
  const byVectors = (work: Work) => ({...work, products: (work.products ?? 0) * (1 + VECTOR_LANES / lanes)})
  const timed = <Form>(form: Form, {once, each}: {once: Work; each: Work[]}, ...narrow: Work[]) => ({
    form,
    once: timeOf(link, byVectors(once)),
    each: timeOf(link, ...each.map(byVectors), ...narrow),
  })

  const searches = [1, 2, 3, 4, 5, 6, 7]
    .filter(bits => bits === 1 || (2 ** bits / bits) * sumBits * lanes <= MOST_TABLE_BITS)
    .flatMap(bits => [...(bits <= 3 ? [{bits, areHeld: true}] : []), {bits, areHeld: false}])
    .map(form => {
      const {narrow, ...wide} = digitWork(form, sumBits, lanes, isGarbled)
      return timed(form, wide, narrow)
    })
  const waitForDone = {exchanges: DONE_EXCHANGES - (isGarbled ? 1 : 3)}
  const search = isSorted ? timed(undefined, {once: {}, each: [waitForDone]}) : best(searches, rounds)

  const compared = isSorted ? [...widths, sumBits] : widths
  const [width, bits] = [Math.max(...compared), totalOf(compared)]
  const joining = {exchanges: depthOf(compared.length + 1), transfers: compared.length * lanes}
  const byBits = {
    once: {transfers: bits * lanes},
    each: [comparisonWork(link, width, (bits * lanes) / width, true), joining],
  }
  const byDigits = [3, 4, 5, 6]
    .flatMap(bits => BOTH.flatMap(looksUpDigits => BOTH.map(looksUpNumbers => ({bits, looksUpDigits, looksUpNumbers}))))
    .flatMap(form => {
      const work = digitTestWork(compared, form, lanes)
      const fits = work && 3 * work.planes * lanes <= MOST_TABLE_BITS
      return fits ? [timed(form, work, ...firstLaneWork(rows, work.planes, isGarbled))] : []
    })
  const test = best([timed(undefined, byBits, ...firstLaneWork(rows, bits, isGarbled)), ...byDigits], rounds)

  const flagging = timeOf(link, {exchanges: depthOf(band) + (layers > 1 ? 4 : 0), transfers: depthOf(band) * lanes})
  const [once, each] = [search.once + test.once + timeOf(link, {exchanges: 8}), search.each + test.each + flagging]
  return {rounds, digits: search.form, test: test.form, isGarbled, once, each}
}
