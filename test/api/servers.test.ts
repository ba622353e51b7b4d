import {cpSync, existsSync, rmSync, writeFileSync} from 'node:fs'
import {setTimeout as sleep} from 'node:timers/promises'
import {expect, onTestFinished, test, vi} from 'vitest'
import {UnavailableError} from '../../api/index.js'
import type {Observation} from '../../src/parties/observation.js'
import {commit, connect, sign} from '../../src/parties/owner/commit.js'
import {revoking} from '../../src/parties/owner/changes.js'
import {MemoryTransport} from '../../src/net/transport/memory.js'
import {MultiplexedStream} from '../../src/net/channel/stream.js'
import {emptyDeployment, holdNextTask, runningDeployment} from '../support/in-process.js'
import {ANSWER, PATIENTS, QUESTION} from '../support/patients.js'
import {freePort} from '../support/ports.js'
import {forceSchedule} from '../support/schedules.js'

const table = 'patients'

test('with no queue, past its limit C1 turns a query away without charging it, and a cancelled query frees its place', async () => {
  const {owner, alice, entering} = await runningDeployment({c1: {maxQueries: 1, maxQueued: 0}})
  const user = new AbortController()
  const long = alice.query(table, {...QUESTION, signal: user.signal})
  await holdNextTask().held
  await expect(alice.query(table, QUESTION)).rejects.toThrow(/C1 is busy: its limit on queries at once is 1/)

  const cancelled = Promise.all([entering('c1Query', 'cancelled'), entering('c2Task', 'cancelled')])
  user.abort(new Error('changed my mind'))
  await expect(long).rejects.toThrow('changed my mind')
  await cancelled
  expect((await alice.query(table, QUESTION)).rows).toEqual(ANSWER)
  expect((await owner.audit()).queries).toHaveLength(2)
})

test("one client gets at most half of C1's places, and is not charged for a query past them", async () => {
  const {owner, alice, newClient, entering} = await runningDeployment({c1: {maxQueries: 2, maxQueued: 0}})
  const bob = await newClient('bob')
  await owner.grant(bob.card, {table})
  const user = new AbortController()
  const long = alice.query(table, {...QUESTION, signal: user.signal}).catch(() => undefined)
  await holdNextTask().held
  await expect(alice.query(table, QUESTION)).rejects.toMatchObject({
    exitCode: 4,
    message: expect.stringContaining("one client's queries at once is 1"),
  })
  expect((await bob.query(table, QUESTION)).rows).toEqual(ANSWER)

  const cancelled = entering('c1Query', 'cancelled')
  user.abort()
  await Promise.all([long, cancelled])
  expect((await alice.query(table, QUESTION)).rows).toEqual(ANSWER)
  expect((await owner.audit()).queries).toHaveLength(3)
})

test('a time limit ends the query as unavailable', async () => {
  const {alice} = await runningDeployment()
  holdNextTask()
  await expect(alice.query(table, {...QUESTION, timeout: 0.05})).rejects.toThrow(/timed out after 0.05 s/)
})

test('C1 ends a query that computes longer than its operator allows, at both servers', async () => {
  const {alice, entering} = await runningDeployment({c1: {maxTime: 0.2}})
  holdNextTask()
  const stopped = entering('c2Task', 'cancelled')
  await expect(alice.query(table, QUESTION)).rejects.toMatchObject({code: 'TIMED_OUT', party: 'c1'})
  await stopped
})

test.each(['c1', 'c2'] as const)('%s finishes a running query before it has drained', async role => {
  const parties = await runningDeployment()
  const answer = parties.alice.query(table, QUESTION)
  const {held, release} = holdNextTask()
  await held
  const drained = parties[role].drain()
  release()
  await drained
  expect((await answer).rows).toEqual(ANSWER)
})

test.each(['c1', 'c2'] as const)('%s that is stopped at once fails a running query in its own name', async role => {
  const parties = await runningDeployment()
  const failure = parties.alice.query(table, QUESTION).catch(error => error)
  const {held, release} = holdNextTask()
  await held
  await parties[role].kill()
  release()
  expect(await failure).toMatchObject({exitCode: 4, party: role})
})

test('a C1 that cannot write its audit log does no work, and shows the client none of its paths', async () => {
  const {alice, home, logs, owner} = await runningDeployment()
  await owner.audit()
  rmSync(home('c1/audit'), {recursive: true})
  writeFileSync(home('c1/audit'), 'in the way')
  await expect(alice.query(table, QUESTION)).rejects.toEqual(new UnavailableError('C1 cannot use its disk.', 'c1'))
  expect(JSON.stringify(logs)).toContain(home('c1/audit'))
  rmSync(home('c1/audit'))
  expect((await alice.query(table, QUESTION)).rows).toEqual(ANSWER)
})

test('a second C1 refuses to start on a copy of the home, until the first has stopped', async () => {
  const {c1, serve, home} = await runningDeployment()
  cpSync(home('c1'), home('copy'), {recursive: true})
  await expect(serve('c1', {}, 'copy')).rejects.toThrow(/Another "skyline c1 serve" is running/)
  await c1.kill()
  await serve('c1', {}, 'copy')
})

test('a second C1 refuses to start while the first drains, and then knows of its last change', async () => {
  const {c1, alice, serve, endpoint} = await runningDeployment()
  const call = {owner: await endpoint('owner'), notice() {}, threads: 1, channels: new Set()}
  const revocation = await sign(await connect({call, change: revoking('alice', table)}, new AbortController().signal))
  const drained = c1.drain()
  await expect(serve('c1')).rejects.toThrow(/Another "skyline c1 serve" is running/)
  await commit(revocation)
  await drained
  await serve('c1')
  await expect(alice.query(table, QUESTION)).rejects.toMatchObject({exitCode: 3})
})

test("with a socket between the servers, none of their own traffic crosses the broker, but another replica's does", async () => {
  const transport = new MemoryTransport()
  const {owner, serve, newClient, home} = await emptyDeployment(transport)
  const place = `127.0.0.1:${await freePort()}`
  await Promise.all([serve('c2', {listen: place}), serve('c1', {direct: place})])
  const alice = await newClient('alice')
  await owner.upload(PATIENTS, {table})
  await owner.grant(alice.card, {table})
  const publish = vi.spyOn(transport, 'publish')
  const crossed = () => publish.mock.calls.some(([subject]) => /^(c1\.c2|c2\.c1)\./.test(subject))
  expect((await alice.query(table, QUESTION)).rows).toEqual(ANSWER)
  expect(crossed()).toBe(false)

  cpSync(home('c2'), home('replica'), {recursive: true})
  await serve('c2', {}, 'replica')
  while (!crossed()) expect((await alice.query(table, QUESTION)).rows).toEqual(ANSWER)
})

test('while one replica of C2 drains, another takes the next query', async () => {
  const {alice, c2, serve, home} = await runningDeployment()
  const user = new AbortController()
  const long = alice.query(table, {...QUESTION, signal: user.signal}).catch(() => undefined)
  await holdNextTask().held
  const drained = c2.drain()
  cpSync(home('c2'), home('replica'), {recursive: true})
  await serve('c2', {}, 'replica')
  expect((await alice.query(table, QUESTION)).rows).toEqual(ANSWER)
  user.abort()
  await Promise.all([long, drained])
})

test('a replica that was copied before C2 had the private key fetches it from another', async () => {
  const transport = new MemoryTransport()
  const {owner, serve, newClient, home} = await emptyDeployment(transport)
  cpSync(home('c2'), home('replica'), {recursive: true})
  const subscribe = vi.spyOn(transport, 'subscribe')
  await serve('c2')
  const takingWork = subscribe.mock.results[0]!.value
  await serve('c1')
  const alice = await newClient('alice')
  await owner.upload(PATIENTS, {table})
  await owner.grant(alice.card, {table})

  takingWork.unsubscribe()
  expect(existsSync(home('replica/seed-keys.json'))).toBe(false)
  await serve('c2', {}, 'replica')
  expect((await alice.query(table, QUESTION)).rows).toEqual(ANSWER)
  await vi.waitFor(() => expect(existsSync(home('replica/seed-keys.json'))).toBe(true), 10_000)
})

test('an observer sees every party, in states, kinds and counts alone', async () => {
  const {owner, alice, observe} = await runningDeployment()
  forceSchedule({})
  const seen: Observation[] = []
  observe(observation => seen.push(observation))
  await owner.upload(PATIENTS, {table, replace: true})
  const onProgress = vi.fn()
  await alice.query(table, {...QUESTION, onProgress})

  const states = (party, machine) =>
    seen.flatMap(it => (it.type === 'state' && it.party === party && it.machine === machine ? [it.state] : []))
  expect(states('client', 'client').slice(-4)).toEqual(['hangingUp', 'unmasking', 'checking', 'done'])
  expect(states('c1', 'c1Query')).toEqual('admitting charging loading computing recording delivering done'.split(' '))
  expect(states('owner', 'owner')).toContain('encrypting')
  expect(states('c2', 'fssp')).toEqual(states('c1', 'fssp'))
  expect(seen).toContainEqual(
    expect.objectContaining({actor: expect.stringMatching(/^c1\/work.\d+\/c1Task\/task\/fssp$/), counts: {rounds: 2}}),
  )

  const fields = new Set(seen.flatMap(it => [...Object.keys(it), ...Object.keys(it.type === 'state' ? it.counts : {})]))
  expect([...fields].sort().join(' ')).toBe(
    'actor bytes capacity counts direction kind machine party peer released rounds running shards shortRequests spawned state time type',
  )
  expect(onProgress).toHaveBeenCalledWith({phase: 'findingMinimum', rounds: 1})
  expect(onProgress).toHaveBeenLastCalledWith({phase: 'checking', rounds: 2})
})

let held: Uint8Array
const FRAME_FAULTS: Record<string, (frame: Uint8Array, count: number) => Uint8Array[]> = {
  dropped: (frame, count) => (count === 0 ? [] : [frame]),
  repeated: (frame, count) => (count === 0 ? [frame, frame.slice()] : [frame]),
  reordered: (frame, count) => (count === 0 ? ((held = frame), []) : count === 1 ? [frame, held] : [frame]),
  altered: (frame, count) => [count === 0 ? frame.with(frame.length - 1, frame.at(-1)! ^ 1) : frame],
}

test.each([
  ['from C2 to C1', 'c2.c1.'],
  ['from C1 to the client', 'c1.client-'],
])('a dropped, repeated, reordered or altered frame %s fails the query, and the next one works', async (_, route) => {
  const transport = new MemoryTransport()
  const {alice, entering} = await runningDeployment({transport})
  forceSchedule({})
  const publish = transport.publish.bind(transport)
  for (const [name, fault] of Object.entries(FRAME_FAULTS)) {
    let count = 0
    void entering('fssp', 'findingMinimum').then(() => {
      transport.publish = async (subject, payload) => {
        const frames = subject.startsWith(route) ? fault(new Uint8Array(payload), count++) : [payload]
        await Promise.all(frames.map(frame => publish(subject, frame)))
      }
    })
    await expect(alice.query(table, {...QUESTION, onProgress: () => undefined}), name).rejects.toThrow(UnavailableError)
    expect((await alice.query(table, QUESTION)).rows).toEqual(ANSWER)
  }
})

test.each([
  ['a revocation', owner => owner.revoke('alice', {table})],
  ['a deletion', owner => owner.delete(table)],
])('%s cancels a running query at both servers', async (_, change) => {
  const {owner, alice, entering} = await runningDeployment()
  const failure = alice.query(table, QUESTION).catch(error => error)
  await holdNextTask().held
  await Promise.all([entering('c2Task', 'cancelled'), change(owner)])
  expect(await failure).toMatchObject({exitCode: 3, message: expect.stringContaining('while the query ran')})
})

test('C2 logs every task of an answered query as done, however late it hears that its messages have left', async () => {
  const {owner, alice, logs} = await runningDeployment()
  await owner.upload(PATIENTS, {table, replace: true, allow: ['partitioned'], minPartition: 2})
  const send = MultiplexedStream.prototype.send
  const late = vi.spyOn(MultiplexedStream.prototype, 'send').mockImplementation(async function (kind, payload) {
    await send.call(this, kind, payload)
    if (kind === 'masked') await sleep(50)
  })
  onTestFinished(() => late.mockRestore())
  await alice.query(table, {...QUESTION, partitions: 2})
  const count = text => logs.filter(({message}) => message === text).length
  await vi.waitFor(() => expect(count('task done') + count('task failed')).toBe(count('task accepted')))
  expect(count('task failed')).toBe(0)
})

test('a store that stalls cannot delay that cancellation', async () => {
  const {owner, alice, store} = await runningDeployment()
  const failure = alice.query(table, QUESTION).catch(error => error)
  await holdNextTask().held
  store.list = () => failure.then(() => [])
  await owner.revoke('alice', {table})
  expect(await failure).toMatchObject({exitCode: 3})
})
