/**
 * All that the two servers ever open to each other, apart from coins, which say nothing of a table or a query.
 * A task hands its list to `Gates`, which opens nothing else, no more often and no wider.
 *
 * A server that cheats can steer what an opened value means, so the measure of what it learns is their bits.
 */
import {depthOf} from '../../mpc/circuits/cost.js'
import type {Allowance} from '../../mpc/circuits/gates.js'
import {opensPositions} from '../query/modes.js'
import type {Plan} from '../query/plan.js'
import {mostPasses, mostPassRounds, slotBounds} from './pruned/passes.js'
import {mostRounds, type Sizing} from './sizes.js'

export const OPENINGS = {
  done: 'whether the loop ends here, which gives the size of the answer',
  size: 'the size of the answer, where it is found without rounds',
  slots: 'the least power of two that holds the rows that a pass has left',
  kept: "which rows of a fresh shuffle are in a partition's result",
  selected: 'which stored row a round has picked',
  flags: 'which stored rows are left after a round',
} as const

export interface Opening extends Allowance {
  readonly name: keyof typeof OPENINGS
  readonly shows: string
  /** Of all its values together. */
  readonly mostBits: number
}

/** After one of these has given the size of the answer, neither is opened again. */
const ENDINGS: readonly Opening['name'][] = ['done', 'size']

/** Done tests are alike but for the last, so all that they tell is which one that was. */
const opening = (name: Opening['name'], times: number, width: number): Opening[] =>
  times * width === 0
    ? []
    : [{name, shows: OPENINGS[name], times, width, mostBits: name === 'done' ? depthOf(times + 1) : times * width}]

/** The loop opens its done test when the rounds are a multiple of `pad`, and never at the limit. */
function doneTests(sizing: Sizing): number {
  const {pad, limit = Infinity} = sizing
  return Math.floor(Math.min(limit - 1, mostRounds(sizing)) / pad) + Number(pad === 1)
}

/** Of a search for a skyline, a band or layers. */
export function skylineOpenings(plan: Plan): Opening[] {
  const {
    protocol,
    pad,
    limit = Infinity,
    layout: {rows, engine},
  } = plan
  const sizing = {rows, pad, limit}
  if (opensPositions(protocol)) {
    // A loop that reaches its limit may run once more, for the best rows.
    const rounds = limit < rows ? 2 * limit : rows
    return [
      opening('done', doneTests(sizing), 1),
      opening('selected', rounds, rows),
      opening('flags', rounds, rows),
    ].flat()
  }
  const passes = protocol === 'pruned' ? mostPasses(rows) : 0
  const sizes = Math.ceil(Math.min(rows, limit) / pad) + Number(pad === 1)
  return [
    opening('slots', passes, depthOf(slotBounds(sizing).length)),
    opening('done', doneTests(sizing) + (passes > 0 ? mostPassRounds(sizing) : 0), 1),
    opening('size', Number(engine === 'shares'), depthOf(sizes)),
  ].flat()
}

/** What a task opens besides, if its rows or its result are a partition's. */
export const partitionOpenings = ({layout: {rows}}: Plan): Opening[] => opening('kept', 1, rows)

/** The most bits that a server can learn from one task with these openings, whatever it sends. */
export function mostBitsOf(openings: readonly Opening[]): number {
  const total = (each: (opening: Opening) => number, isEnding: boolean) =>
    openings.reduce((sum, one) => sum + (ENDINGS.includes(one.name) === isEnding ? each(one) : 0), 0)
  const endings = total(({name, times, width}) => (name === 'done' ? times + 1 : 2 ** width), true)
  return total(({mostBits}) => mostBits, false) + Math.ceil(Math.log2(Math.max(1, endings)))
}
