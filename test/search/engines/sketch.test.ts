import fc from 'fast-check'
import {expect, it} from 'vitest'
import {xor} from '../../../src/mpc/circuits/bits.js'
import {Records} from '../../../src/mpc/circuits/records.js'
import {exportKept, isSketched, mostSent, solveSketch} from '../../../src/search/engines/answer/sketch.js'
import {atBoth, split, splitBits} from '../../support/servers.js'

const ROWS = 400
const table = split(Int32Array.from({length: 8 * ROWS}, (_, i) => (i % 8 ? i * 2654435761 : i / 8 + 1)))

async function sketchOf(kept, size) {
  const keep = splitBits(Array.from({length: ROWS}, (_, row) => kept.includes(row)))
  return xor(...(await atBoth((gates, i) => exportKept(gates, keep[i], size, new Records(table[i], 8)))))
}

it('a sketch gives just the kept rows, whole, and is no longer than announced', () =>
  fc.assert(
    fc.asyncProperty(
      fc.uniqueArray(fc.nat(ROWS - 1), {maxLength: 200, size: 'max'}),
      fc.nat(9),
      async (kept, spare) => {
        const [sketch, most] = [await sketchOf(kept, kept.length + spare), mostSent(ROWS, kept.length + spare)]
        const solved = solveSketch(sketch, ROWS, 8)
        const rows = Array.from({length: solved.count}, (_, i) => solved.range(i, i + 1).words).sort(
          (a, b) => a[0] - b[0],
        )
        expect(rows).toEqual(kept.sort((a, b) => a - b).map(row => xor(...table).subarray(8 * row, 8 * row + 8)))
        expect(sketch.length).toBe(most.words + 8 * most.rows)
      },
    ),
    {numRuns: 10},
  ))

it('a damaged sketch gives no rows at all', async () => {
  const sketch = await sketchOf([3, 99], 2)
  expect(solveSketch(sketch.with(-1, ~sketch.at(-1)), ROWS, 8)).toBeUndefined()
  expect(solveSketch(sketch.subarray(0, -8), ROWS, 8)).toBeUndefined()
  expect(solveSketch(sketch.slice().fill(-1, 8, 20), ROWS, 8)).toBeUndefined()
})

it('an answer that is nearly the whole table, or too large to solve, is not sketched', () => {
  expect([isSketched(70, 3), isSketched(1e6, 2048), isSketched(1e6, 2049)]).toEqual([false, true, false])
})
