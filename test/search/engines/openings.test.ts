/** The list of openings is all that a task opens, and holds against a server that cheats. */
import {afterEach, describe, expect, it, onTestFinished, vi} from 'vitest'
import {CheatingError} from '../../../src/base/errors.js'
import {zeros} from '../../../src/mpc/circuits/bits.js'
import {Gates} from '../../../src/mpc/circuits/gates.js'
import {mostBitsOf, skylineOpenings} from '../../../src/search/engines/openings.js'
import {staleness} from '../../support/distinguisher.js'
import {query, upload} from '../../support/queries.js'
import {forceSchedule} from '../../support/schedules.js'
import {atBoth, dropLinks} from '../../support/servers.js'

afterEach(dropLinks)

const planOf = (rows, changes = {}) => ({layout: {engine: 'shares', rows}, protocol: 'fssp', pad: 1, ...changes})
const table = {engine: 'shares', widths: [4], rows: [[1n], [1n], [2n], [3n], [4n]], targets: [{column: 0, value: 0n}]}

/** C1 changes its share of each value that is opened, before it commits to it. */
function steerOpenings(change) {
  const {openNumber} = Gates.prototype
  const spy = vi.spyOn(Gates.prototype, 'openNumber').mockImplementation(function (name, bits) {
    return openNumber.call(this, name, change(bits, this.one))
  })
  onTestFinished(() => spy.mockRestore())
  return spy
}

it.each([
  [planOf(1_000_000), 21],
  [planOf(1_000_000, {limit: 100}), 8],
  [planOf(1_000_000, {limit: 100, pad: 100}), 0],
  [planOf(1000, {protocol: 'pruned'}), 11],
  [planOf(1_000_000, {protocol: 'pruned'}), 13 * 4 + 21],
])('bounds what a server learns from %o by %i bits', (plan, bits) => {
  expect(mostBitsOf(skylineOpenings(plan))).toBe(bits)
})

describe('gates', () => {
  const gatesAllowing = allowed => new Gates({role: 'c1'}, undefined, allowed)

  it.each([
    ['a name that is not listed', {name: 'other', times: 1, width: 8}],
    ['a value that is wider than listed', {name: 'size', times: 1, width: 7}],
  ])('refuse to open %s', (_, allowance) =>
    expect(gatesAllowing([allowance]).open('size', zeros(4), 8)).rejects.toThrow('may not open "size"'),
  )

  it('refuse to open a value more often than listed', async () => {
    const peer = {role: 'c1', other: 'c2', swap: () => new Promise(() => {})}
    const gates = new Gates(peer, undefined, [{name: 'size', times: 1, width: 8}])
    void gates.open('size', zeros(4), 8)
    await expect(Promise.race([gates.open('size', zeros(4), 8), new Promise(setImmediate)])).rejects.toThrow(
      'may not open',
    )
  })

  it('send only the lanes that are opened', async () => {
    const ends = await atBoth(async (gates, i, sent) => {
      const [opened] = await gates.open('test', zeros(4).fill(i - 1), 3)
      return [opened, sent.at(-1).payload.subarray(16)]
    })
    expect(ends[0]).toEqual([7, Uint8Array.of(7)])
  })

  it('commit to one bit under a fresh salt', async () => {
    const [stale] = await atBoth((gates, _, sent) =>
      staleness(async () => (await gates.open('test', zeros(4), 1), sent.at(-2).payload)),
    )
    expect(stale).toEqual([])
  })

  describe.each([
    ['a value', 'test', gates => gates.open('test', zeros(4), 1)],
    ['a coin', 'coin', gates => gates.coin()],
  ])('on %s', (_, name, open) => {
    it('stop a peer that shows another share than it has committed to', async () => {
      const opening = atBoth((gates, i) => {
        const swap = gates.swapMasked.bind(gates)
        if (i === 0)
          gates.swapMasked = (kind, mine) =>
            swap(kind, kind === name ? Uint8Array.from(mine).fill(mine[16] ^ 1, 16, 17) : mine)
        return open(gates)
      })
      await expect(opening).rejects.toMatchObject({code: 'CHEATING', party: 'c1', check: 'the check of a commitment'})
    })

    it('stop a peer that sends their own messages back', async () => {
      const mirror = {
        role: 'c2',
        other: 'c1',
        swap: async (_, mine) => mine,
        cheated: check => new CheatingError(check),
      }
      await expect(open(new Gates(mirror, undefined, [{name, times: 1, width: 1}]))).rejects.toThrow(CheatingError)
    })
  })
})

it('ends a loop whose done test always says to go on', async () => {
  forceSchedule({})
  const opened = steerOpenings((_, one) => [one])
  await expect(query(table)).rejects.toMatchObject({
    code: 'UNAVAILABLE',
    message: expect.stringContaining('past its last row'),
  })
  expect(opened).toHaveBeenCalledTimes(2 * (table.rows.length + 1))
})

it.each([
  ['fssp', {}],
  ['fssp', {method: 'allPairs'}],
  ['bssp', {}],
])('under %s with %o, ignores what an owner has marked live past the last row', async (protocol, schedule) => {
  forceSchedule(schedule)
  const segment = await upload(table)
  for (const stream of ['live', 'column-0-bits']) segment.streams.get(stream)[12] ^= 16
  expect((await query({...table, protocol, segment})).rows.map(({row}) => row)).toEqual([1, 2])
})

it('refuses a size that no answer can have', async () => {
  forceSchedule({method: 'allPairs'})
  steerOpenings((bits, one) => bits.map(() => one))
  await expect(query(table)).rejects.toMatchObject({code: 'CHEATING', check: expect.stringContaining('in range')})
})

it.each([
  [{}, 3],
  [{limit: 1}, 1],
  [{pad: 3}, 1],
  [{pad: 8}, 0],
])('opens the size with %o in %i bits', async (options, width) => {
  forceSchedule({method: 'allPairs'})
  const opened = steerOpenings(bits => bits)
  await query({...table, ...options})
  expect(opened.mock.calls.map(([name, bits]) => `${name} ${bits.length}`)).toEqual(Array(2).fill(`size ${width}`))
})
