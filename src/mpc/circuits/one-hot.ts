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

/**
 * Cuts each number into digits of at most `bits` bits, lowest first and as even as they go. For each digit, vector v marks
 * the lanes where it is at most v. The largest v would mark them all, and is left out.
 */
export async function thermometers(
  gates: Gates,
  numbers: readonly (readonly Shares[])[],
  bits: number,
): Promise<Shares[][][]> {
  const digits = numbers.map(planes => {
    const count = Math.ceil(planes.length / bits)
    const cutAt = (digit: number) => Math.floor((digit * planes.length) / count)
    return Array.from({length: count}, (_, digit) => planes.slice(cutAt(digit), cutAt(digit + 1)))
  })
  const tables = await oneHot(gates, digits.flat())
  for (const table of tables) {
    table.pop()
    for (let v = 1; v < table.length; v++) table[v] = xor(table[v - 1]!, table[v]!)
  }
  return digits.map(({length}) => tables.splice(0, length))
}
