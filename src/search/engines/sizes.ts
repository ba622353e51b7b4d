/** The sizes that the servers may learn an answer to have. */

export interface Sizing {
  readonly rows: number
  readonly pad: number
  readonly limit?: number | undefined
}

/** The rounds that find so many rows, with their padding, and up to the limit. */
export const roundsFor = ({pad, limit = Infinity}: Sizing, found: number): number =>
  Math.min(limit, pad * Math.ceil(Math.max(Number(pad > 1), found) / pad))

/** No table has a larger answer than itself. */
export const mostRounds = (sizing: Sizing): number => roundsFor(sizing, sizing.rows)

/** The rounds after which the loop could end, least first. */
export function sizesOf(sizing: Sizing): number[] {
  const sizes = [roundsFor(sizing, 0)]
  for (const most = mostRounds(sizing); sizes.at(-1)! < most;) sizes.push(roundsFor(sizing, sizes.at(-1)! + 1))
  return sizes
}
