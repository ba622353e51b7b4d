/** The K least of n secret keys, by whichever of two methods is cheaper. Neither opens anything. */
import {Additive, timesBits} from '../../../mpc/circuits/additive.js'
import type {Shares} from '../../../mpc/circuits/bits.js'
import type {Gates} from '../../../mpc/circuits/gates.js'
import {planNetwork, SelectionNetwork, type Network} from '../../../mpc/circuits/selection-network.js'
import {searchCost, ThresholdSearch} from '../../../mpc/circuits/threshold-search.js'

export type Method = Network & {readonly name: 'network' | 'threshold'}

/** It follows from public sizes alone. */
export function methodFor(keys: number, wanted: number, bits: number): Method {
  const [network, cost] = [planNetwork(keys, wanted, bits), searchCost(keys, bits)]
  return network.cost <= cost ? {name: 'network', ...network} : {name: 'threshold', groupSizes: [], cost}
}

/** The words of a key. A difference of two has a sign too. */
export const limbsFor = (bits: number): number => Math.ceil((bits + 1) / 32)

/** Gives the lanes that are not live the greatest key, 2^bits - 1. */
export async function worstUnless(gates: Gates, live: Shares, keys: Additive, bits: number): Promise<Additive> {
  const worst = Additive.constant(gates, (1n << BigInt(bits)) - 1n, keys.count, keys.limbs)
  const [gain] = await timesBits(gates, [{bits: live, lanes: keys.count, numbers: keys.minus(worst)}])
  return worst.plus(gain!)
}

/**
 * The `wanted` live lanes with the least keys, or all if there are fewer. The `top` machine takes the same steps one by one.
 * @param keys each below 2^bits - 1
 */
export async function leastKeys(gates: Gates, keys: Additive, bits: number, live: Shares, wanted: number) {
  const method = methodFor(keys.count, wanted, bits)
  if (method.name === 'threshold') {
    const search = await ThresholdSearch.among(gates, keys, bits, wanted, live)
    while (!search.isDone) await search.narrow()
    return search.selected
  }
  const network = new SelectionNetwork(gates, await worstUnless(gates, live, keys, bits), bits, wanted, method)
  while (!network.isAtTop) await network.reduce()
  await network.rank()
  while (network.height > 0) await network.descend()
  return gates.and(network.selected, live)
}
