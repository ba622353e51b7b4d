/** What follows once a server has caught the other cheating. test/cheating/ has the checks themselves. */
import {existsSync} from 'node:fs'
import {expect, onTestFinished, test, vi} from 'vitest'
import {C1, C2, status} from '../../api/index.js'
import {CheatingError} from '../../src/base/errors.js'
import {OtSetup} from '../../src/mpc/crypto/ot/setup.js'
import {MemoryTransport} from '../../src/net/transport/memory.js'
import {C1Query} from '../../src/parties/c1/query.js'
import {CLIENT_TO_C1} from '../../src/parties/messages.js'
import {PeerGuard} from '../../src/parties/peer-guard.js'
import {Task} from '../../src/search/engines/task.js'
import {auditLines} from '../../src/show/output/audit.js'
import {MemoryHome} from '../../src/trust/homes/home.js'
import {holdNextTask, runningDeployment} from '../support/in-process.js'
import {ANSWER, QUESTION} from '../support/patients.js'

const table = 'patients'

/** The next task at `server` finds that its peer has failed a check. */
function catchPeerAt(server: 'c1' | 'c2') {
  const {load} = Task.prototype
  const spy = vi.spyOn(Task.prototype, 'load').mockImplementation(async function () {
    const inputs = await load.call(this)
    if (inputs.server.role !== server) return inputs
    spy.mockRestore()
    throw new CheatingError('the check of a test', server === 'c1' ? 'c2' : 'c1')
  })
  onTestFinished(() => spy.mockRestore())
}

test.each([
  ['c1', 'c2', C1],
  ['c2', 'c1', C2],
] as const)('%s stops, records it, and refuses %s until its own operator clears it', async (honest, peer, Server) => {
  const transport = new MemoryTransport()
  const parties = await runningDeployment({transport})
  const {alice, home, logs, serve} = parties
  const at = name => ({home: home(name), transport})
  const ask = () => alice.query(table, QUESTION)
  const cause = `${peer.toUpperCase()} failed the check of a test`
  const refusal = {
    exitCode: 4,
    code: 'CHEATING',
    party: peer,
    message: expect.stringMatching(`${cause}.*${honest} clear`),
  }

  const running = ask().catch(error => error)
  const {held, release} = holdNextTask()
  await held
  catchPeerAt(honest)
  await expect(ask()).rejects.toMatchObject(refusal)
  release()
  expect(await running).toMatchObject(refusal)
  expect(logs.filter(({message}) => message === 'peer failed a check')).toMatchObject([{details: {peer}}])

  await parties[honest].kill()
  await serve(honest)
  expect(await new {c1: C1, c2: C2}[peer](at(peer)).clear()).toBeUndefined()
  const load = vi.spyOn(Task.prototype, 'load')
  await expect(ask()).rejects.toMatchObject(refusal)
  expect(load).not.toHaveBeenCalled()
  load.mockRestore()
  const found = await status(at('alice'))
  expect([found.ok, found[honest].failedCheck?.reason, found[peer].failedCheck]).toEqual([
    false,
    refusal.message,
    undefined,
  ])

  expect(await new Server(at(honest)).clear()).toMatchObject({reason: expect.stringContaining(cause)})
  expect((await ask()).rows).toEqual(ANSWER)
  expect((await status(at('alice'))).ok).toBe(true)
  const report = await parties.owner.audit({server: honest, verify: true})
  expect(report.failedChecks).toMatchObject([{peer}, {peer, isCleared: true}])
  expect(auditLines(report)).toContain(`check failed  ${cause}`)
})

test.each(['c1', 'c2'] as const)('a crash of %s is not taken for cheating', async role => {
  const parties = await runningDeployment()
  const failure = parties.alice.query(table, QUESTION).catch(error => error)
  const {held, release} = holdNextTask()
  await held
  await parties[role].kill()
  release()
  expect((await failure).code).not.toBe('CHEATING')
  await parties.serve(role)
  expect((await parties.alice.query(table, QUESTION)).rows).toEqual(ANSWER)
  for (const server of ['c1', 'c2']) expect(existsSync(parties.home(`${server}/failed-check.json`))).toBe(false)
})

test('a client cannot have one server refuse the other by saying that it cheats', async () => {
  const parties = await runningDeployment()
  const send = CLIENT_TO_C1.send.bind(CLIENT_TO_C1)
  const {held, release} = holdNextTask()
  const spy = vi.spyOn(CLIENT_TO_C1, 'send').mockImplementation((stream, request) => {
    if (request.type === 'query') void held.then(() => stream.fail(new CheatingError('a check', 'c2')))
    return send(stream, request)
  })
  const cancelled = parties.entering('c2Task', 'cancelled')
  await expect(parties.alice.query(table, QUESTION)).rejects.toThrow()
  await cancelled
  release()
  spy.mockRestore()
  expect((await parties.alice.query(table, QUESTION)).rows).toEqual(ANSWER)
})

test('the client hears from C2 itself that C1 was caught, though C1 keeps silent', async () => {
  const {alice} = await runningDeployment()
  const end = vi.spyOn(C1Query.prototype, 'end').mockReturnValue()
  onTestFinished(() => end.mockRestore())
  catchPeerAt('c2')
  await expect(alice.query(table, {...QUESTION, timeout: 20})).rejects.toMatchObject({code: 'CHEATING', party: 'c1'})
})

test.each([
  ['c1', 'c2'],
  ['c2', 'c1'],
] as const)('%s records a failed check of the OTs for which no task waits', async (honest, peer) => {
  const open = vi.spyOn(OtSetup, 'open')
  onTestFinished(() => open.mockRestore())
  const {alice, home} = await runningDeployment()
  await alice.query(table, QUESTION)
  const setup = await open.mock.results[open.mock.calls.findIndex(([, role]) => role === honest)].value
  setup.blame(new CheatingError('a late check', peer))
  await vi.waitFor(() => expect(existsSync(home(`${honest}/failed-check.json`))).toBe(true), 10_000)
  await expect(alice.query(table, QUESTION)).rejects.toMatchObject({code: 'CHEATING', party: peer})
})

test('an accusation of anyone but the peer is not held against the peer', async () => {
  const hooks = {log() {}, stop: vi.fn()}
  const guard = new PeerGuard(new MemoryHome(), 'c2', hooks)
  const accusation = new CheatingError('a check', 'c1')
  expect(guard.judge(accusation)).toBe(accusation)
  expect(await guard.read()).toBeUndefined()
  guard.judge(new CheatingError('a check', 'c2'))
  expect(await guard.read()).toMatchObject({peer: 'c2'})
  expect(hooks.stop).toHaveBeenCalledOnce()
})
