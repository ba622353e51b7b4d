/**
 * What a client is told of the work on its query. Outside plain `fssp` that work follows counts which a grant's cap or
 * budget withholds, such as how many rows pass a filter. So wherever either can bite, every count is rounded up to a
 * power of two, and so is the progress, in its values and in its number of messages.
 */
import type {Grant} from '../../trust/access/grant.js'
import type {Progress} from '../../search/query/answer.js'
import type {Header} from '../../search/query/header.js'
import {modeOf} from '../../search/query/modes.js'
import type {Cost} from '../messages.js'

/** Every state is reported in the first rounds. Later, only new states are, and a count that has grown by a part. */
const [DETAILED_ROUNDS, GROWTH] = [4, 1 + 1 / 32]

export class ClientStatistics {
  readonly #isRounded: boolean
  readonly #phases = new Set<string>()
  #rounds = 0

  constructor(header: Header, rows: number, grants: readonly Pick<Grant, 'maxRows' | 'budget'>[]) {
    const limits = grants.flatMap(({maxRows = Infinity, budget}) => [maxRows, budget?.rows ?? Infinity])
    this.#isRounded = modeOf(header) !== 'fssp' && Math.min(...limits) < rows
  }

  cost(cost: Cost): Cost {
    if (!this.#isRounded) return cost
    const rounded = Object.entries(cost).map(([name, count]) => [name, powerOfTwoFrom(count)])
    return {...(Object.fromEntries(rounded) as Cost), shards: cost.shards}
  }

  /** The reports for a change of the loop's state. None goes by the clock, so they depend on counts alone. */
  progress(phase: string, rounds: number): Progress[] {
    if (this.#isRounded) return this.#powersUpTo(powerOfTwoFrom(Math.max(rounds, 1)))
    if (rounds >= DETAILED_ROUNDS && rounds < this.#rounds * GROWTH && this.#phases.has(phase)) return []
    this.#phases.add(phase)
    this.#rounds = rounds
    return [{phase, rounds}]
  }

  /** None is skipped, since a jump would show where the algorithm changed. So would the names of its states. */
  #powersUpTo(last: number): Progress[] {
    const reports = []
    while (this.#rounds < last) reports.push({phase: 'computing', rounds: (this.#rounds = 2 * this.#rounds || 1)})
    return reports
  }
}

function powerOfTwoFrom(count: number): number {
  let power = Math.min(count, 1)
  while (power < count) power *= 2
  return power
}
