/**
 * Tries to tell two worlds apart from many views of each. A view maps names to the byte strings and counts that a party
 * has after one run. What never changes in one world must be the same in the other: a count, a bit, or the XOR of two
 * bytes, which is how a reused mask shows.
 */

export type View = Map<string, Uint8Array | number>

/** Chance leaves a bit unchanged for this many runs once in 2^47. A sound protocol is cleared in half as many. */
const MOST_RUNS = 48
const LEAST_RUNS = 8

/** Pairs are sought among the first bytes of each string. Single bits are sought in all of it. */
const PAIRED_BYTES = 64

/** One thing that can be read off a view. */
interface Reading {
  name(): string
  of(view: View): unknown
}

/** A bit that is only seldom set, such as a carry, can stay still by chance, but then it does not often move elsewhere. */
function tells({of}: Reading, worlds: View[][]): boolean {
  return worlds.some((views, i) => {
    const [value, others] = [of(views[0]), worlds[1 - i]]
    return (
      views.every(view => of(view) === value) && others.filter(view => of(view) !== value).length >= others.length / 4
    )
  })
}

/** For each string that every view has, the bits that differ from the first view's in some other. */
function changesIn(views: View[]): Map<string, Uint8Array> {
  const changes = new Map()
  for (const [name, first] of views[0]) {
    if (typeof first === 'number' || !views.every(view => view.has(name))) continue
    const strings = views.map(view => view.get(name) as Uint8Array)
    const changed = new Uint8Array(Math.min(...strings.map(({length}) => length)))
    for (const string of strings) for (let at = 0; at < changed.length; at++) changed[at] |= string[at] ^ first[at]
    changes.set(name, changed)
  }
  return changes
}

function* countReadings(worlds: View[][]): Generator<Reading> {
  for (const name of new Set(worlds.flatMap(([view]) => [...view.keys()]))) {
    const of = view => view.get(name)?.length ?? view.get(name)
    yield {name: () => `the size of ${name}`, of}
  }
}

function* bitReadings(worlds: View[][], changes: Map<string, Uint8Array>[]): Generator<Reading> {
  for (const [name, a] of changes[0]) {
    const [b = [], [firstA, firstB]] = [changes[1].get(name), worlds.map(([view]) => view.get(name))]
    for (let at = 0; at < Math.min(a.length, b.length); at++) {
      const unlike = (a[at] ^ b[at]) | (~a[at] & (firstA[at] ^ firstB[at]))
      for (let bit = 0; unlike >> bit > 0; bit++) {
        if (!((unlike >> bit) & 1)) continue
        yield {name: () => `bit ${8 * at + bit} of ${name}`, of: view => (view.get(name)?.[at] >> bit) & 1}
      }
    }
  }
}

/** Two bytes whose XOR never changes change alike, so a hash of each byte's changes finds them. */
function* pairReadings(views: View[], changes: Map<string, Uint8Array>): Generator<Reading> {
  const firstAlike = new Map()
  for (const [name, changed] of changes) {
    const strings = views.map(view => view.get(name))
    for (let at = 0; at < Math.min(changed.length, PAIRED_BYTES); at++) {
      if (changed[at] === 0) continue
      let [low, high] = [0, 0]
      for (const string of strings) {
        low = Math.imul(low + (string[at] ^ strings[0][at]), 0x9e3779b1)
        high = Math.imul(high ^ (low >>> 8), 0x85ebca6b)
      }
      const hash = low + 2 ** 32 * (high >>> 12)
      if (!firstAlike.has(hash)) {
        firstAlike.set(hash, [name, at])
        continue
      }
      const [other, otherAt] = firstAlike.get(hash)
      const of = view => view.get(name)?.[at] ^ view.get(other)?.[otherAt]
      yield {name: () => `byte ${at} of ${name}, with byte ${otherAt} of ${other}`, of}
    }
  }
}

function* readingsOf(worlds: View[][]): Generator<Reading> {
  const changes = worlds.map(changesIn)
  yield* countReadings(worlds)
  yield* bitReadings(worlds, changes)
  for (const [i, views] of worlds.entries()) yield* pairReadings(views, changes[i])
}

/**
 * The first few things that tell two worlds apart, or none.
 * @param viewOf the view after run number `run` in world 0 or 1
 */
export async function differences(viewOf: (world: number, run: number) => View | Promise<View>): Promise<string[]> {
  const worlds: View[][] = [[], []]
  const runOnceMore = async () => {
    for (const [world, views] of worlds.entries()) views.push(await viewOf(world, views.length))
  }
  // Some bits stay still by chance, until there are about as many runs as their count has binary digits.
  await runOnceMore()
  const bits = [...worlds[0][0].values()].reduce((sum: number, part) => sum + 8 * (part.length ?? 0), 0)
  while (worlds[0].length < Math.max(LEAST_RUNS, Math.log2(bits) - 4)) await runOnceMore()

  let suspects = [...readingsOf(worlds)]
  while ((suspects = suspects.filter(reading => tells(reading, worlds))).length > 0 && worlds[0].length < MOST_RUNS) {
    await runOnceMore()
  }
  return suspects.slice(0, 5).map(({name}) => name())
}

/** What keeps `draw` from being fresh: bits that are the same in every draw, and draws that repeat. */
export async function staleness(draw: () => Uint8Array | Promise<Uint8Array>): Promise<string[]> {
  const draws = []
  while (draws.length < MOST_RUNS) draws.push(Uint8Array.from(await draw()))
  if (draws[0].length < 8) throw new Error('Such short draws would repeat by chance')
  const changed = changesIn(draws.map(bytes => new Map([['', bytes]]))).get('')
  const still = [...changed].flatMap((bits, at) => (bits === 255 ? [] : [`byte ${at} has bits that never change`]))
  const repeats = new Set(draws.map(String)).size < draws.length ? ['a draw repeats'] : []
  return [...repeats, ...still].slice(0, 5)
}
