/** What the pruned mode does next. That follows from the shape and from the bounds that earlier passes have opened. */
import {allPairsWork, noWorseWork} from '../../circuits/all-pairs.js'
import {compactionWork} from '../../circuits/compaction.js'
import {depthOf, timeOf} from '../../circuits/cost.js'
import type {Shape} from '../shares/problem.js'
import {scheduleOf} from '../shares/schedule.js'

/** A pass whose pivots are the best of a sample of so many slots. */
export interface SampledPass {
  readonly pivots: number
  readonly sample: number
}

/** The pivots of the other kind are the rows that so many rounds of the loop pick. */
export type Pass = SampledPass | {readonly rounds: number}

export interface History {
  readonly passes: number
  /** Passes on a sample that left more than a quarter of their slots. One that did not even halve them is the last. */
  readonly failures: number
}

export const MOST_FAILURES = 4

/** No pass leaves fewer slots. */
export const LEAST_SLOTS = 128

/** Up to here a table is searched as under `fssp`. */
const SMALL_TABLE = 2048

/** From here on, rounds of the loop repay their exchanges on any link. */
const LARGE_TABLE = 2 ** 18

/** A pass tests about so many pairs of a pivot and a row. */
const PAIRS = 2 ** 21

const [LEAST_SAMPLE, MOST_SAMPLE] = [512, 2048]

/** Real columns pull against each other more than independent ones do, so passes are weighed against a larger answer. */
const REAL_ANSWERS = 2

/** `undefined` once it is cheaper to search the slots that are left. */
export function nextPass(shape: Shape, history: History): Pass | undefined {
  const {link, rows, band, pad, expected} = shape
  if (!sampledPass(shape, history.failures)) return undefined
  // The row with the least sum is a far better pivot than a sample's best, and a very small answer ends there.
  // But a few rows that tie for it leave every live row, and padding is meant to hide how many those are.
  const isLoopFirst = band <= 4 && pad === 1 && (link === 'near' || rows >= LARGE_TABLE)
  if (history.passes === 0 && isLoopFirst) return {rounds: 2 * band}
  return bestCourse({...shape, expected: REAL_ANSWERS * expected}, history.failures).pass
}

/** In milliseconds. */
export const prunedTime = (shape: Shape): number => bestCourse(shape, 0).time

function sampledPass({rows, band}: Shape, failures: number): SampledPass | undefined {
  const wanted = Math.max(2, Math.min(64, PAIRS / 2 ** depthOf(rows))) * 2 ** failures * band
  const pivots = Math.min(MOST_SAMPLE / 4, wanted)
  const sample = Math.max(LEAST_SAMPLE, 2 ** depthOf(4 * pivots))
  const isPossible = rows > SMALL_TABLE && rows >= 2 * sample && pivots >= 2 * band && failures < MOST_FAILURES
  return isPossible ? {pivots, sample} : undefined
}

/** Whether to search now or after more passes, if each of those leaves an eighth, or after a failure a quarter. */
function bestCourse(shape: Shape, failures: number): {pass?: SampledPass; time: number} {
  const [pass, search] = [sampledPass(shape, failures), scheduleOf(shape)]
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
    ...allPairsWork(link, widths, sample),
    ...noWorseWork(link, widths, pivots, rows),
    {exchanges: depthOf(rows) + 16, transfers: 16 * rows},
    compactionWork(rows, planes, depthOf(rows) - 2),
  )
}
