import {xor, type Shares} from './bits.js'
import {Held} from './factors.js'
import type {Gates, Product} from './gates.js'

/** For each number of d <= 8 bits, 2^d vectors: vector v marks the lanes where the number is v. */
export async function oneHot(gates: Gates, numbers: readonly (readonly Shares[])[]): Promise<Shares[][]> {
  let tables = numbers.map(([lowest]) => [gates.not(lowest!), lowest!])
  for (let bit = 1; numbers.some(number => bit < number.length); bit++) {
    const products = await gates.multiply(
      tables.flatMap((table, i) => {
        const plane = numbers[i]![bit]
        if (!plane) return []
        const factor = new Held(plane, table.length)
        return table.map((marks): Product => [factor, marks])
      }),
    )
    tables = tables.map((table, i) => {
      if (bit >= numbers[i]!.length) return table
      const set = products.splice(0, table.length)
      return [...table.map((marks, value) => xor(marks, set[value]!)), ...set]
    })
  }
  return tables
}
