/** The independent, correlated and anti-correlated tables of Börzsönyi, Kossmann and Stocker, "The Skyline Operator". */

import {InputError} from '../../base/errors.js'
import {LIMITS} from '../limits.js'
import {seededRandom} from './random.js'

export const DISTRIBUTIONS = ['inde', 'corr', 'anti'] as const
export type Distribution = (typeof DISTRIBUTIONS)[number]

export interface SyntheticOptions {
  dist: Distribution
  /** Rows. */
  n: number
  /** Columns. */
  m: number
  /** Values are whole numbers below `2^bits`. Default: 16. */
  bits?: number | undefined
  /** Default: 1. */
  seed?: number | string | undefined
}

/** As many bits as one random draw has. */
const MAX_BITS = 48

/** The lines of a CSV file, each with its newline, under the header `x1,x2,...`. */
export function generateCsv({dist, n, m, bits = 16, seed = 1}: SyntheticOptions): Iterable<string> {
  if (!DISTRIBUTIONS.includes(dist)) throw new InputError(`--dist must be one of ${DISTRIBUTIONS.join(', ')}.`)
  requireWhole('-n', n, 0, LIMITS.rows)
  requireWhole('-m', m, 1, LIMITS.columns)
  requireWhole('--bits', bits, 1, MAX_BITS)
  return {
    *[Symbol.iterator]() {
      const random = seededRandom(String(seed))
      yield `${Array.from({length: m}, (_, column) => `x${column + 1}`).join(',')}\n`
      for (let row = 0; row < n; row++) {
        const values = point(dist, m, random).map(x => Math.min(Math.floor(x * 2 ** bits), 2 ** bits - 1))
        yield `${values.join(',')}\n`
      }
    },
  }
}

function requireWhole(flag: string, value: number, least: number, most: number): void {
  if (Number.isInteger(value) && value >= least && value <= most) return
  throw new InputError(`${flag} must be a whole number from ${least} to ${most}.`)
}

/**
 * A point of the unit cube. The two dependent kinds pick a plane across the diagonal, start where the two meet, and move
 * within the plane by passing amounts between neighbouring coordinates. Correlated points spread along the diagonal and
 * stay close to it; anti-correlated ones keep to the middle planes and spread all over them.
 */
function point(dist: Distribution, m: number, random: () => number): number[] {
  if (dist === 'inde') return Array.from({length: m}, random)

  /** The mean of several draws: a bell around a half, which narrows as they grow in number. */
  const bell = (draws: number) => {
    let sum = 0
    for (let draw = 0; draw < draws; draw++) sum += random()
    return sum / draws
  }
  const plane = dist === 'corr' ? bell(Math.min(m, 12)) : 0.25 + bell(12) / 2
  const reach = Math.min(plane, 1 - plane)
  const x = new Array<number>(m).fill(plane)
  for (let from = 0; from < m; from++) {
    const to = (from + 1) % m
    // Only the move is drawn again when it leaves the cube: drawing whole points again takes time exponential in m.
    let amount
    do amount = reach * (2 * bell(dist === 'corr' ? 12 : 1) - 1)
    while (Math.min(x[from]! - amount, x[to]! + amount) < 0 || Math.max(x[from]! - amount, x[to]! + amount) > 1)
    x[from]! -= amount
    x[to]! += amount
  }
  return x
}
