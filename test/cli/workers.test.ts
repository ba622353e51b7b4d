/**
 * Two workers and two replicas as real processes, around a real broker that gives each its least permissions.
 * The tests run in order on one deployment, which loses its processes one by one.
 */
import {cpSync, existsSync} from 'node:fs'
import {afterAll, expect, test} from 'vitest'
import {configOf} from '../../api/party.js'
import {openEndpoint} from '../../api/runtime/party-config.js'
import {JetStreamQueue} from '../../src/net/queue/jetstream.js'
import {expectedRows, points, rowsOf} from '../support/points.js'
import {BIN, brokeredDeployment, launch, type Launched} from '../support/processes.js'
import {scratch} from '../support/scratch.js'

const POINTS = points(200, 2)
const SKYLINE = expectedRows(POINTS, {near: {x1: 100, x2: 100}})
const QUERY = ['client', 'query', 'points', '--near', 'x1=100', '--near', 'x2=100', '--json']
const PATIENT = {timeout: 60_000}

const {owner, cards, home, start, serve, logs, stop} = await brokeredDeployment(scratch(), ['alice'])
afterAll(stop)

const twoOf = (role: string, command: string) =>
  Promise.all(
    [`${role}-a`, `${role}-b`].map(copy => {
      cpSync(home(role), home(copy), {recursive: true})
      return start([BIN, role, command, '--threads', '2', '--home', home(copy)])
    }),
  )
const [workers, replicas, c1] = await Promise.all([twoOf('c1', 'worker'), twoOf('c2', 'serve'), serve('c1')])
await owner.upload(POINTS, {table: 'points', allow: ['partitioned'], minPartition: 2})
await owner.grant(cards[0], {table: 'points', budget: 'unlimited'})

const {nats} = await openEndpoint(configOf('c1', {home: home('c1')}))
afterAll(() => nats.close())
const queue = await JetStreamQueue.open(nats)

const query = (partitions: number) => launch([BIN, ...QUERY, '--partitions', `${partitions}`, '--home', home('alice')])
const times = (text: string, {output}: Launched) => output.stderr.split(text).length - 1

async function answer(partitions: number) {
  const {code, stdout, stderr} = await query(partitions).ended
  if (code !== 0) throw new Error(stderr + logs())
  return JSON.parse(stdout)
}

/** The id of the next query that C1 starts. */
async function nextQuery() {
  const before = times('query started', c1)
  await c1.printed('query started', before + 1)
  return [...c1.output.stderr.matchAll(/"query":"(\w+)".*query started/g)][before][1]
}

/**
 * Asks, kills whichever of the processes first logs the text three times for that query, and resolves to the answer.
 * Lines of the query before may still be on their way.
 */
async function answerKillingOneOf(processes: Launched[], text: string) {
  const busy = nextQuery().then(id =>
    Promise.any(processes.map(one => one.printed(new RegExp(`${id}.*${text}`), 3).then(() => one))),
  )
  const [answered] = await Promise.all([answer(13), busy.then(one => one.kill())])
  await expect.poll(() => queue.size(), PATIENT).toBe(0)
  return answered
}

test('both replicas come to hold the key that the owner gave to one', async () => {
  await expect.poll(() => ['a', 'b'].every(copy => existsSync(home(`c2-${copy}/seed-keys.json`))), PATIENT).toBe(true)
})

test('both workers take tasks, and log each', async () => {
  const answered = await answer(9)
  expect([rowsOf(answered), answered.stats.tasks]).toEqual([SKYLINE, 10])
  const [first, second] = workers.map(worker => times('task started', worker))
  expect([first > 0, second > 0, first + second]).toEqual([true, true, 10])
})

test('a cancelled query leaves nothing in the queue', async () => {
  const started = () => workers.reduce((sum, worker) => sum + times('task started', worker), 0)
  const [before, cancelled] = [started(), query(100)]
  await expect.poll(started, PATIENT).toBeGreaterThan(before)
  expect(await queue.size()).toBeGreaterThan(0)
  expect((await cancelled.kill('SIGINT')).code).toBe(130)
  await expect.poll(() => queue.size(), PATIENT).toBe(0)
  expect(started() - before).toBeLessThan(100)
})

test('killing a replica in mid-query leaves the answer right', async () => {
  expect(rowsOf(await answerKillingOneOf(replicas, 'task accepted'))).toEqual(SKYLINE)
  expect(logs()).toMatch(/"reason":"C2 [^\n]*"task given back"/)
})

test('killing a worker in mid-query leaves the answer right', async () => {
  const repeats = () => workers.reduce((sum, worker) => sum + times('"attempt":2,"msg":"task started"', worker), 0)
  const before = repeats()
  expect(rowsOf(await answerKillingOneOf(workers, 'task started'))).toEqual(SKYLINE)
  expect(repeats()).toBeGreaterThan(before)
})

test('C1 finishes a query itself when its last worker is killed', async () => {
  expect(rowsOf(await answerKillingOneOf(workers, 'task started'))).toEqual(SKYLINE)
  expect(await queue.hasWorkers()).toBe(false)
})

test('a task that always fails ends the query with exit 4', async () => {
  const broken = await queue.work(() => Promise.reject(new Error('broken')))
  const ended = await query(3).ended
  await broken.stop()
  expect(ended).toEqual({code: 4, stdout: '', stderr: expect.stringContaining('A task failed 4 times')})
  await expect.poll(() => queue.size(), PATIENT).toBe(0)
})
