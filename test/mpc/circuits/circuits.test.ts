import fc from 'fast-check'
import {expect, it} from 'vitest'
import {AnyLaneTest} from '../../../src/mpc/circuits/any-lane.js'
import {atLeast, distances, increment, sum} from '../../../src/mpc/circuits/arithmetic.js'
import {lowerRow, route} from '../../../src/mpc/circuits/benes.js'
import {bitAt, bitsFrom, lanesFrom, wordsFor, xor} from '../../../src/mpc/circuits/bits.js'
import {FirstLane} from '../../../src/mpc/circuits/first-lane.js'
import {Held, Known} from '../../../src/mpc/circuits/factors.js'
import {leastIn, secretDigits} from '../../../src/mpc/circuits/minimum.js'
import {Records, toPlanes, toRecords} from '../../../src/mpc/circuits/records.js'
import {selectRows} from '../../../src/mpc/circuits/select.js'
import {shuffled} from '../../../src/mpc/circuits/shuffle.js'
import {atBoth, joinBits, joinNumbers, split, splitBits, splitNumber, splitNumbers} from '../../support/servers.js'

const check = (...property) => fc.assert(fc.asyncProperty(...property), {numRuns: 20})

/** Lists of numbers of one width and one length, rich in ties and in the ends of the width. */
const numberLists = lists =>
  fc.tuple(fc.integer({min: 1, max: 40}), fc.integer({min: 1, max: 150})).chain(([width, length]) => {
    const top = (1n << BigInt(width)) - 1n
    const list = fc.array(fc.oneof(fc.constantFrom(0n, 1n, top), fc.bigInt(0n, top)), {
      minLength: length,
      maxLength: length,
    })
    return fc.record({width: fc.constant(width), lists: fc.array(list, {minLength: lists, maxLength: lists})})
  })

it('ANDs with every kind of factor, and a held one again after its pads run out', () =>
  check(numberLists(2), fc.boolean(), async ({lists}, bit) => {
    const [x, z] = lists.map(list => list.map(value => Number(value & 1n)))
    const [xs, zs, [bit1, bit2]] = [splitBits(x), splitBits(z), splitNumber(BigInt(bit), 1)]
    const ends = await atBoth((gates, i) => {
      const held = new Held(xs[i], 2)
      const factors = [xs[i], held, held, held, new Known(bitsFrom(x.length, lane => x[lane])), [bit1, bit2][i][0]]
      return gates.multiply(factors.map(factor => [factor, zs[i]]))
    })
    const both = x.map((value, lane) => value & z[lane])
    expect(ends[0].map((share, i) => joinBits([share, ends[1][i]], x.length))).toEqual([
      ...new Array(5).fill(both),
      z.map(value => value & Number(bit)),
    ])
  }))

it('compares lane with lane, and every lane with one number', () =>
  check(numberLists(2), async ({width, lists: [a, b]}) => {
    const [as, bs, first] = [splitNumbers(a, width), splitNumbers(b, width), splitNumber(b[0], width)]
    const ends = await atBoth((gates, i) =>
      atLeast(
        gates,
        [
          {a: as[i], b: bs[i]},
          {a: as[i], b: first[i], strictly: true},
        ],
        wordsFor(a.length),
      ),
    )
    expect(
      joinBits(
        ends.map(end => end[0]),
        a.length,
      ),
    ).toEqual(a.map((x, i) => Number(x >= b[i])))
    expect(
      joinBits(
        ends.map(end => end[1]),
        a.length,
      ),
    ).toEqual(a.map(x => Number(x > b[0])))
  }))

it('measures distances', () =>
  check(numberLists(2), async ({width, lists: [a, [q]]}) => {
    const [as, qs] = [splitNumbers(a, width), splitNumber(q, width)]
    const ends = await atBoth(
      async (gates, i) => (await distances(gates, [{a: as[i], b: qs[i]}], wordsFor(a.length)))[0],
    )
    expect(joinNumbers(ends, a.length)).toEqual(a.map(p => (p < q ? q - p : p - q)))
  }))

it('adds numbers of different widths without overflow', () =>
  check(numberLists(3), async ({width, lists}) => {
    const shares = lists.map((list, j) => splitNumbers(list, width + (j % 2)))
    const ends = await atBoth((gates, i) =>
      sum(
        gates,
        shares.map(number => number[i]),
        wordsFor(lists[0].length),
      ),
    )
    expect(joinNumbers(ends, lists[0].length)).toEqual(lists[0].map((a, i) => a + lists[1][i] + lists[2][i]))
  }))

it('counts up, and tells of an overflow', () =>
  check(numberLists(2), async ({width, lists: [counts, others]}) => {
    const steps = others.map(value => value & 1n)
    const [cs, ss] = [splitNumbers(counts, width), splitBits(steps)]
    const ends = await atBoth((gates, i) => increment(gates, cs[i], ss[i]))
    expect(
      joinNumbers(
        ends.map(({counter, overflow}) => [...counter, overflow]),
        counts.length,
      ),
    ).toEqual(counts.map((count, i) => count + steps[i]))
  }))

it('finds a single set lane wherever it is, and none where none is', async () => {
  const lanes = [-1, ...Array.from({length: 1280}, (_, lane) => lane), -1]
  const shares = lanes.map(set => split(bitsFrom(1280, lane => Number(lane === set))))
  const ends = await atBoth(async (gates, i) => {
    const any = await AnyLaneTest.prepare(gates, 40)
    const bits = []
    for (let first = 0; first < lanes.length; first += 15)
      bits.push(...(await any.test(shares.slice(first, first + 15).map(vector => vector[i]))))
    return bits
  })
  expect(ends[0].map((bit, i) => bit ^ ends[1][i])).toEqual(lanes.map(lane => Number(lane >= 0)))
})

it('keeps just the candidates with the least number', () =>
  check(
    numberLists(2),
    fc.record({bits: fc.integer({min: 1, max: 5}), areHeld: fc.boolean()}),
    async ({width, lists: [values, others]}, form) => {
      const candidates = others.map(value => value & 1n)
      const [vs, cs] = [splitNumbers(values, width), splitBits(candidates)]
      const ends = await atBoth(async (gates, i) => {
        const any = await AnyLaneTest.prepare(gates, cs[i].length)
        let least = cs[i]
        for (const digit of await secretDigits(gates, vs[i], form, 1)) least = await leastIn(gates, any, digit, least)
        return least
      })
      const isLeast = (value, lane) => candidates[lane] && values.every((other, j) => !candidates[j] || other >= value)
      expect(joinBits(ends, values.length)).toEqual(values.map((value, lane) => Number(isLeast(value, lane))))
    },
  ))

it('selects one lane, or one row', () =>
  check(numberLists(1), fc.nat(), async ({width, lists: [values]}, pick) => {
    const lane = pick % values.length
    const [vs, selector] = [splitNumbers(values, width), splitBits(values.map((_, i) => i === lane))]
    const ends = await atBoth(async (gates, i) => {
      const first = new FirstLane(gates, await AnyLaneTest.prepare(gates, selector[i].length), values.length, vs[i])
      const line = await first.findLine(selector[i])
      return {
        bits: (await first.read(line)).bits,
        planes: toPlanes(await selectRows(gates, [selector[i]], toRecords(vs[i], values.length)), width),
      }
    })
    expect(
      joinNumbers(
        ends.map(({bits}) => bits.map(bit => Int32Array.of(bit))),
        1,
      ),
    ).toEqual([values[lane]])
    expect(
      joinNumbers(
        ends.map(({planes}) => planes),
        1,
      ),
    ).toEqual([values[lane]])
  }))

it('turns planes into records and back, across slices and groups of planes', () => {
  const planes = Array.from({length: 130}, (_, j) => bitsFrom(8300, lane => ((lane * 2654435761) >>> (j % 29)) & 1))
  const records = toRecords(planes, 8300)
  for (const [lane, j] of [
    [0, 0],
    [8191, 127],
    [8192, 128],
    [8299, 129],
    [4321, 77],
  ]) {
    expect(bitAt(records.range(lane, lane + 1).words, j)).toBe(bitAt(planes[j], lane))
  }
  expect(toPlanes(records, 130)).toEqual(planes)
})

it('cuts out any run of lanes', () =>
  fc.assert(
    fc.property(fc.array(fc.nat(1), {maxLength: 300, size: 'max'}), fc.nat(), fc.nat(), (bits, a, b) => {
      const [first, end] = [a % (bits.length + 1), b % (bits.length + 1)].sort((x, y) => x - y)
      expect(
        lanesFrom(
          bitsFrom(bits.length, i => bits[i]),
          first,
          end - first,
        ),
      ).toEqual(bitsFrom(end - first, i => bits[first + i]))
    }),
  ))

it('sets a Benes network of any size to any permutation', () => {
  const orders = fc.nat(70).chain(n => fc.shuffledSubarray([...Array(n).keys()], {minLength: n}))
  return fc.assert(
    fc.asyncProperty(orders, async order => {
      const rows = [...order.keys()]
      for (const {span, switches, crossed} of await route(Uint32Array.from(order))) {
        for (let i = 0; i < switches; i++) {
          const x = lowerRow(i, span)
          if (bitAt(crossed, i)) [rows[x], rows[x + span]] = [rows[x + span], rows[x]]
        }
      }
      expect(rows).toEqual(order)
    }),
    {numRuns: 500},
  )
})

it('shuffles whole rows, and loses none', async () => {
  const rows = Array.from({length: 301}, (_, i) => [i, ~i, 3 * i, 7])
  const shares = split(Int32Array.from(rows.flat()))
  const ends = await atBoth((gates, i) => shuffled(gates, new Records(shares[i], 4)))
  const words = xor(ends[0].words, ends[1].words)
  const moved = rows.map((_, i) => [...words.subarray(4 * i, 4 * i + 4)])
  expect(moved).not.toEqual(rows)
  expect(moved.toSorted((a, b) => a[0] - b[0])).toEqual(rows)
})
