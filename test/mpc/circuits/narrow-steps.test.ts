/** The steps that save exchanges between distant servers: garbled tests for zero, and look-ups. */
import {randomBytes} from 'node:crypto'
import {describe, expect, it, vi} from 'vitest'
import {bitAt, bitsFrom, bytesOf, wordsOf, xor, zeros} from '../../../src/mpc/circuits/bits.js'
import {timesNonZero} from '../../../src/mpc/circuits/garbled.js'
import {Lookups} from '../../../src/mpc/circuits/lookups.js'
import {staleness} from '../../support/distinguisher.js'
import {atBoth, joinBits, ROLES, split} from '../../support/servers.js'
import {withoutCoinsOf} from '../../support/views.js'

const noise = words => wordsOf(new Uint8Array(randomBytes(4 * words)))
const key = new Uint8Array(16)

describe('a garbled step', () => {
  it('tells each number that has any one bit set from zero, and keeps its row, whichever server garbles', async () => {
    const count = 70
    const numbers = split(bitsFrom(64 * count, at => Number(at % 65 === 0 && at < 64 * 64)).subarray(0, 2 * count))
    const rows = noise(8 * count)
    const shares = split(rows)
    const ends = await atBoth(async (gates, i) => {
      const step = async () => ({
        asked: gates.asksNext,
        ...(await timesNonZero(gates, bytesOf(numbers[i]), shares[i], key)),
      })
      return [await step(), await step(), (await gates.together([step, () => gates.coin()]))[0]]
    })
    expect(new Set(ends[0].map(({asked}) => asked)).size).toBe(2)
    for (const [run, {areSet, products}] of ends[0].entries()) {
      expect(joinBits([areSet, ends[1][run].areSet], count)).toEqual(
        Array.from({length: count}, (_, i) => Number(i < 64)),
      )
      expect(xor(products, ends[1][run].products)).toEqual(rows.slice().fill(0, 8 * 64))
    }
  })

  /** One number and one row, all zeros. Returns this server's last message of the step, and its share of the outcome. */
  const stepsOf = (asks, read) =>
    atBoth((gates, i, sent) =>
      staleness(async () => {
        for (;;) {
          const spy = vi.spyOn(gates, 'askMasked')
          const {areSet} = await timesNonZero(gates, new Uint8Array(8), zeros(4), key)
          const isWanted = (spy.mock.calls.length > 0 === asks) === (i === 0)
          spy.mockRestore()
          if (isWanted) return read(wordsOf(sent.findLast(({kind}) => kind === 'garbled').payload), areSet)
        }
      }),
    )

  it("keeps the evaluator's number and row under fresh pads", async () => {
    expect((await stepsOf(true, words => bytesOf(Int32Array.of(words[0], words[1], ...words.subarray(4)))))[0]).toEqual(
      [],
    )
  })

  it("keeps the garbler's row and its share of the outcome under fresh pads", async () => {
    const read = (words, areSet) => [
      ...bytesOf(words.subarray(-8, -4)),
      -bitAt(xor(words.subarray(-4), areSet), 0) & 255,
    ]
    expect((await stepsOf(false, read))[0]).toEqual([])
  })

  it('draws a fresh offset each time', async () => {
    const [stale] = await atBoth((gates, i, sent) => {
      const long = vi.spyOn(gates.ots, 'long')
      return staleness(async () => {
        for (;;) {
          const spy = vi.spyOn(gates, 'answerMasked')
          await timesNonZero(gates, new Uint8Array(8), zeros(4), key)
          const isWanted = spy.mock.calls.length > 0 === (i === 0)
          spy.mockRestore()
          const [{payload}, {mask}] = [
            sent.findLast(({kind}) => kind === 'garbled'),
            long.mock.settledResults.at(-2).value,
          ]
          // Its lowest bit is always set.
          if (isWanted) return payload.slice(1, 16).map((byte, at) => byte ^ mask[1 + at])
        }
      })
    })
    expect(stale).toEqual([])
  })
})

describe('look-ups', () => {
  const tables = [1, 3, 7].map(inputs => ({inputs, holds: value => (value * value) % 7 < 2}))

  it('give any function of a few bits, also once their masks have run out', async () => {
    const inputs = tables.map(({inputs}) => Array.from({length: inputs}, () => noise(8)))
    const shares = inputs.map(planes => planes.map(split))
    const ends = await atBoth(async (gates, i) => {
      const [lookups, results] = [new Lookups(gates, tables, 8), []]
      while (results.length < 18)
        results.push(await lookups.lookUp(shares.map(planes => planes.map(plane => plane[i]))))
      return results
    })
    const valueOf = (planes, lane) => planes.reduce((value, plane, bit) => value + (bitAt(plane, lane) << bit), 0)
    const right = tables.map(({holds}, j) => bitsFrom(256, lane => Number(holds(valueOf(inputs[j], lane)))))
    for (const [run, results] of ends[0].entries()) {
      expect(results.map((result, j) => xor(result, ends[1][run][j]))).toEqual(right)
    }
  })

  it.each(ROLES)('show their inputs only under masks that serve once, and that %s does not know', async role => {
    const [stale] = await withoutCoinsOf(role, gates => {
      const [lookups, swap] = [new Lookups(gates, [tables[0]], 4), vi.spyOn(gates, 'swapMasked')]
      const seen = new Set()
      return staleness(async () => {
        await lookups.lookUp([[zeros(4)]])
        const shown = swap.mock.settledResults.at(-1).value.map((byte, at) => byte ^ swap.mock.lastCall[1][at])
        expect(seen.has(String(shown))).toBe(false)
        seen.add(String(shown))
        return shown
      })
    })
    expect(stale).toEqual([])
  })
})
