import fc from 'fast-check'
import {expect, test} from 'vitest'
import {keepBest, weightedSums} from '../../../src/search/kinds/skyline/ranking.js'
import {atBoth, joinBits, joinNumbers, splitBits, splitNumber, splitNumbers} from '../../support/servers.js'

const upTo = bits => fc.oneof(fc.constantFrom(0n, 2n ** BigInt(bits) - 1n), fc.bigInt(0n, 2n ** BigInt(bits) - 1n))

test('every pattern of bits is a weight of at least one, and no sum overflows', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.tuple(upTo(6), upTo(1), upTo(6)), {minLength: 1, maxLength: 140, size: 'max'}),
      fc.tuple(upTo(24), upTo(29), upTo(24)),
      async (rows, weights) => {
        const widths = [6, 1, 6]
        const columns = widths.map((width, j) =>
          splitNumbers(
            rows.map(cells => cells[j]),
            width,
          ),
        )
        const shared = weights.map((weight, j) => splitNumber(weight, 30 - widths[j]))
        const sums = await atBoth((gates, i) =>
          weightedSums(
            gates,
            {count: rows.length, columns: columns.map(each => each[i])},
            shared.map(each => ({bits: each[i]})),
          ),
        )
        const right = rows.map(cells => cells.reduce((sum, cell, j) => sum + cell * (weights[j] + 1n), 0n))
        expect(joinNumbers(sums, rows.length)).toEqual(right)
      },
    ),
    {numRuns: 10},
  ))

test('a cut keeps the marked rows with the least keys, and no others', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.tuple(upTo(5), fc.boolean()), {minLength: 1, maxLength: 200, size: 'max'}),
      fc.integer({min: 1, max: 100}),
      async (rows, limit) => {
        const [keys, marks] = [
          splitNumbers(
            rows.map(([key]) => key),
            5,
          ),
          splitBits(rows.map(([, mark]) => mark)),
        ]
        const bits = joinBits(
          await atBoth((gates, i) => keepBest(gates, keys[i], marks[i], limit)),
          32 * marks[0].length,
        )
        const kept = bits.flatMap((bit, lane) => (bit ? [rows[lane]] : []))
        const sorted = some => some.toSorted(([a], [b]) => Number(a - b))
        expect(sorted(kept)).toEqual(sorted(rows.filter(([, mark]) => mark)).slice(0, limit))
      },
    ),
    {numRuns: 10},
  ))
