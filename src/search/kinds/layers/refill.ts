/**
 * Layers in one loop. When a layer's rows are all flagged, those that were never selected become live again. That happens
 * in secret, in a step that every round takes, so neither server learns where a layer ends.
 */
import {AnyLaneTest} from '../../../mpc/circuits/any-lane.js'
import {bitsFrom, laneOf, lanesFrom, xor, type Shares} from '../../../mpc/circuits/bits.js'
import type {Gates} from '../../../mpc/circuits/gates.js'

export class Refill {
  readonly #gates: Gates
  readonly #layers: number
  #any: Promise<AnyLaneTest> | undefined
  #unselected: Shares
  /** A set lane for each layer that has not begun. */
  #layersLeft: Shares

  constructor(gates: Gates, live: Shares, layers: number) {
    this.#gates = gates
    this.#layers = layers
    this.#unselected = live
    this.#layersLeft = gates.input(
      'c1',
      bitsFrom(layers, lane => Number(lane < layers - 1)),
    )
  }

  /** The live rows of the next round, from those that this one left, and the row that it selected. */
  async next(live: Shares, selector: Shares): Promise<Shares> {
    const [gates, left] = [this.#gates, this.#layersLeft]
    const any = await (this.#any ??= AnyLaneTest.prepare(gates, live.length))
    this.#unselected = xor(this.#unselected, selector)
    const [[anyLive], nextLayer] = await gates.together([
      () => any.test([live]),
      () => gates.and(laneOf(left, 0), this.#unselected),
    ])
    const hasEnded = gates.notBit(anyLive!)
    const [revived, begun] = await gates.multiply([
      [hasEnded, nextLayer],
      [hasEnded, xor(left, lanesFrom(left, 1, this.#layers - 1, this.#layers))],
    ])
    this.#layersLeft = xor(left, begun!)
    return xor(live, revived!)
  }
}
