/**
 * The steps of the pruned mode, as its machine invokes them. Each pass rules out the rows that a few pivots dominate, and
 * compacts the rest to fewer slots. What is left is searched as under `fssp`, and its keep bits are sent back through the
 * passes. Beyond what `fssp` opens, only `count` opens anything: one power of two for each pass.
 */
import type {Points} from '../../../mpc/circuits/all-pairs.js'
import {regrouped, type Shares} from '../../../mpc/circuits/bits.js'
import {Compaction} from '../../../mpc/circuits/compaction.js'
import {depthOf} from '../../../mpc/circuits/cost.js'
import {countLanes, openBound} from '../../../mpc/circuits/counting.js'
import type {Gates} from '../../../mpc/circuits/gates.js'
import type {Selection, TaskInputs} from '../engine.js'
import {Loop} from '../loop.js'
import {mapProblem, type Problem, type Shape} from '../shares/problem.js'
import {loopOn} from '../shares/shortcuts.js'
import {LeastRows} from './least-rows.js'
import {LEAST_SLOTS, nextPass, type History, type Pass, type SampledPass} from './passes.js'
import {choosePivots, drawSample, survivorsOf, type Sample} from './pivots.js'

export class Pruning {
  readonly #inputs: TaskInputs
  readonly #gates: Gates
  readonly #compactions: Compaction[] = []
  #problem!: Problem
  #history: History = {passes: 0, failures: 0, hasStalled: false}
  #pass: Pass | undefined
  #loop!: Loop
  #leastRows: LeastRows | undefined
  #sample: Sample | undefined
  #pivots: Points | undefined
  #survivors!: Shares
  #slots!: number
  #selection!: Selection

  constructor(inputs: TaskInputs) {
    this.#inputs = inputs
    this.#gates = inputs.gates
  }

  /** Where the next pass takes its pivots from, if there is one. */
  get pivotsFrom(): 'loop' | 'sample' | undefined {
    return this.#pass && ('rounds' in this.#pass ? 'loop' : 'sample')
  }

  /** Whether the last loop left rows for a pass. */
  get isPaused(): boolean {
    return this.#loop.isPaused
  }

  /** There once `restorePositions` has resolved. */
  get selection(): Selection {
    return this.#selection
  }

  async map(): Promise<void> {
    this.#problem = await mapProblem(this.#inputs)
    this.#pass = nextPass(this.#problem.shape, this.#history)
  }

  /** A pass's few rounds, or after the last pass the whole search. */
  newLoop(): Loop {
    const [gates, problem, pass, {plan}] = [this.#gates, this.#problem, this.#pass, this.#inputs]
    const pauseAfter = pass && 'rounds' in pass ? pass.rounds : undefined
    const forFewRounds = {...problem, shape: {...problem.shape, limit: pauseAfter}}
    const engine = (this.#leastRows = pauseAfter ? new LeastRows(gates, forFewRounds) : undefined)
    const mapping = () => Promise.resolve(engine ? {engine, live: problem.live} : loopOn(gates, problem, plan))
    return (this.#loop = new Loop(gates, {...plan, pauseAfter}, problem.points, mapping))
  }

  async settleTies(): Promise<void> {
    this.#survivors = await this.#leastRows!.survivors()
  }

  async sample(): Promise<void> {
    this.#sample = await drawSample(this.#gates, this.#problem, this.#sizes.sample)
  }

  async choosePivots(): Promise<void> {
    this.#pivots = await choosePivots(this.#gates, this.#sample!, this.#problem.shape.band, this.#sizes.pivots)
  }

  async filter(): Promise<void> {
    this.#survivors = await survivorsOf(this.#gates, this.#problem, this.#pivots!, this.#history.passes)
  }

  /** With padding, a pass keeps at least a quarter of its slots, so on most tables it opens the same bound every time. */
  async count(): Promise<void> {
    const {rows, pad} = this.#problem.shape
    const bounds = []
    for (let slots = Math.max(LEAST_SLOTS, pad > 1 ? quarterOf(rows) : 0); slots < rows; slots *= 2) bounds.push(slots)
    const count = await countLanes(this.#gates, this.#survivors, rows)
    this.#slots = (await openBound(this.#gates, count, [...bounds, rows])).bound
  }

  async compact(): Promise<void> {
    const [{shape, points}, slots, {passes, failures}] = [this.#problem, this.#slots, this.#history]
    const isSampled = this.pivotsFrom === 'sample'
    const expected = Math.max(shape.expected, answerSuggestedBy(shape, slots, isSampled))
    this.#problem = {shape: {...shape, rows: slots, expected}, points, live: this.#survivors}
    if (slots < shape.rows) {
      const compaction = new Compaction(this.#gates, this.#survivors, points.columns.flat())
      await compaction.advanceTo(slots)
      const {flags, planes} = compaction.take(slots)
      this.#problem = {
        ...this.#problem,
        points: {count: slots, columns: regrouped(planes, points.columns)},
        live: flags,
      }
      this.#compactions.push(compaction)
    }
    this.#history = {
      passes: passes + 1,
      failures: failures + Number(isSampled && slots > quarterOf(shape.rows)),
      hasStalled: isSampled && slots === shape.rows,
    }
    this.#pass = nextPass(this.#problem.shape, this.#history)
  }

  async restorePositions(): Promise<void> {
    const {selection} = this.#loop
    if (!('keep' in selection)) throw new Error('The search of the pruned mode gave no keep bits')
    let {keep} = selection
    for (const compaction of this.#compactions.reverse()) keep = await compaction.restore(keep)
    this.#selection = {...selection, keep}
  }

  get #sizes(): SampledPass {
    return this.#pass as SampledPass
  }
}

const quarterOf = (slots: number) => 2 ** depthOf(slots) / 4

/** Many slots that outlast a pass suggest columns that pull against each other. Padded slots suggest nothing. */
function answerSuggestedBy({rows, pad}: Shape, slots: number, isSampled: boolean): number {
  if (pad > 1) return 0
  return isSampled ? slots / 16 : slots > quarterOf(rows) ? Math.sqrt(slots) : 0
}
