/** What the modes that open flags show the servers. */
import {createHash} from 'node:crypto'
import {afterAll, describe, expect, it, vi} from 'vitest'
import {lanesSet, wordsOf, xor} from '../../src/circuits/bits.js'
import * as shuffling from '../../src/circuits/shuffle.js'
import * as random from '../../src/crypto/random.js'
import {query, threads, upload} from '../support/queries.js'

afterAll(() => threads.close())

/** The lanes that each message of one kind opened. */
function opened({sent}, kind) {
  const [mine, theirs] = sent.map(messages => messages.filter(message => message.kind === kind))
  return mine.map(({payload}, i) => lanesSet(xor(wordsOf(payload), wordsOf(theirs[i].payload))))
}

function seededPermutation(seed, length) {
  const rank = i => createHash('sha256').update(`${seed} ${i}`).digest('hex')
  return Uint32Array.from([...Array(length).keys()].sort((a, b) => (rank(a) < rank(b) ? -1 : 1)))
}

const table = {engine: 'shares', widths: [4], targets: [{column: 0, value: 0n}], protocol: 'pruned'}

describe.each([
  ['distinct rows', [3n, 9n, 1n, 7n, 5n]],
  ['many equal rows', [1n, 1n, 1n, 1n, 8n]],
])('the positions that the pruned mode opens, on %s', (_, cells) => {
  const RUNS = 40

  /** Pearson's statistic for the first selected position. A server in `fixed` uses one permutation in every run. */
  async function chiSquare(fixed) {
    const permutation = vi.spyOn(random, 'randomPermutation').mockImplementation(n => seededPermutation('owner', n))
    const segment = await upload({...table, rows: cells.map(cell => [cell])})
    const {shuffle} = shuffling
    const counts = cells.map(() => 0)
    let run = 0
    vi.spyOn(shuffling, 'shuffle').mockImplementation((gates, rows) => {
      const {role} = gates.peer
      permutation.mockImplementationOnce(n => seededPermutation(fixed.includes(role) ? role : `${role} ${run}`, n))
      return shuffle(gates, rows)
    })
    for (; run < RUNS; run++) counts[opened(await query({...table, segment, limit: 1}), 'selected')[0][0]]++
    vi.restoreAllMocks()
    return counts.reduce((sum, count) => sum + (count - RUNS / cells.length) ** 2 / (RUNS / cells.length), 0)
  }

  /** With four degrees of freedom, uniform positions exceed this once in a thousand seeds. */
  const CRITICAL = 18.47

  it.each([[[]], [['c1']], [['c2']]])('are uniform with the permutations of %j held fixed', async fixed =>
    expect(await chiSquare(fixed)).toBeLessThan(CRITICAL),
  )

  it('are not when both are', async () => expect(await chiSquare(['c1', 'c2'])).toBeGreaterThan(CRITICAL))
})

it('draws each permutation equally often', () => {
  const counts = new Map()
  for (let i = 0; i < 24_000; i++) {
    const order = random.randomPermutation(4).join()
    counts.set(order, (counts.get(order) ?? 0) + 1)
  }
  expect(counts.size).toBe(24)
  // Over seven standard deviations.
  for (const count of counts.values()) expect(Math.abs(count - 1000)).toBeLessThan(230)
})

it('opens no flags before round K of a band, nor after the round that reaches the limit', async () => {
  const rows = [1n, 2n, 3n, 4n, 5n, 6n, null].map(cell => [cell])
  const banded = await query({...table, rows, band: 3})
  expect([opened(banded, 'selected').length, opened(banded, 'flags').length]).toEqual([3, 1])
  const limited = await query({...table, rows: [[1n], [1n], [1n], [2n]], limit: 2})
  expect(opened(limited, 'flags').map(lanes => lanes.length)).toEqual([2])
})
