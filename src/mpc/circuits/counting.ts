/**
 * Counting set bits, for about one AND each. The lowest bit of a count is an XOR, which is free. A chain of full adders
 * then leaves one carry for each pair of bits, and those carries are counted likewise for the next bit.
 */
import {atLeast} from './arithmetic.js'
import {lanesFrom, parity, resized, xor, xorDown, xorOfEarlier, type SharedBit, type Shares} from './bits.js'
import {knownPlanes} from './carries.js'
import type {Gates} from './gates.js'

/** The carries of full adders, each of which adds a and b to the XOR of all pairs `stride` lanes and more before it. */
async function carriesOfPairs(gates: Gates, a: Shares, b: Shares, stride: number): Promise<Shares> {
  const before = xorOfEarlier(xor(a, b), stride)
  return xor(before, await gates.and(xor(a, before), xor(b, before)))
}

/** How many of the first `lanes` lanes are set, lowest bit first. The others must be clear. */
export async function countLanes(gates: Gates, vector: Shares, lanes = 32 * vector.length): Promise<SharedBit[]> {
  const bits = [parity(vector)]
  for (let most = lanes; most > 1; most >>= 1) {
    const half = Math.ceil(lanes / 2)
    const carries = await carriesOfPairs(
      gates,
      lanesFrom(vector, 0, half),
      lanesFrom(vector, half, lanes - half, half),
      1,
    )
    vector = lanesFrom(carries, 0, (lanes = half))
    bits.push(parity(vector))
  }
  return bits
}

/** The two halves of a stack of vectors. An odd one out is paired with zeros. */
function halvesOf(stack: Shares, words: number): [Shares, Shares] {
  const half = Math.ceil(stack.length / words / 2) * words
  return [stack.subarray(0, half) as Shares, resized(stack.subarray(half) as Shares, half)]
}

/** For each lane, how many of a stack of vectors have it set. */
export async function countDown(gates: Gates, stack: Shares, words: number): Promise<Shares[]> {
  const planes = []
  for (let most = stack.length / words; ; most >>= 1) {
    planes.push(xorDown(stack, words))
    if (most <= 1) return planes
    stack = await carriesOfPairs(gates, ...halvesOf(stack, words), 32 * words)
  }
}

/** The lanes that any of a stack of vectors has set. */
export async function anyDown(gates: Gates, stack: Shares, words: number): Promise<Shares> {
  while (stack.length > words) {
    const [a, b] = halvesOf(stack, words)
    stack = xor(await gates.and(a, b), a, b)
  }
  return stack
}

/** The lanes in which a count has reached a public number. */
export async function reaches(gates: Gates, count: readonly Shares[], least: number): Promise<Shares> {
  const words = count[0]!.length
  if (least >= 2 ** count.length) return new Int32Array(words) as Shares
  return (await atLeast(gates, [{a: count, b: knownPlanes(least, count.length, words)}], words))[0]!
}
