/** Dominance among the rows of an answer, in the clear. */

export interface Point {
  /** Only points of one group dominate each other. */
  readonly group: string
  readonly distances: readonly bigint[]
}

export interface Depth {
  /** How many of the points dominate it. */
  readonly dominators: number
  /** From 1: the longest chain of points that ends in it. */
  readonly layer: number
}

/** Quadratic at worst, but equal points count once, and a skyline in two columns takes one pass. */
export function depthsOf(points: readonly Point[]): Depth[] {
  const columns = points[0]?.distances.length ?? 0
  const ranks = ranksOf(points, columns)
  const difference = (a: number, b: number) => {
    for (let j = 0; j < columns; j++) {
      if (ranks[a * columns + j] !== ranks[b * columns + j]) return ranks[a * columns + j]! - ranks[b * columns + j]!
    }
    return 0
  }
  const groups = new Map<string, number[]>()
  points.forEach(({group}, i) => groups.get(group)?.push(i) ?? groups.set(group, [i]))

  const depths = new Array<Depth>(points.length)
  for (const members of groups.values()) {
    // In this order a point comes after all that dominate it.
    const earlier: {at: number; copies: number; depth: Depth}[] = []
    const least = new Array<number>(columns).fill(Infinity)
    for (const i of members.sort(difference)) {
      const [last, at] = [earlier.at(-1), i * columns]
      if (last && difference(last.at / columns, i) === 0) {
        last.copies++
        depths[i] = last.depth
        continue
      }
      let [dominators, layer] = [0, 1]
      for (const other of least.some((rank, j) => ranks[at + j]! < rank) ? [] : earlier) {
        let j = 1
        while (j < columns && ranks[other.at + j]! <= ranks[at + j]!) j++
        if (j < columns) continue
        dominators += other.copies
        layer = Math.max(layer, other.depth.layer + 1)
      }
      least.forEach((rank, j) => (least[j] = Math.min(rank, ranks[at + j]!)))
      earlier.push({at, copies: 1, depth: (depths[i] = {dominators, layer})})
    }
  }
  return depths
}

/** Each distance's place among the distinct ones of its column, point by point. */
function ranksOf(points: readonly Point[], columns: number): Int32Array {
  const ranks = new Int32Array(points.length * columns)
  for (let j = 0; j < columns; j++) {
    const distinct = [...new Set(points.map(({distances}) => distances[j]!))].sort((a, b) => (a < b ? -1 : 1))
    const places = new Map(distinct.map((distance, place) => [distance, place]))
    points.forEach(({distances}, i) => (ranks[i * columns + j] = places.get(distances[j]!)!))
  }
  return ranks
}
