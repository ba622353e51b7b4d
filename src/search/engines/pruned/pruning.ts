/**
 * The steps of the pruned mode, as its machine invokes them. Each pass rules out the rows that a few pivots dominate, and
 * compacts the rest to fewer slots. What is left is searched as under `fssp`, and its keep bits are sent back through the
 * passes. Beyond what `fssp` opens, only `count` opens anything: one power of two for each pass.
 */
import type {Points} from '../../../mpc/circuits/all-pairs.js'
import {AnyLaneTest} from '../../../mpc/circuits/any-lane.js'
import {masked} from '../../../mpc/circuits/arithmetic.js'
import {regrouped, xor, type Shares} from '../../../mpc/circuits/bits.js'
import {openBound} from '../../../mpc/circuits/bound.js'
import {Compaction} from '../../../mpc/circuits/compaction.js'
import type {Gates} from '../../../mpc/circuits/gates.js'
import type {KeptRows, TaskInputs} from '../engine.js'
import type {Loop, LoopInputs} from '../loop.js'
import {mapProblem} from '../shares/map-problem.js'
import type {Problem} from '../shares/problem.js'
import type {Shape} from '../shares/shape.js'
import {loopOn} from '../shares/shortcuts.js'
import {nextPass, quarterOf, slotBounds, type History, type Pass, type SampledPass} from './passes.js'
import {choosePivots, drawSample, survivorsOf, type Sample} from './pivots.js'

/** What is left after the passes so far. */
export interface Pruning {
  readonly gates: Gates
  readonly problem: Problem
  readonly history: History
  readonly compactions: readonly Compaction[]
  /** The next one, unless the slots are to be searched. */
  readonly pass: Pass | undefined
}

type Survivors = Pruning & {readonly survivors: Shares}

export async function startPruning(inputs: TaskInputs): Promise<Pruning> {
  const [problem, history] = [await mapProblem(inputs), {passes: 0, failures: 0, hasStalled: false}]
  return {gates: inputs.gates, problem, history, compactions: [], pass: nextPass(problem.shape, history)}
}

export const pivotsFrom = ({pass}: Pruning): 'loop' | 'sample' | undefined =>
  pass && ('rounds' in pass ? 'loop' : 'sample')

/** A pass's few rounds, or after the last pass the whole search. */
export function loopFor({gates, problem, pass}: Pruning): LoopInputs {
  const pauseAfter = pass && 'rounds' in pass ? pass.rounds : undefined
  const shape = {...problem.shape, expected: pauseAfter ?? problem.shape.expected}
  return {
    gates,
    options: {...shape, protocol: 'pruned', pauseAfter},
    map: () => Promise.resolve(loopOn(gates, {...problem, shape}, pauseAfter === undefined)),
  }
}

/**
 * The rows that have not fallen to the loop. Which of several rows of one sum is picked first depends on the stored order, so
 * a round counts only if all the rows that tied in it have been picked by now. The result is then the same for every order.
 */
export async function settleTies([pruning, {live, fallen}]: readonly [
  Pruning,
  Pick<Loop, 'live' | 'fallen'>,
]): Promise<Survivors> {
  const {gates, problem} = pruning
  const [any, waiting] = await gates.together([
    () => AnyLaneTest.prepare(gates, live.length, fallen.length),
    () =>
      masked(
        gates,
        live,
        fallen.map(({tied}) => tied),
      ),
  ])
  const isUnsettled = await any.test(waiting)
  const fell = await gates.multiply(fallen.map(({fell}, i) => [gates.notBit(isUnsettled[i]!), fell]))
  return {...pruning, survivors: xor(problem.live, ...fell)}
}

export async function sample(pruning: Pruning): Promise<Pruning & {sample: Sample}> {
  return {...pruning, sample: await drawSample(pruning.gates, pruning.problem, (pruning.pass as SampledPass).sample)}
}

export async function pickPivots({
  sample,
  ...pruning
}: Pruning & {sample: Sample}): Promise<Pruning & {pivots: Points}> {
  const {gates, problem, pass} = pruning
  return {...pruning, pivots: await choosePivots(gates, sample, problem.shape, (pass as SampledPass).pivots)}
}

export async function filter({pivots, ...pruning}: Pruning & {pivots: Points}): Promise<Survivors> {
  return {...pruning, survivors: await survivorsOf(pruning.gates, pruning.problem, pivots, pruning.history.passes)}
}

export async function count(pruning: Survivors): Promise<Survivors & {slots: number}> {
  const {
    gates,
    problem: {shape},
    survivors,
  } = pruning
  const {bound} = await openBound(gates, 'slots', {vector: survivors, lanes: shape.rows}, slotBounds(shape))
  return {...pruning, slots: bound}
}

export async function compact(pruning: Survivors & {slots: number}): Promise<Pruning> {
  const {
    gates,
    survivors,
    slots,
    history: {passes, failures},
  } = pruning
  const {shape, points} = pruning.problem
  const isSampled = pivotsFrom(pruning) === 'sample'
  const expected = Math.max(shape.expected, answerSuggestedBy(shape, slots, isSampled))
  const history = {
    passes: passes + 1,
    failures: failures + Number(isSampled && slots > quarterOf(shape.rows)),
    hasStalled: isSampled && slots === shape.rows,
  }
  const next = (problem: Problem, ...compactions: Compaction[]) => ({
    gates,
    problem,
    history,
    compactions: [...pruning.compactions, ...compactions],
    pass: nextPass(problem.shape, history),
  })
  if (slots === shape.rows) return next({...pruning.problem, shape: {...shape, expected}, live: survivors})

  const compaction = new Compaction(gates, survivors, points.columns.flat())
  await compaction.advanceTo(slots)
  const {flags, planes} = compaction.take(slots)
  const problem = {
    shape: {...shape, rows: slots, expected, ordered: undefined},
    points: {count: slots, columns: regrouped(planes, points.columns)},
    live: flags,
    ranking: pruning.problem.ranking,
  }
  return next(problem, compaction)
}

export async function restorePositions([{compactions}, selection]: readonly [Pruning, KeptRows]): Promise<KeptRows> {
  let {keep} = selection
  for (const compaction of compactions.toReversed()) keep = await compaction.restore(keep)
  return {...selection, keep}
}

/** Many slots that outlast a pass suggest columns that pull against each other. Padded slots suggest nothing. */
function answerSuggestedBy({rows, pad}: Shape, slots: number, isSampled: boolean): number {
  if (pad > 1) return 0
  return isSampled ? slots / 16 : slots > quarterOf(rows) ? Math.sqrt(slots) : 0
}
