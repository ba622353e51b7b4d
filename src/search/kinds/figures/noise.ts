/**
 * The discrete Laplace distribution, sampled exactly from uniform integers: Algorithms 1 and 2 of Canonne, Kamath and
 * Steinke, "The Discrete Gaussian for Differential Privacy" (2020). Rounded floats would betray what the noise was added to.
 */
import {randomNonZero} from '../../../mpc/crypto/random.js'

/** A ratio of whole numbers. */
export interface Scale {
  readonly numerator: bigint
  readonly denominator: bigint
}

const randomBelow = (bound: bigint): bigint => randomNonZero(bound + 1n) - 1n

/** True with probability exp(-a / b), for a up to b. */
function bernoulliExp(a: bigint, b: bigint): boolean {
  let k = 1n
  while (randomBelow(b * k) < a) k++
  return k % 2n === 1n
}

/** Each integer y, with a probability in proportion to exp(-|y| / scale). */
export function discreteLaplace({numerator: t, denominator: s}: Scale): bigint {
  if (t === 0n) return 0n
  for (;;) {
    const remainder = randomBelow(t)
    if (!bernoulliExp(remainder, t)) continue
    let quotient = 0n
    while (bernoulliExp(1n, 1n)) quotient++
    const magnitude = (remainder + t * quotient) / s
    if (randomBelow(2n) === 0n) return magnitude
    // Zero has no sign, and would otherwise come twice as often as it should.
    if (magnitude > 0n) return -magnitude
  }
}

/** The least m such that the sum of both servers' noises exceeds m in size with no more than this probability. */
export function marginOf({numerator, denominator}: Scale, probability: number): number {
  const rate = Number(denominator) / Number(numerator)
  const [p, q] = [Math.exp(-rate), -Math.expm1(-rate)]
  // The sum is k with probability (q / (1 + p))^2 p^|k| (|k| + (1 + p^2) / (1 - p^2)). This adds that up beyond m.
  const beyond = (m: number) =>
    (2 * Math.exp(-rate * (m + 1)) * (q * (m + 1) + (1 + p * p) / (1 + p) + p)) / (1 + p) ** 2
  if (p === 0 || beyond(0) <= probability) return 0
  let [low, high] = [0, 1]
  while (beyond(high) > probability) high *= 2
  for (let middle; (middle = Math.floor((low + high) / 2)) > low && middle < high;) {
    if (beyond(middle) > probability) low = middle
    else high = middle
  }
  return high
}
