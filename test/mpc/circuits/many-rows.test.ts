/** The circuits that work across lanes, and the low-depth forms that a far link chooses. */
import fc from 'fast-check'
import {describe, expect, it} from 'vitest'
import {bandAmong} from '../../../src/mpc/circuits/all-pairs.js'
import {AnyLaneTest} from '../../../src/mpc/circuits/any-lane.js'
import {atLeast, distances, sum} from '../../../src/mpc/circuits/arithmetic.js'
import {bitsFrom, joined, wordsFor, xor} from '../../../src/mpc/circuits/bits.js'
import {openBound} from '../../../src/mpc/circuits/bound.js'
import {JointCoin} from '../../../src/mpc/circuits/coin.js'
import {Compaction} from '../../../src/mpc/circuits/compaction.js'
import {countDown, countLanes} from '../../../src/mpc/circuits/counting.js'
import {FirstLane} from '../../../src/mpc/circuits/first-lane.js'
import {atBoth, joinBits, joinNumbers, split, splitBits, splitNumbers} from '../../support/servers.js'

const check = (...property) => fc.assert(fc.asyncProperty(...property), {numRuns: 10})
const listsOf = (item, most) => fc.array(item, {minLength: 1, maxLength: most, size: 'max'})
const flags = most =>
  fc.constantFrom(1, 2, 20).chain(odds =>
    listsOf(
      fc.nat(odds).map(draw => Number(draw === 0)),
      most,
    ),
  )
const numberOf = ([a, b]) => a.reduce((number, bit, i) => number + (bit ^ b[i]) * 2 ** i, 0)
const total = bits => bits.reduce((count, bit) => count + bit, 0)
const both = (ends, part) => ends.map(end => end[part])

describe.each(['near', 'far'])('on a %s link', link => {
  it('compares, adds and measures distances', () =>
    check(
      fc.integer({min: 1, max: 34}).chain(width => {
        const top = (1n << BigInt(width)) - 1n
        const number = fc.oneof(fc.constantFrom(0n, 1n, top), fc.bigInt(0n, top))
        return fc.tuple(fc.constant(width), listsOf(fc.tuple(number, number), 140), fc.integer({min: 2, max: 5}))
      }),
      async ([width, pairs, terms]) => {
        const [a, b] = [0, 1].map(j => pairs.map(pair => pair[j]))
        const [as, bs, words] = [splitNumbers(a, width), splitNumbers(b, width), wordsFor(a.length)]
        const ends = await atBoth(async (gates, i) => {
          const pair = {a: as[i], b: bs[i]}
          const addends = Array.from({length: terms}, (_, j) => (j > 0 ? as[i] : bs[i].slice(0, 3)))
          return [
            await atLeast(gates, [pair, {...pair, strictly: true}], words),
            (await distances(gates, [pair], words))[0],
            await sum(gates, addends, words),
          ]
        }, link)
        const [compared, apart, added] = [0, 1, 2].map(part => joinNumbers(both(ends, part), a.length))
        expect(compared).toEqual(pairs.map(([x, y]) => BigInt(x >= y) + 2n * BigInt(x > y)))
        expect(apart).toEqual(pairs.map(([x, y]) => (x < y ? y - x : x - y)))
        expect(added).toEqual(pairs.map(([x, y]) => BigInt(terms - 1) * x + (y % 8n)))
      },
    ))
})

it('counts the lanes that are set', () =>
  check(flags(700), async bits => {
    const shares = splitBits(bits)
    expect(numberOf(await atBoth((gates, i) => countLanes(gates, shares[i], bits.length)))).toBe(total(bits))
  }))

it('counts down a stack of any height', () =>
  check(listsOf(fc.nat(), 40), async words => {
    const stack = split(joined(words.map(word => Int32Array.of(word, 0, 0, 0))))
    const counts = joinNumbers(await atBoth((gates, i) => countDown(gates, stack[i], 4)), 31)
    expect(counts.map(Number)).toEqual(counts.map((_, lane) => total(words.map(word => (word >> lane) & 1))))
  }))

describe.each([
  ['by a table', 'far', 30],
  ['by comparing', 'near', 100_000],
])('%s', (_, link, lanes) => {
  it.each([
    [0, 4, 0],
    [4, 4, 0],
    [5, 8, 0],
    [20, 20, 0],
    [21, 20, 1],
  ])('opens for a count of %i the bound %i, and not whether the last is exceeded', async (count, bound, exceeds) => {
    const vector = split(bitsFrom(lanes, lane => Number(lane >= lanes - count)))
    const ends = await atBoth(
      async (gates, i, sent) => ({
        ...(await openBound(gates, 'test', {vector: vector[i], lanes}, [4, 8, 20])),
        share: sent.at(-1).payload.subarray(16),
        isByTable: sent.some(({kind}) => kind === 'numbers'),
      }),
      link,
    )
    expect([ends[0].bound, ends[1].bound, ends[0].exceeds ^ ends[1].exceeds]).toEqual([bound, bound, exceeds])
    expect(ends[0].share.map((byte, i) => byte ^ ends[1].share[i])).toEqual(Uint8Array.of([4, 8, 20].indexOf(bound)))
    expect(ends[0].isByTable).toBe(link === 'far')
  })
})

it.each([false, true])('picks the first lane that is set, in whichever line it lies, garbled: %s', async isGarbled => {
  const lanes = 20_000
  const values = splitNumbers(
    Array.from({length: lanes}, (_, lane) => BigInt(lane + 1)),
    15,
  )
  const firsts = [0, 255, 256, 9_999, 19_999, lanes]
  const vectors = firsts.map(first => split(bitsFrom(lanes, lane => Number(lane >= first && (lane - first) % 3 === 0))))
  const ends = await atBoth(async (gates, i) => {
    const picker = new FirstLane(
      gates,
      await AnyLaneTest.prepare(gates, wordsFor(lanes), 128, isGarbled),
      lanes,
      values[i],
    )
    const read = []
    for (const vector of vectors) {
      const {bits, selector} = await picker.read(await picker.findLine(vector[i]))
      read.push({bits, selector: await selector()})
    }
    return read
  })
  firsts.forEach((first, at) => {
    expect(numberOf(both(both(ends, at), 'bits'))).toBe(first < lanes ? first + 1 : 0)
    expect(xor(...both(both(ends, at), 'selector'))).toEqual(bitsFrom(lanes, lane => Number(lane === first)))
  })
})

it('compacts rows in their order, and sends bits back to where they came from', () =>
  check(flags(1500), async bits => {
    const kept = bits.flatMap((bit, lane) => (bit ? [lane] : []))
    const slots = Math.max(128, 2 ** Math.ceil(Math.log2(kept.length)))
    const [shares, values] = [
      splitBits(bits),
      splitNumbers(
        bits.map((_, lane) => BigInt(lane + 1)),
        11,
      ),
    ]
    const ends = await atBoth(async (gates, i) => {
      const compaction = new Compaction(gates, shares[i], values[i])
      await compaction.advanceTo(slots)
      const {flags, planes} = compaction.take(slots)
      return [flags, planes, await compaction.restore(planes[0])]
    })
    expect(joinBits(both(ends, 0), slots)).toEqual(Array.from({length: slots}, (_, slot) => Number(slot < kept.length)))
    expect(joinNumbers(both(ends, 1), slots).map(Number)).toEqual(
      Array.from({length: slots}, (_, slot) => (kept[slot] ?? -1) + 1),
    )
    expect(joinBits(both(ends, 2), bits.length)).toEqual(bits.map((bit, lane) => bit & (lane + 1)))
  }))

it.each([1, 3])('finds the band of %i among more rows than one matrix has', async band => {
  const rows = Array.from({length: 1100}, (_, i) => [(i * 37) % 61, ((i * i) % 13) + ((61 - ((i * 37) % 61)) >> 2)])
  const live = rows.map((_, i) => Number(i % 7 > 0))
  const [columns, lives] = [
    [0, 1].map(j =>
      splitNumbers(
        rows.map(row => BigInt(row[j])),
        6,
      ),
    ),
    splitBits(live),
  ]
  const ends = await atBoth((gates, i) =>
    bandAmong(gates, {count: rows.length, columns: both(columns, i)}, lives[i], band),
  )
  const dominators = ([x, y]) => rows.filter(([u, v], i) => live[i] && u <= x && v <= y && u + v < x + y).length
  expect(joinBits(ends, rows.length)).toEqual(rows.map((row, i) => live[i] & Number(dominators(row) < band)))
})

it('draws each permutation of a joint coin equally often', () => {
  const [coin, counts] = [new JointCoin(new Uint8Array(32)), new Map()]
  for (let i = 0; i < 24_000; i++) {
    const order = String(coin.permutation(4))
    counts.set(order, (counts.get(order) ?? 0) + 1)
  }
  expect(counts.size).toBe(24)
  for (const count of counts.values()) expect(Math.abs(count - 1000)).toBeLessThan(200)
})
