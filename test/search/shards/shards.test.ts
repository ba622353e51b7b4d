/** A task whose lanes are split over pairs of threads, beside the same task on one pair. */
import {Worker} from 'node:worker_threads'
import fc from 'fast-check'
import {afterEach, expect, it, vi} from 'vitest'
import {Gates} from '../../../src/mpc/circuits/gates.js'
import {ShardPool} from '../../../src/mpc/shards/pool.js'
import {grantShards, requestShards} from '../../../src/search/shards/count.js'
import {query, rightAnswer, upload} from '../../support/queries.js'
import {forcePasses, forceSchedule} from '../../support/schedules.js'

const targets = [0, 1, 2].map(column => ({column, value: 0n}))

/** Narrow columns, so that rows of one sum, and equal rows, lie in several shards. */
async function table(count, least = 0n) {
  const cell = fc.noBias(fc.bigInt(0n, 15n))
  const tuple = fc.tuple(cell, cell, cell).filter(([a, b, c]) => a + b + c >= least)
  const question = {engine: 'shares', widths: [4, 4, 4], rows: fc.sample(tuple, {seed: count, numRuns: count}), targets}
  return {...question, segment: await upload(question)}
}

async function outcome(question) {
  const [open, run] = [vi.spyOn(Gates.prototype, 'open'), vi.spyOn(ShardPool.prototype, 'run')]
  const {rows, more, sent} = await query(question)
  const openings = await Promise.all(
    open.mock.calls.map(async ([name], i) => `${name} ${await open.mock.results[i].value}`),
  )
  const jobs = new Set(run.mock.calls.map(([name]) => name))
  for (const spy of [open, run]) spy.mockRestore()
  return {seen: {rows: rows.map(({row}) => row), more, openings: openings.sort()}, jobs, sent}
}

afterEach(() => vi.restoreAllMocks())

it.each([
  [2, 3, {}, {}],
  [8, 5, {}, {}],
  [3, 700, {band: 2, filters: [{column: 0, lower: 1n, upper: 15n}]}, {}],
  [2, 300, {link: 'far', pad: 4}, {}],
  [3, 300, {}, {sortAfter: 2}],
  [2, 300, {}, {method: 'allPairs', afterRounds: 3}],
])(
  'gives the answer and the openings of one pair, with %i shards and %i rows (%#)',
  async (shards, rows, asked, schedule) => {
    forceSchedule(schedule)
    const question = {...(await table(rows, 3n)), ...asked}
    const [whole, split] = [await outcome(question), await outcome({...question, shards})]
    expect(split.seen.rows).toEqual(rightAnswer(question))
    expect(split.seen).toEqual(whole.seen)
    expect(split.jobs).toContain('startRound')
  },
)

it('cuts an answer, and peels layers, as one pair does', async () => {
  forceSchedule({})
  const question = {...(await table(400, 3n)), layers: 2, limit: 9}
  expect((await outcome({...question, shards: 2})).seen).toEqual((await outcome(question)).seen)
})

it('has the shards make the pads of wide steps, in a pruning pass too', async () => {
  forcePasses({rounds: 2, most: 1})
  const question = {...(await table(20_000, 2n)), protocol: 'pruned'}
  const [whole, split] = [await outcome(question), await outcome({...question, shards: 3})]
  expect(split.seen).toEqual(whole.seen)
  expect(split.jobs).toContain('pads')
})

it('sends the same messages in the same order, whatever the table and however the threads are timed', async () => {
  forceSchedule({})
  const traffic = async least => {
    const {sent} = await outcome({...(await table(300, least)), pad: 300, limit: 3, shards: 2})
    return sent.map(messages => messages.map(({kind, payload}) => `${kind} ${payload.length}`))
  }
  expect(await traffic(0n)).toEqual(await traffic(20n))
})

it('fails with a clear error if a thread is lost, and leaves none behind', async () => {
  forceSchedule({})
  const [{postMessage}, threads] = [Worker.prototype, new Set<Worker>()]
  vi.spyOn(Worker.prototype, 'postMessage').mockImplementation(function (message, moved) {
    if (message.name === 'start') threads.add(this)
    if (message.name === 'nextStep' && this === [...threads][1]) void this.terminate()
    else postMessage.call(this, message, moved)
  })
  await expect(query({...(await table(300)), shards: 2})).rejects.toMatchObject({
    exitCode: 4,
    message: 'C1 shard 2 has stopped.',
  })
  await vi.waitUntil(() => [...threads].every(({threadId}) => threadId === -1), {timeout: 30_000})
  expect(threads.size).toBe(4)
})

it("chooses the count by the table's size and the cores of both servers, unless C1's operator has set it", () => {
  const plan = (rows, more?) => ({layout: {rows, engine: 'shares'}, protocol: 'fssp', ...more})
  const count = (plan, [atC1, atC2], set?, isPartitioned = false) =>
    grantShards(plan, isPartitioned, requestShards(plan, set, atC1), atC2)
  const cores = [
    [2, 64],
    [64, 4],
    [6, 64],
    [64, 64],
  ]
  expect(cores.map(both => count(plan(1e6), both))).toEqual([1, 3, 5, 8])
  expect([10, 100_000, 200_000].map(rows => count(plan(rows), [64, 64]))).toEqual([1, 1, 3])
  expect([2, 10, 64].map(atC2 => count(plan(10), [2, atC2], 12))).toEqual([8, 10, 12])
  expect(count(plan(1e6), [64, 64], 4, true)).toBe(1)
  expect(count(plan(1e6, {protocol: 'bssp'}), [64, 64], 4)).toBe(1)
  expect(count(plan(1e6, {layout: {rows: 1e6, engine: 'paillier'}}), [64, 64], 4)).toBe(1)
})
