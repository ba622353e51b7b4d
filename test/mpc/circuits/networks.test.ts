/** Sorting and sweeping with nothing opened. */
import fc from 'fast-check'
import {describe, expect, it} from 'vitest'
import {lowerRow, route} from '../../../src/mpc/circuits/benes.js'
import {bitAt} from '../../../src/mpc/circuits/bits.js'
import {lanesFor, SwitchNetwork} from '../../../src/mpc/circuits/network.js'
import {firstOfRun, lastOfRun, repeats, runningMinimum} from '../../../src/mpc/circuits/scan.js'
import {randomPermutation} from '../../../src/mpc/crypto/random.js'
import {atBoth, joinBits, joinNumbers, splitNumbers} from '../../support/servers.js'

const check = (...property) => fc.assert(fc.asyncProperty(...property), {numRuns: 4})
const both = (ends, part) => ends.map(end => end[part])
const lists = (item, lengths) =>
  fc.constantFrom(...lengths).chain(length => fc.array(item, {minLength: length, maxLength: length}))
const places = ({length}) => Array.from({length}, (_, lane) => BigInt(lane))

it('routes a permutation of more rows than it sets in one turn', async () => {
  for (const rows of [1000, 70_001]) {
    const [order, moved] = [randomPermutation(rows), Uint32Array.from({length: rows}, (_, row) => row)]
    for (const {span, switches, crossed} of await route(order)) {
      for (let i = 0; i < switches; i++) {
        const lower = lowerRow(i, span)
        if (bitAt(crossed, i)) [moved[lower], moved[lower + span]] = [moved[lower + span], moved[lower]]
      }
    }
    expect(Buffer.from(moved.buffer).equals(Buffer.from(order.buffer)), `${rows} rows`).toBe(true)
  }
})

it('sorts stably, and sends a vector back and forth through the same switches', () =>
  check(lists(fc.bigInt(0n, 31n), [256, 1024]), async keys => {
    const [shares, numbers] = [splitNumbers(keys, 5), splitNumbers(places(keys), 10)]
    const ends = await atBoth(async (gates, i) => {
      const network = new SwitchNetwork(gates, [...shares[i], ...numbers[i]], lanesFor(keys.length))
      await network.sort({first: 0, width: 5}, true)
      return [network.planes.slice(5), await network.back(network.planes[1]), await network.forth(numbers[i][0])]
    })
    const order = [...keys.keys()].sort((a, b) => Number(keys[a] - keys[b]))
    expect(joinNumbers(both(ends, 0), keys.length).map(Number)).toEqual(order)
    expect(joinBits(both(ends, 1), keys.length)).toEqual(keys.map(key => Number((key >> 1n) & 1n)))
    expect(joinBits(both(ends, 2), keys.length)).toEqual(order.map(row => row & 1))
  }))

describe.each(['near', 'far'])('on a %s link', link => {
  it('finds running minima within blocks', () =>
    check(fc.nat(), fc.constantFrom(2, 16, 64, 2 ** 15), async (seed, block) => {
      const numbers = Array.from({length: 2 ** 15}, (_, i) => 40_000 - i + ((seed + i * i) % 97))
      const shares = splitNumbers(numbers.map(BigInt), 16)
      const ends = await atBoth((gates, i) => runningMinimum(gates, shares[i], block), link)
      let least
      const right = numbers.map((number, i) => (least = i % block ? Math.min(least, number) : number))
      expect(String(joinNumbers(ends, numbers.length))).toBe(String(right))
    }))

  it('copies the first and the last number of each run', () =>
    check(lists(fc.constantFrom(0n, 0n, 0n, 0n, 3n), [256, 512]), async keys => {
      const [shares, numbers] = [splitNumbers(keys, 2), splitNumbers(places(keys), 9)]
      const ends = await atBoth(async (gates, i) => {
        const repeat = await repeats(gates, shares[i])
        return [await firstOfRun(gates, repeat, numbers[i]), await lastOfRun(gates, repeat, numbers[i])]
      }, link)
      const endOf = step => lane => (keys[lane + step] === keys[lane] ? endOf(step)(lane + step) : lane)
      expect(joinNumbers(both(ends, 0), keys.length).map(Number)).toEqual([...keys.keys()].map(endOf(-1)))
      expect(joinNumbers(both(ends, 1), keys.length).map(Number)).toEqual([...keys.keys()].map(endOf(1)))
    }))
})
