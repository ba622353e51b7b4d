/** A few rounds of the loop as a pass: the rows with the least sums are its pivots. */
import {AnyLaneTest} from '../../../mpc/circuits/any-lane.js'
import {masked} from '../../../mpc/circuits/arithmetic.js'
import {xor, type Shares} from '../../../mpc/circuits/bits.js'
import type {Gates} from '../../../mpc/circuits/gates.js'
import {SharesEngine} from '../shares/engine.js'
import type {Problem} from '../shares/problem.js'

/** An engine that remembers which rows tied in each round, and which fell. */
export class LeastRows extends SharesEngine {
  readonly #gates: Gates
  /** The live rows at the start, and after each round. */
  readonly #live: Shares[] = []
  readonly #rounds: {tied: Shares; fell: Shares}[] = []

  constructor(gates: Gates, problem: Problem) {
    super(gates, problem)
    this.#gates = gates
  }

  override flag(live: Shares): Promise<void> {
    const before = this.#live.at(-1)
    if (before) this.#rounds.push({tied: this.tied, fell: xor(before, live, this.selector)})
    this.#live.push(live)
    return super.flag(live)
  }

  /**
   * The rows that have not fallen. Which of several rows of one sum is picked first depends on the stored order, so a round
   * counts only if all the rows that tied in it have been picked by now. The result is then the same for every order.
   */
  async survivors(): Promise<Shares> {
    const [gates, rounds, live] = [this.#gates, this.#rounds, this.#live.at(-1)!]
    this.release()
    const [any, waiting] = await gates.together([
      () => AnyLaneTest.prepare(gates, live.length, rounds.length),
      () =>
        masked(
          gates,
          live,
          rounds.map(({tied}) => tied),
        ),
    ])
    const isUnsettled = await any.test(waiting)
    const fell = await gates.multiply(rounds.map(({fell}, i) => [gates.notBit(isUnsettled[i]!), fell]))
    return xor(this.#live[0]!, ...fell)
  }
}
