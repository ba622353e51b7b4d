/** The independent, correlated and anti-correlated tables of Börzsönyi, Kossmann and Stocker, "The Skyline Operator". */

import {z} from 'zod'
import {checkOptions} from '../../base/options/check.js'
import {whole, type Options} from '../../base/options/declare.js'
import {LIMITS} from '../limits.js'
import {seededRandom} from './random.js'

export const DISTRIBUTIONS = ['inde', 'corr', 'anti'] as const
export type Distribution = (typeof DISTRIBUTIONS)[number]

const SYNTHETIC = {
  dist: z.enum(DISTRIBUTIONS),
  rows: whole(0, LIMITS.rows),
  columns: whole(1, LIMITS.columns),
  /** Values are whole numbers below `2^bits`, and come from one random draw of 48 bits. Default: 16. */
  bits: whole(1, 48).optional(),
  /** Default: 1. */
  seed: z.union([z.number(), z.string()]).optional(),
}

type Shape = Omit<Options<typeof SYNTHETIC>, 'rows' | 'columns'> & {n: number; m: number}

/** The lines of a CSV file, each with its newline, under the header `x1,x2,...`. */
export function generateCsv({n, m, ...options}: Shape): Iterable<string> {
  const {dist, bits = 16, seed = 1} = checkOptions({...options, rows: n, columns: m}, SYNTHETIC)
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
