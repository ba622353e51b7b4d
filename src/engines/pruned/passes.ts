/** What the pruned mode does next. That follows from the shape and from the bounds that earlier passes have opened. */
import {allPairsWork, noWorseWork} from '../../circuits/all-pairs.js'
import {compactionWork} from '../../circuits/compaction.js'
import {depthOf, timeOf} from '../../circuits/cost.js'
import type {Shape} from '../shares/problem.js'
import {scheduleOf} from '../shares/schedule.js'

/** A pass whose pivots are the best of a sample of so many slots, or the rows that so many rounds of the loop pick. */
export type Pass = {readonly pivots: number; readonly sample: number} | {readonly rounds: number}

export interface History {
  readonly passes: number
  /** Passes on a sample that left more than a quarter of their slots. One that did not even halve them counts as three. */
  readonly failures: number
}

export const MOST_FAILURES = 3

/** No pass leaves fewer slots. */
export const LEAST_SLOTS = 128

/** Up to here a table is searched as under `fssp`. */
const SMALL_TABLE = 2048

/** From here on, rounds of the loop repay their exchanges on any link. */
const LARGE_TABLE = 2 ** 18

/** A pass tests about so many pairs of a pivot and a row. */
const PAIRS = 2 ** 21

const [LEAST_SAMPLE, MOST_SAMPLE] = [512, 2048]

/** `undefined` once it is cheaper to search the slots that are left. */
export function nextPass(shape: Shape, {passes, failures}: History): Pass | undefined {
  const {link, rows, band, pad} = shape
  const wanted = Math.max(2, Math.min(64, PAIRS / 2 ** depthOf(rows))) * 2 ** failures * band
  const pivots = Math.min(MOST_SAMPLE / 4, wanted)
  const sample = Math.max(LEAST_SAMPLE, 2 ** depthOf(4 * pivots))
  if (rows <= SMALL_TABLE || rows < 2 * sample || pivots < 2 * band || failures >= MOST_FAILURES) return undefined
  // The row with the least sum is a far better pivot than a sample's best, and a very small answer ends there.
  // But a few rows that tie for it leave every live row, and padding is meant to hide how many those are.
  if (passes === 0 && band <= 4 && pad === 1 && (link === 'near' || rows >= LARGE_TABLE)) return {rounds: 2 * band}
  const quartered = scheduleOf({...shape, rows: Math.ceil(rows / 4)}).time
  return passTime(shape, pivots, sample) + quartered < scheduleOf(shape).time ? {pivots, sample} : undefined
}

function passTime({link, rows, widths}: Shape, pivots: number, sample: number): number {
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

/** In milliseconds, if each pass leaves an eighth. */
export function prunedTime(shape: Shape, passes = 1): number {
  const pass = nextPass(shape, {passes, failures: 0})
  if (!pass || 'rounds' in pass) return scheduleOf(shape).time
  return passTime(shape, pass.pivots, pass.sample) + prunedTime({...shape, rows: Math.ceil(shape.rows / 8)}, passes + 1)
}
