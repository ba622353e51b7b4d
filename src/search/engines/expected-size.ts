/** How large an answer to expect, from the table's shape alone. It steers choices of algorithm, and never a result. */

/** A K-skyband is about K skylines, each of one K-th of the rows. */
export const expectedBand = (rows: number, columns: number, band: number): number =>
  rows <= band ? rows : band * expectedSkyline(rows / band, columns)

/** Past this many rows, the terms of a harmonic sum are close enough to their integral. */
const SUMMED_TERMS = 64

/**
 * The expected skyline of n rows in m independent columns (Bentley, Kung, Schkolnick and Thompson) is the sum of all
 * products of m - 1 of 1, 1/2, ..., 1/n. Newton's identities give it from the sums of their powers.
 */
export function expectedSkyline(n: number, m: number): number {
  const powerSums = Array.from({length: m}, (_, power) => harmonic(n, power))
  const sizes = [1]
  for (let d = 1; d < m; d++) sizes.push(sizes.reduce((sum, size, i) => sum + size * powerSums[d - i]!, 0) / d)
  return Math.min(n, sizes[m - 1]!)
}

function harmonic(n: number, power: number): number {
  const summed = Math.min(Math.floor(n), SUMMED_TERMS)
  let sum = 0
  for (let i = 1; i <= summed; i++) sum += i ** -power
  const integral = (x: number) => (power === 1 ? Math.log(x) : x ** (1 - power) / (1 - power))
  return sum + integral(n + 0.5) - integral(summed + 0.5)
}
