/** The right answer, by brute force on plaintext. It shares no code with the engines. */

type Point = readonly bigint[]

/** The numbers, from 1, of the rows that no other dominates, where lower is better in every column. */
export function plainSkyline(rows: readonly Point[]): number[] {
  const dominates = (a: Point, b: Point) => a.every((x, j) => x <= b[j]!) && a.some((x, j) => x < b[j]!)
  return rows.flatMap((row, index) => (rows.some(other => dominates(other, row)) ? [] : [index + 1]))
}

/** A wrong answer is a bug, and its time is worth nothing. Order does not count. */
export function requireSame(found: readonly unknown[], right: readonly unknown[]): void {
  const [got, wanted] = [found, right].map(rows => rows.map(String).sort().join('; '))
  if (got !== wanted) throw new Error(`A timed query returned [${got!}], but the skyline is [${wanted!}]`)
}
