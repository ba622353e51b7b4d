/** What the pruned mode does next. That follows from the shape and from the bounds that earlier passes have opened. */
import {allPairsWork, noWorseWork} from '../../../mpc/circuits/all-pairs.js'
import {compactionWork} from '../../../mpc/circuits/compaction.js'
import {depthOf, timeOf} from '../../../mpc/circuits/cost.js'
import {MOST_PRUNED_LAYERS} from '../../kinds/layers/pivots.js'
import {roundFormOf} from '../shares/round-form.js'
import {scheduleOf} from '../shares/schedule.js'
import type {Shape} from '../shares/shape.js'
import type {Sizing} from '../sizes.js'

/** A pass whose pivots are the best of a sample of so many slots. */
export interface SampledPass {
  readonly pivots: number
  readonly sample: number
}

/** The pivots of the other kind are the rows that so many rounds of the loop pick. */
export type Pass = SampledPass | {readonly rounds: number}

export interface History {
  readonly passes: number
  /** Passes on a sample that left more than a quarter of their slots. */
  readonly failures: number
  /** Whether the last pass was on a sample, and left all its slots. */
  readonly hasStalled: boolean
}

export const MOST_FAILURES = 4

/** No pass leaves fewer slots. */
const LEAST_SLOTS = 128

/** Up to here a table is searched as under `fssp`. */
const SMALL_TABLE = 2048

/** A pass tests about so many pairs of a pivot and a row. */
const PAIRS = 2 ** 21

const [LEAST_SAMPLE, MOST_SAMPLE] = [512, 2048]

/** Real columns pull against each other more than independent ones do, so passes are weighed against a larger answer. */
const REAL_ANSWERS = 2

/** After a stall, passes go on only while the search would cost so many of them. */
const PASSES_A_SEARCH = 8

const MOST_ROUNDS = 64

/** The part of the default mode's time that a pass may cost in vain. */
const MOST_RISK = 0.1

/** `undefined` once it is cheaper to search the slots that are left. */
export function nextPass(shape: Shape, history: History): Pass | undefined {
  const {band, layers, pad, expected} = shape
  if (!sampledPass(shape, history.failures)) return undefined
  if (history.passes === 0 && !mayRiskAPass(shape)) return undefined
  // The row with the least sum is a far better pivot than a sample's best, and a very small answer ends there.
  // But a few rows that tie for it leave every live row, and padding is meant to hide how many those are.
  const mayLoop = band <= 4 && pad === 1 && layers === 1
  if (history.passes === 0 && mayLoop) return {rounds: firstRounds(shape)}
  const real = {...shape, expected: REAL_ANSWERS * expected}
  const {pass} = bestCourse(real, history.failures)
  if (!pass || !history.hasStalled) return pass

  // Either the answer is large, and more pivots will pay, or it is a few rows that no sample finds. Rounds that cost as
  // much as the next sample's pass end the second case, before that pass is spent on it.
  const time = passTime(shape, pass)
  if (!mayLoop || PASSES_A_SEARCH * time > searchTime(real)) return undefined
  return {rounds: Math.max(2 * band, Math.min(MOST_ROUNDS, Math.ceil(time / roundFormOf(shape, false).each)))}
}

/** Where passes would not halve the time of the expected answer, one of half that size is left to the loop alone. */
function firstRounds(shape: Shape): number {
  const isClose = searchTime(shape) < 2 * bestCourse(shape, 0).time
  return Math.max(2 * shape.band, isClose ? Math.min(MOST_ROUNDS, Math.ceil(shape.expected / 2)) : 0)
}

/** A pass may achieve nothing. That is made good by the rounds that are then skipped, unless `fssp` would run none. */
function mayRiskAPass(shape: Shape): boolean {
  const schedule = scheduleOf(shape)
  return (
    schedule.withoutRounds?.afterRounds !== 0 ||
    passTime(shape, sampledPass(shape, 0)!) < MOST_RISK * schedule.timeFor(0)
  )
}

const searchTime = (shape: Shape) => scheduleOf(shape).timeFor(Math.min(shape.rows, shape.expected))

/** In milliseconds. No pass leaves fewer slots than the answer has rows, and as a rule several times as many. */
export function prunedTime(shape: Shape, answerRows: number): number {
  const {pass} = bestCourse(shape, 0)
  if (!pass) return scheduleOf(shape).timeFor(answerRows)
  const rows = Math.max(Math.ceil(shape.rows / 8), 4 * answerRows)
  const rest =
    rows < shape.rows / 2
      ? prunedTime({...shape, rows, ordered: undefined}, answerRows)
      : scheduleOf(shape).timeFor(answerRows)
  return passTime(shape, pass) + rest
}

export const quarterOf = (slots: number): number => 2 ** depthOf(slots) / 4

/** What a pass may leave. With padding it keeps at least a quarter, so on most tables it opens the same bound every time. */
export function slotBounds({rows, pad}: Sizing): number[] {
  const bounds = []
  for (let slots = Math.max(LEAST_SLOTS, pad > 1 ? quarterOf(rows) : 0); slots < rows; slots *= 2) bounds.push(slots)
  return [...bounds, rows]
}

/** Each pass on a sample quarters the slots or fails. One of the other kind may come first, and after each failure. */
export const mostPasses = (rows: number): number =>
  rows > SMALL_TABLE ? Math.ceil((depthOf(rows) - depthOf(SMALL_TABLE)) / 2) + 2 * MOST_FAILURES : 0

/** The most done tests in all the passes that run rounds. */
export const mostPassRounds = ({pad, limit = Infinity}: Sizing): number =>
  pad > 1 ? 0 : MOST_FAILURES * Math.min(limit, MOST_ROUNDS + 1)

function sampledPass({rows, band, layers}: Shape, failures: number): SampledPass | undefined {
  const wanted = Math.max(2, Math.min(64, PAIRS / 2 ** depthOf(rows))) * 2 ** failures * band
  const pivots = Math.min(MOST_SAMPLE / 4, wanted)
  const sample = Math.max(LEAST_SAMPLE, 2 ** depthOf(4 * pivots))
  const isPossible = rows > SMALL_TABLE && rows >= 2 * sample && pivots >= 2 * band && failures < MOST_FAILURES
  return isPossible && layers <= MOST_PRUNED_LAYERS ? {pivots, sample} : undefined
}

/** Whether to search now or after more passes, if each of those leaves an eighth, or after a failure a quarter. */
function bestCourse(shape: Shape, failures: number): {pass?: SampledPass; time: number} {
  const [pass, search] = [sampledPass(shape, failures), {time: searchTime(shape)}]
  if (!pass) return search
  const rest = bestCourse({...shape, rows: Math.ceil(shape.rows / (failures > 0 ? 4 : 8))}, failures)
  const time = passTime(shape, pass) + rest.time
  return time < search.time ? {pass, time} : search
}

function passTime({link, rows, widths}: Shape, {pivots, sample}: SampledPass): number {
  const planes = widths.reduce((sum, width) => sum + width, 0)
  return timeOf(
    link,
    compactionWork(rows, planes, depthOf(sample)),
    ...allPairsWork(link, widths, sample, 1),
    ...noWorseWork(link, widths, pivots, rows),
    {exchanges: depthOf(rows) + 16, transfers: 16 * rows},
    compactionWork(rows, planes, depthOf(rows) - 2),
  )
}
