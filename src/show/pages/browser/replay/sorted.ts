/** How many items of a list that is sorted by time lie at or before a time. */
export function countUpTo(items: readonly {readonly time: number}[], time: number): number {
  let [low, high] = [0, items.length]
  while (low < high) {
    const middle = (low + high) >>> 1
    if (items[middle]!.time <= time) low = middle + 1
    else high = middle
  }
  return low
}
