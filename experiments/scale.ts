/** How large the experiments are. */

/** One point of a sweep: the paper's n, m and K. */
export interface Size {
  readonly n: number
  readonly m: number
  readonly keyBits: number
}

export interface Scale {
  /** What a sweep holds fixed while it varies one of the three. */
  readonly base: Size
  readonly sweeps: {readonly [Parameter in keyof Size]: readonly number[]}
  /** For partitions, merging and threads, each on so many different independent tables. Partitions start at 1. */
  readonly optimisations: Size & {readonly tables: number; readonly partitions: readonly number[]}
  readonly yardstick: Size
  /** Each row's distances from the query, at which both loops start. */
  readonly literal: {readonly keyBits: number; readonly rows: readonly (readonly number[])[]}
}

/** Squared distances in columns of 8 bits add up to 21 bits or a little more, where the paper has l = 20. */
export const COLUMN_BITS = 8

export const QUICK: Scale = {
  base: {n: 25, m: 2, keyBits: 512},
  sweeps: {n: [25, 50, 100], m: [2, 3, 4], keyBits: [512, 1024]},
  optimisations: {n: 64, m: 3, keyBits: 512, tables: 1, partitions: [1, 2, 4, 8]},
  yardstick: {n: 200, m: 2, keyBits: 2048},
  // The paper's "Example of Algorithm 5", scaled up to the l = 20 of its experiments.
  literal: {
    keyBits: 2048,
    rows: [
      [1, 15],
      [2, 5],
      [4, 5],
      [4, 15],
    ].map(row => row.map(distance => distance << 15)),
  },
}

/** Around the points that the paper's text gives. */
export const FULL: Scale = {
  ...QUICK,
  base: {n: 1000, m: 2, keyBits: 512},
  sweeps: {n: [1000, 2000, 4000, 7000, 10_000], m: [2, 3, 4, 5, 6], keyBits: [512, 1024, 1536, 2048]},
  optimisations: {n: 512, m: 3, keyBits: 512, tables: 10, partitions: [1, 2, 4, 8, 16, 32, 64, 128, 256]},
}

export type Sizes = {readonly [Parameter in keyof Size | 'partitions']?: readonly number[] | undefined} & {
  readonly tables?: number | undefined
}

/** Each list that is given replaces a sweep, and its first value replaces what the other experiments hold fixed. */
export function resized(scale: Scale, {n, m, keyBits, partitions, tables}: Sizes): Scale {
  const {sweeps, optimisations, literal} = scale
  const fixed = (size: Size): Size => ({
    n: n?.[0] ?? size.n,
    m: m?.[0] ?? size.m,
    keyBits: keyBits?.[0] ?? size.keyBits,
  })
  return {
    base: fixed(scale.base),
    sweeps: {n: n ?? sweeps.n, m: m ?? sweeps.m, keyBits: keyBits ?? sweeps.keyBits},
    optimisations: {
      ...fixed(optimisations),
      tables: tables ?? optimisations.tables,
      partitions: partitions ? [...new Set([1, ...partitions])] : optimisations.partitions,
    },
    yardstick: fixed(scale.yardstick),
    literal: {...literal, keyBits: keyBits?.[0] ?? literal.keyBits},
  }
}
