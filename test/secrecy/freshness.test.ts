/**
 * Seeds, keys, masks and permutations, one by one. A view can look random although one of these is constant, is short,
 * or comes from one server alone.
 */
import {describe, expect, test} from 'vitest'
import {AnyLaneTest} from '../../src/mpc/circuits/any-lane.js'
import {xor, zeros} from '../../src/mpc/circuits/bits.js'
import {Records} from '../../src/mpc/circuits/records.js'
import {shuffled} from '../../src/mpc/circuits/shuffle.js'
import {toBytes} from '../../src/mpc/crypto/bigint.js'
import {randomBits, randomBytes, randomNonZero, randomPermutation} from '../../src/mpc/crypto/random.js'
import {SealingKey} from '../../src/mpc/crypto/sealing-key.js'
import {sealRows} from '../../src/search/stored/sealed-rows.js'
import {staleness} from '../support/distinguisher.js'
import {query, upload} from '../support/queries.js'
import {ROLES} from '../support/servers.js'
import {withoutCoinsOf} from '../support/views.js'

describe('the sources of randomness', () => {
  test.each([
    ['bytes', () => randomBytes(100)],
    ['bits', () => toBytes([randomBits(200)], 25)],
    ['numbers that are not zero', () => toBytes([randomNonZero(2n ** 200n - 75n)], 25)],
  ])('%s are fresh in every bit', async (_, draw) => expect(await staleness(draw)).toEqual([]))

  test('no part of a long draw repeats another', () => {
    expect(new Set(new BigUint64Array(randomBytes(1 << 18).buffer)).size).toBe(1 << 15)
  })

  // Spent bytes are wiped, so one that served again would be zero.
  test.each([25, 3000, 5000])('no number shares bytes with another or lacks some, with %i each', length => {
    const numbers = Array.from({length: 400}, () => toBytes([randomBits(8 * length)], length))
    for (const at of [0, length - 1]) expect(numbers.filter(bytes => bytes[at] === 0).length).toBeLessThan(25)
    expect(new Set(numbers.map(bytes => String(bytes.subarray(0, 8)))).size).toBe(400)
  })

  test.each([
    ['permutations', 24, () => String(randomPermutation(4))],
    ['numbers that are not zero', 10, () => randomNonZero(11n)],
    ['bits', 8, () => randomBits(3)],
  ])('%s are uniform', (_, outcomes, draw) => {
    const counts = new Map()
    for (let i = 0; i < 1000 * outcomes; i++) {
      const drawn = draw()
      counts.set(drawn, (counts.get(drawn) ?? 0) + 1)
    }
    expect(counts.size).toBe(outcomes)
    // Over six standard deviations.
    for (const count of counts.values()) expect(Math.abs(count - 1000)).toBeLessThan(200)
  })
})

test('each half of a result is fresh in every bit', async () => {
  const question = {engine: 'shares', widths: [4], rows: [[1n]], targets: [{column: 0, value: 0n}], limit: 1}
  const segment = await upload(question)
  const results = []
  expect(await staleness(async () => results[results.push(await query({...question, segment})) - 1].halves[0])).toEqual(
    [],
  )
  expect(await staleness(() => results.pop().halves[1])).toEqual([])
})

test("a partition is sealed under a fresh seed, which C1 is not sent, and C2's share crosses under it", async () => {
  async function seal() {
    const seen = {sent: []}
    const sealer = {seal: plain => ((seen.seed = Buffer.from(plain.subarray(-32))), new Uint8Array(1))}
    await sealRows(
      {sendMasked: async (_, payload) => seen.sent.push(Buffer.from(payload))},
      sealer,
      Records.blank(2, 8),
    )
    expect(Buffer.concat(seen.sent).includes(seen.seed.subarray(0, 8))).toBe(false)
    return seen
  }
  expect(await staleness(async () => (await seal()).seed)).toEqual([])
  expect(await staleness(async () => (await seal()).sent[0].subarray(4))).toEqual([])
})

test('one message is sealed differently each time', async () => {
  const key = new SealingKey(new Uint8Array(32), 'test')
  expect(await staleness(() => key.seal(new Uint8Array(32)).subarray(1))).toEqual([])
})

/** Calls `use` with each message that this server sends, and the peer's answer if it is an exchange. */
function listen(gates, use) {
  const [send, swap] = [gates.sendMasked.bind(gates), gates.swapMasked.bind(gates)]
  gates.sendMasked = (kind, payload) => (use(payload.slice()), send(kind, payload))
  gates.swapMasked = async (kind, payload) => {
    const [mine, theirs] = [payload.slice(), await swap(kind, payload)]
    use(mine, theirs.slice())
    return theirs
  }
}

describe.each(ROLES)('against %s, which knows its own coins,', role => {
  test('what a test for any lane opens is under masks that serve once', async () => {
    const [stale] = await withoutCoinsOf(role, async gates => {
      const any = await AnyLaneTest.prepare(gates, 4)
      const nothing = Array.from({length: 8}, () => zeros(4))
      await any.test(nothing)
      let opened
      listen(gates, (mine, theirs) => theirs && opened.push(...mine.map((byte, i) => byte ^ theirs[i])))
      return staleness(async () => {
        opened = []
        await any.test(nothing)
        return opened
      })
    })
    expect(stale).toEqual([])
  })

  test('a test for any lane opens its hashes and their outcomes under different masks', async () => {
    const [stale] = await withoutCoinsOf(role, async gates => {
      const any = await AnyLaneTest.prepare(gates, 4, 512)
      const nothing = Array.from({length: 8}, () => zeros(4))
      const opened = []
      listen(gates, (mine, theirs) => theirs && opened.push(mine.map((byte, i) => byte ^ theirs[i])))
      return staleness(async () => {
        await any.test(nothing)
        const [hashes, outcomes] = opened.slice(-2)
        return outcomes.map((byte, i) => byte ^ hashes[i])
      })
    })
    expect(stale).toEqual([])
  })

  const ROWS = 24
  const numbered = gates => {
    const rows = Records.blank(ROWS, 4)
    for (let row = 0; row < ROWS; row++) rows.words[4 * row] = row * gates.one
    return rows
  }

  test('the shuffle draws a new order each time', async () => {
    const shares = await withoutCoinsOf(role, async gates => {
      const results = []
      while (results.length < 16) results.push((await shuffled(gates, numbered(gates))).words)
      return results
    })
    const orders = shares[0].map((words, i) => xor(words, shares[1][i]).filter((_, at) => at % 4 === 0))
    expect(new Set(orders.map(String)).size).toBe(orders.length)
    for (let at = 0; at < ROWS; at++) expect(new Set(orders.map(order => order[at])).size).toBeGreaterThan(2)
  })

  test("the shuffle keeps the peer's share under a fresh pad", async () => {
    // One row passes no switch, so nothing but the pads is there to hide it.
    const stale = await withoutCoinsOf(role, async gates => {
      let last
      listen(gates, mine => (last = mine))
      return staleness(async () => {
        await shuffled(gates, Records.blank(1, 8))
        return last
      })
    })
    expect(stale[1 - ROLES.indexOf(role)]).toEqual([])
  })
})
