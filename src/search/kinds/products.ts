/** Secret weights times numbers in shared bits. The products are in additive shares, for one transfer a bit. */
import {Additive, timesBits, type Scaling} from '../../mpc/circuits/additive.js'
import {bitsFrom, type Shares} from '../../mpc/circuits/bits.js'
import type {Gates} from '../../mpc/circuits/gates.js'
import {inBatches} from '../engines/chosen-columns.js'
import type {SharedNumber} from '../query/shares.js'

/** Each of a few numbers, times a factor of which `share` is this server's part. */
export async function multiples(
  gates: Gates,
  numbers: readonly SharedNumber[],
  share: bigint,
  limbs: number,
): Promise<bigint[]> {
  const scalings = numbers.map((number): Scaling => {
    const powers = number.flatMap((_, bit) => [...Additive.repeat(share << BigInt(bit), 1, limbs).words])
    const bits = bitsFrom(number.length, bit => number[bit]!) as Int32Array as Shares
    return {bits, lanes: number.length, numbers: new Additive(Int32Array.from(powers), limbs)}
  })
  return (await timesBits(gates, scalings)).map(products => products.sums(1, () => 0).at(0))
}

/** A number for each lane, and this server's share of its weight. */
export interface Term {
  readonly planes: readonly Shares[]
  readonly weight: bigint
}

/** The sum of W p over the terms, as that of each bit of p times its multiple of W. */
export async function sumOfProducts(gates: Gates, terms: readonly Term[], lanes: number, limbs: number) {
  let total = Additive.repeat(0n, lanes, limbs)
  const all = terms.flatMap(({planes, weight}) => planes.map((bits, bit) => ({bits, multiple: weight << BigInt(bit)})))
  for (const batch of inBatches(all, total.words.length)) {
    const scalings = batch.map(({bits, multiple}) => ({bits, lanes, numbers: Additive.repeat(multiple, lanes, limbs)}))
    total = (await timesBits(gates, scalings)).reduce((sum, product) => sum.plus(product), total)
  }
  return total
}
