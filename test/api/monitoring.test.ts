import {expect, onTestFinished, test, vi} from 'vitest'
import {status} from '../../api/status.js'
import {logDestination} from '../../cli/log-destination.js'
import {DiskError} from '../../src/trust/homes/disk-error.js'
import {FolderHome} from '../../src/trust/homes/home.js'
import {MemoryTransport} from '../../src/net/transport/memory.js'
import {Monitor} from '../../src/parties/monitor.js'
import {emptyDeployment, holdNextTask, runningDeployment} from '../support/in-process.js'
import {QUESTION} from '../support/patients.js'

test('every party can ask whether the servers answer', async () => {
  const transport = new MemoryTransport()
  const {home, serve, newClient} = await emptyDeployment(transport)
  await Promise.all([serve('c1'), serve('c2'), newClient('stranger')])
  const server = {
    up: true,
    version: expect.stringMatching(/^\d+\.\d+/),
    kernel: expect.any(String),
    roundTripMs: expect.any(Number),
  }
  for (const name of ['owner', 'c1', 'c2', 'stranger']) {
    expect(await status({home: home(name), transport})).toMatchObject({
      ok: true,
      broker: {up: true},
      c1: server,
      c2: server,
    })
  }
  await expect(status({home: home('nobody'), transport})).rejects.toThrow(/no party's home/)
})

test('the metrics count queries and name no client or table, and a draining server is not healthy', async () => {
  const {c1, alice, newClient, serve} = await runningDeployment({c1: {metrics: 0}})
  const get = async path => {
    const response = await fetch(c1.metricsUrl + path)
    return [response.status, await response.text()]
  }
  expect(c1.metricsUrl).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/)
  expect(await get('/healthz')).toEqual([200, 'ok\n'])
  expect((await get('/other'))[0]).toBe(404)
  await expect(serve('c2', {metrics: new URL(c1.metricsUrl).port})).rejects.toThrow(/cannot listen .*EADDRINUSE/)
  await expect(serve('c2', {metrics: '127.0.0.1:99999'})).rejects.toThrow(/`metrics` must be/)

  await alice.query('patients', QUESTION)
  await (await newClient('bob')).query('patients', QUESTION).catch(() => undefined)
  const user = new AbortController()
  const long = alice.query('patients', {...QUESTION, signal: user.signal}).catch(() => undefined)
  await holdNextTask().held
  const drained = c1.drain()
  const [health, [, metrics]] = await Promise.all([get('/healthz'), get('/metrics')])
  user.abort()
  await Promise.all([long, drained])

  expect(health).toEqual([503, 'draining\n'])
  const samples = metrics.split('\n').filter(line => /^\w/.test(line))
  expect(samples.filter(line => !/^(skyline|process|nodejs)_/.test(line))).toEqual([])
  expect(metrics).toMatch(/^process_resident_memory_bytes \d/m)
  expect(samples).toEqual(
    expect.arrayContaining([
      'skyline_queries_total{outcome="answered"} 1',
      'skyline_query_seconds_count 1',
      'skyline_queries_running 1',
      'skyline_requests_failed_total 1',
    ]),
  )
  expect(metrics).not.toMatch(/alice|patients/)
  await expect(get('/healthz')).rejects.toThrow()
})

test("a server that cannot write its audit log is not healthy until it can, and still takes the owner's change", async () => {
  const {c1, owner, alice, newClient} = await runningDeployment({c1: {metrics: 0}})
  const get = path => fetch(c1.metricsUrl + path).then(async reply => `${reply.status} ${await reply.text()}`)
  const bob = await newClient('bob')
  await owner.grant(bob.card, {table: 'patients'})
  await owner.audit()
  const full = vi.spyOn(FolderHome.prototype, 'append').mockRejectedValue(new DiskError('The disk is full.'))
  onTestFinished(() => full.mockRestore())

  await expect(alice.query('patients', QUESTION)).rejects.toThrow('C1 cannot use its disk')
  expect(await get('/healthz')).toBe('503 no audit log\n')
  expect(await get('/metrics')).toMatch(/^skyline_healthy 0$[^]*^skyline_audit_failures_total 1$/m)
  await owner.revoke('bob', {table: 'patients'})
  await expect.poll(() => get('/metrics')).toMatch(/^skyline_audit_entries_lost_total 1$/m)

  full.mockRestore()
  await alice.query('patients', QUESTION)
  expect(await get('/healthz')).toBe('200 ok\n')
  await expect(bob.query('patients', QUESTION)).rejects.toMatchObject({code: 'NO_GRANT'})
})

test("C2's metrics count its tasks, and one that it turns away as busy", async () => {
  const {c2, alice, serve} = await runningDeployment()
  await c2.kill()
  const {metricsUrl} = await serve('c2', {metrics: 0, maxTasks: 1})
  const samples = async () => (await (await fetch(`${metricsUrl}/metrics`)).text()).match(/^skyline_tasks_.* [1-9]/gm)
  const {held, release} = holdNextTask()
  const first = alice.query('patients', QUESTION)
  await held
  await expect(alice.query('patients', QUESTION)).rejects.toMatchObject({code: 'BUSY'})
  const busy = expect.stringContaining('skyline_tasks_total{outcome="busy"}')
  expect(await samples()).toEqual(['skyline_tasks_running 1', busy])
  release()
  await first
  await expect.poll(samples).toEqual(['skyline_tasks_total{outcome="answered"} 1', busy])
})

test('a server that refuses its peer for cheating is not healthy, and counts the check that failed', async () => {
  const now = {state: 'serving', hasBroker: true, running: 0, queued: 0, refusesPeer: true}
  const monitor = await Monitor.listen(0, 'tasks', () => now)
  onTestFinished(() => monitor.close())
  const get = path => fetch(monitor.url + path).then(async reply => `${reply.status} ${await reply.text()}`)
  monitor.count({level: 'error', message: 'peer failed a check', details: {peer: 'c1', check: 'a commitment'}})
  expect(await get('/healthz')).toBe('503 peer failed a check\n')
  expect(await get('/metrics')).toMatch(
    /^skyline_peer_refused 1$[^]*^skyline_failed_checks_total{check="a commitment"} 1$/m,
  )
  now.refusesPeer = false
  expect(await get('/healthz')).toBe('200 ok\n')
})

test('a log on a full disk drops lines, and says how many once there is room, on a line of its own', () => {
  let [room, written] = [6, '']
  const onGap = vi.fn()
  const log = logDestination(onGap, bytes => {
    if (room === 0) throw Object.assign(new Error(), {code: 'ENOSPC'})
    const taken = Buffer.from(bytes).toString().slice(0, room)
    written += taken
    room -= taken.length
    return taken.length
  })
  for (const line of ['one\n', 'two\n', 'three\n']) log.write(line)
  room = 99
  log.write('four\n')
  expect(written).toBe('one\ntw\nfour\n')
  expect(onGap.mock.calls).toEqual([[2]])
})
