/** Partitioned queries through all four parties, in one thread. */
import fc from 'fast-check'
import {expect, onTestFinished, test, vi} from 'vitest'
import {C1, type TaskQueue} from '../../api/index.js'
import {PartitionedQuery} from '../../src/parties/c1/partitioned/query.js'
import {MemoryQueue} from '../../src/net/queue/memory.js'
import {MemoryTransport} from '../../src/net/transport/memory.js'
import {runningDeployment} from '../support/in-process.js'
import {expectedRows, points, rowsOf} from '../support/points.js'

const ORIGIN = {near: {x1: 0, x2: 0}}
const POINTS = points(40, 2)
const SKYLINE = expectedRows(POINTS, ORIGIN)

async function deployment(c1 = {}) {
  const transport = new MemoryTransport()
  const parties = await runningDeployment({transport, c1})
  let tables = 0
  return {
    ...parties,
    /** Resolves to the means of asking the new table. */
    async publish(rows, terms = {}, grant = {}) {
      const table = `table${++tables}`
      await parties.owner.upload(rows, {table, allow: ['fssp', 'partitioned'], minPartition: 1, threads: 1, ...terms})
      await parties.owner.grant(parties.alice.card, {table, ...grant})
      return options => parties.alice.query(table, options)
    },
    async work(queue: TaskQueue, afterTaskStarts = () => {}) {
      const [killing, logs] = [new AbortController(), [] as string[]]
      const onLog = ({message}) => {
        logs.push(message)
        if (message === 'task started') setImmediate(afterTaskStarts)
      }
      const options = {queue, threads: 1, signal: killing.signal, onLog}
      const worker = await new C1({home: parties.home('c1'), transport}).work(options)
      const kill = () => (killing.abort(), worker.stopped)
      onTestFinished(kill)
      return {...worker, kill, logs}
    },
  }
}

/** So few values that equal rows land in different partitions. */
const cases = maxRows => {
  const value = fc.nat(4)
  const rest = fc.array(fc.record({a: value, b: value, c: fc.option(value, {freq: 8})}), {
    maxLength: maxRows,
    size: 'max',
  })
  return fc
    .record({
      rows: rest.map(rows => [{a: 4, b: 4, c: 4}, {a: 4, b: 4, c: 0}, ...rows]),
      near: fc.record({a: value, b: value, c: value}, {requiredKeys: ['a']}),
      atLeast: fc.record({c: fc.nat(5)}, {requiredKeys: []}),
      band: fc.constantFrom(1, 1, 2, 3),
      limit: fc.option(fc.integer({min: 1, max: 4}), {nil: undefined, freq: 2}),
      partitions: fc.constantFrom(2, 3, 5, 6, 7),
      merge: fc.constantFrom('lazy', 'eager'),
    })
    .filter(({band, limit = band}) => band <= limit)
}

test.each([
  ['shares', 14, 8],
  ['paillier', 6, 5],
])('on %s, any partitioning gives the plaintext answer', async (engine, maxRows, numRuns) => {
  const {publish} = await deployment({threads: 2})
  const ties = Array.from({length: 5}, (_, i) => ({a: 1 + (i % 2) * 2, b: 1, c: 1}))
  const common = {rows: ties, near: {a: 2, b: 0}, atLeast: {}, band: 1, limit: undefined}
  const examples = [
    [{...common, partitions: 100, merge: 'eager'}],
    [{...common, atLeast: {c: 2}, partitions: 3, merge: 'lazy'}],
  ]
  const property = fc.asyncProperty(cases(maxRows), async ({rows, atLeast, ...options}) => {
    const ask = await publish(rows, {engine})
    const answer = await ask({...options, where: Object.entries(atLeast).map(([name, bound]) => `${name}>=${bound}`)})
    const expected = expectedRows(rows, {...options, atLeast})
    const size = Math.min(expected.length, options.limit ?? Infinity)
    expect(expected).toEqual(expect.arrayContaining(rowsOf(answer)))
    expect([new Set(rowsOf(answer)).size, answer.rows.length, answer.more]).toEqual([
      size,
      size,
      size < expected.length,
    ])
    for (const {row, values} of answer.rows) expect(values['a']).toBe(`${rows[row - 1].a}`)
    const partitions = Math.min(options.partitions, rows.length)
    if (options.merge === 'eager') expect(answer.stats.tasks).toBe(2 * partitions - 1)
    else expect(answer.stats.tasks).toBeGreaterThan(partitions)
  })
  await fc.assert(property, {numRuns, examples})
})

test('the statistics count every task, and every message between the servers', async () => {
  // With the link's class given, no pings cross, which belong to no query.
  const {publish, observe} = await deployment({link: 'near'})
  const ask = await publish(POINTS)
  const seen = {rounds: 0, tasks: 0, messages: 0, bytes: 0}
  observe(event => {
    if (event.party !== 'c1') return
    if (event.type === 'message' && event.peer === 'c2') {
      seen.messages++
      seen.bytes += event.bytes
    } else if (event.machine === 'fssp' && event.state === 'done') {
      seen.tasks++
      seen.rounds += event.counts.rounds
    }
  })
  const {stats} = await ask({...ORIGIN, partitions: 3, merge: 'eager'})
  expect(stats).toMatchObject({...seen, tasks: 5, k: SKYLINE.length})
})

test('of partitions that run side by side, only the longest counts in the exchanges', async () => {
  const ask = await (await deployment()).publish(Array(8).fill({x1: 1, x2: 1}))
  const [two, eight] = [await ask({...ORIGIN, partitions: 2}), await ask({...ORIGIN, partitions: 8})]
  expect(eight.stats.exchanges).toBeGreaterThan(0)
  expect(eight.stats.exchanges).toBeLessThan(1.2 * two.stats.exchanges)
})

test('lazy merging holds small results back for one merge, and one partition is one task', async () => {
  const ask = await (await deployment()).publish(POINTS)
  expect((await ask({...ORIGIN, partitions: 5})).stats.tasks).toBe(6)
  expect((await ask({...ORIGIN, partitions: 1})).stats).toMatchObject({tasks: 1, rounds: SKYLINE.length})
})

test("a grant's cap on rows holds in the last merge, and in no partition", async () => {
  const diagonal = Array.from({length: 8}, (_, i) => ({x1: i, x2: 7 - i}))
  const {publish, observe} = await deployment()
  const ask = await publish(diagonal, {}, {maxRows: 2})
  const rounds = []
  observe(({party, machine, state, counts}) => {
    if (party === 'c1' && machine === 'fssp' && state === 'done') rounds.push(counts.rounds)
  })
  expect(await ask({...ORIGIN, partitions: 2})).toMatchObject({more: true, stats: {k: 2, rounds: 16}})
  expect(rounds).toEqual([4, 4, 2])
})

test('even on one thread partitions run side by side, up to 16 over all queries', async () => {
  const {publish, observe} = await deployment({threads: 1})
  const ask = await publish(POINTS)
  const running = new Set()
  let most = 0
  observe(({party, machine, actor, state}) => {
    if (party !== 'c1' || machine !== 'task') return
    if (state === 'done') running.delete(actor)
    else most = Math.max(most, running.add(actor).size)
  })
  await Promise.all([ask({...ORIGIN, partitions: 18}), ask({...ORIGIN, partitions: 2})])
  expect(most).toBeGreaterThan(8)
  expect(most).toBeLessThanOrEqual(16)
})

test("a count is lowered to the owner's least partition size, with a notice, and the mode needs the owner's leave", async () => {
  const {publish} = await deployment()
  const notices = []
  const options = {...ORIGIN, partitions: 9, onNotice: notice => notices.push(notice)}
  const answer = await (await publish(POINTS, {minPartition: 12}))(options)
  expect([rowsOf(answer), answer.stats.tasks]).toEqual([SKYLINE, 4])
  expect(notices).toEqual([
    expect.stringContaining('which stored rows are in each partition'),
    '`partitions` is lowered from 9 to 3: the table has 40 rows, and its owner allows no partition under 12 rows.',
  ])
  expect((await (await publish(POINTS, {minPartition: undefined}))(options)).stats.tasks).toBe(1)
  await expect((await publish(POINTS, {allow: ['fssp']}))(options)).rejects.toMatchObject({exitCode: 3})
})

test.each([
  [{partitions: 0}, '`partitions` must be'],
  [{partitions: 2.5}, '`partitions` must be'],
  [{partitions: 'many'}, '`partitions` must be'],
  [{partitions: 2, merge: 'late'}, '`merge` must be'],
  [{merge: 'eager'}, 'only with `partitions`'],
  [{partitions: 2, protocol: 'bssp'}, 'only with `protocol: "fssp"`'],
  [{partitions: 2, pad: 4}, '`pad` works only'],
])('%o is bad input', async (options, words) => {
  const {skyline} = await import('../../api/index.js')
  const refusal = {exitCode: 2, message: expect.stringContaining(words)}
  await expect(skyline(POINTS, {...ORIGIN, ...options})).rejects.toMatchObject(refusal)
})

test('workers do every task, on either engine, and the queue can read none of them', async () => {
  const queue = new MemoryQueue()
  const submit = vi.spyOn(queue, 'submit')
  const {publish, work} = await deployment({queue})
  const workers = [await work(queue), await work(queue)]
  for (const engine of ['shares', 'paillier']) {
    const answer = await (await publish(POINTS.slice(0, 9), {engine}))({...ORIGIN, partitions: 3, merge: 'eager'})
    expect(rowsOf(answer)).toEqual(expectedRows(POINTS.slice(0, 9), ORIGIN))
  }
  for (const {logs} of workers) expect(logs).toContain('task started')
  expect(workers.flatMap(({logs}) => logs).filter(line => line === 'task started')).toHaveLength(10)
  const records = [...submit.mock.calls.map(call => call[1]), ...submit.mock.settledResults.map(({value}) => value)]
  expect(records.filter(record => /skyline\/manifest|sealedRows/.test(Buffer.from(record).toString('latin1')))).toEqual(
    [],
  )
})

test('a worker that drains finishes its task, and one that is aborted gives its task back', async () => {
  const queue = new MemoryQueue()
  const {publish, work} = await deployment({queue})
  const ask = await publish(POINTS)
  const stopped = []
  const stopOnceBothWork = () => {
    const bothWork = drained.logs.length > 0 && aborted.logs.length > 0
    if (bothWork && stopped.length === 0) stopped.push(drained.drain(), aborted.kill())
  }
  const [drained, aborted] = [await work(queue, stopOnceBothWork), await work(queue, stopOnceBothWork)]
  const last = await work(queue)
  expect(rowsOf(await ask({...ORIGIN, partitions: 4}))).toEqual(SKYLINE)
  await Promise.all(stopped)
  expect(drained.logs).toEqual(['task started', 'task done'])
  expect(aborted.logs).toEqual(['task started', 'task given back'])
  expect(last.logs.filter(line => line === 'task done')).toHaveLength(4)
})

test("C2's refusal of a worker's task reaches the client as a refusal, and is not tried again", async () => {
  const queue = new MemoryQueue()
  const {publish, work} = await deployment({queue})
  const expires = new Date(Date.now() + 3600_000)
  const ask = await publish(POINTS, {}, {expires})
  const worker = await work(queue)
  const submit = queue.submit.bind(queue)
  onTestFinished(() => void vi.useRealTimers())
  vi.spyOn(queue, 'submit').mockImplementation(async (...task) => {
    vi.useFakeTimers({toFake: ['Date'], now: expires})
    return submit(...task)
  })
  await expect(ask({...ORIGIN, partitions: 2})).rejects.toMatchObject({exitCode: 3})
  expect(worker.logs.slice(0, 2)).toEqual(['task started', 'task failed'])
})

test('C2 opens a partition in no other query than the one that it was dealt for', async () => {
  const ask = await (await deployment()).publish(POINTS)
  const {partitions} = PartitionedQuery.prototype
  let first
  const replay = vi.spyOn(PartitionedQuery.prototype, 'partitions').mockImplementation(function (deal) {
    first ??= structuredClone(deal)
    return partitions.call(this, structuredClone(first))
  })
  onTestFinished(() => replay.mockRestore())
  expect(rowsOf(await ask({...ORIGIN, partitions: 2}))).toEqual(SKYLINE)
  await expect(ask({...ORIGIN, partitions: 2})).rejects.toThrow('does not belong to this query')
})

test('with no worker, C1 starts a task afresh on another replica when its own stops', async () => {
  const {publish, serve, c2, entering} = await deployment()
  const ask = await publish(POINTS)
  const answer = ask({...ORIGIN, partitions: 8})
  await entering('task', 'storingResult')
  await Promise.all([c2.kill(), serve('c2')])
  expect(rowsOf(await answer)).toEqual(SKYLINE)
})
