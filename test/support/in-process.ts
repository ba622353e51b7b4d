/** A deployment whose parties all live in the test's own thread, each in its own home, over the memory transport. */
import {join} from 'node:path'
import {onTestFinished, vi} from 'vitest'
import {C1, C2, Client, Owner, type Transport} from '../../api/index.js'
import {Task} from '../../src/search/engines/task.js'
import {enrolmentOf} from '../../src/trust/homes/enrolment.js'
import {FolderHome} from '../../src/trust/homes/home.js'
import type {LogEntry} from '../../src/base/log.js'
import {Endpoint} from '../../src/parties/endpoint.js'
import type {Observation, Observer} from '../../src/parties/observation.js'
import {C1OtsAhead} from '../../src/parties/ots-ahead.js'
import {MemoryStore} from '../../src/net/store/memory.js'
import {MemoryTransport} from '../../src/net/transport/memory.js'
import {PATIENTS, WEAK_KEY} from './patients.js'
import {scratch} from './scratch.js'

/** OTs that are made ahead would cost every pause of every test, and cross the link between queries. */
const whenIdle = () => vi.spyOn(C1OtsAhead.prototype, 'whenIdle')
export const allowOtsAhead = () => whenIdle().mockRestore()

/** It has no table yet, and its servers stop with the test. */
export async function emptyDeployment(transport: Transport = new MemoryTransport()) {
  whenIdle().mockReturnValue()
  const folder = scratch()
  const observers = new Set<Observer>()
  const logs: LogEntry[] = []
  const store = new MemoryStore()
  const home = (name: string) => join(folder, name)
  const at = (name: string) => ({
    home: home(name),
    transport,
    observer: (seen: Observation) => observers.forEach(observer => observer(seen)),
  })

  const [owner, c1, c2] = [new Owner(at('owner')), new C1(at('c1')), new C2(at('c2'))]
  const deployment = await owner.init({c1: await c1.init(), c2: await c2.init(), ...WEAK_KEY})
  await Promise.all([c1.join(deployment), c2.join(deployment)])

  async function serve(role: 'c1' | 'c2', options = {}, name: string = role) {
    const killing = new AbortController()
    const all = {
      ...(role === 'c1' && {store}),
      threads: 1,
      signal: killing.signal,
      onLog: (entry: LogEntry) => logs.push(entry),
      ...options,
    }
    const server = await new {c1: C1, c2: C2}[role](at(name)).serve(all)
    const kill = () => (killing.abort(), server.stopped)
    onTestFinished(kill)
    return {...server, kill}
  }

  async function newClient(name: string, folder = name) {
    const client = new Client(at(folder))
    const card = await client.init({name})
    await client.join(deployment)
    return Object.assign(client, {card})
  }

  return {
    owner,
    store,
    logs,
    home,
    serve,
    newClient,
    observe: (observer: Observer) => observers.add(observer),
    /** Resolves when any party's machine of that name next enters the state. */
    entering: (machine: string, state: string) =>
      new Promise<void>(resolve => {
        observers.add(seen => seen.type === 'state' && seen.machine === machine && seen.state === state && resolve())
      }),
    /** For speaking the parties' messages by hand. */
    endpoint: async (role: 'owner' | 'c1' | 'client', name: string = role) =>
      new Endpoint(await enrolmentOf(new FolderHome(home(name)), role), transport),
  }
}

/** Keeps the next task running at both servers until it is released or ended. `held` resolves once both have begun it. */
export function holdNextTask() {
  const {load} = Task.prototype
  const spy = vi.spyOn(Task.prototype, 'load')
  let release: () => void
  const released = new Promise<void>(resolve => (release = resolve))
  onTestFinished(() => spy.mockRestore())
  const held = new Promise<void>(resolve =>
    spy.mockImplementation(async function (this: Task) {
      if (spy.mock.calls.length === 2) resolve(spy.mockRestore())
      await released
      return load.call(this)
    }),
  )
  return {held, release: () => release()}
}

/** With both servers running, the table `patients`, and the client `alice`, who may query it. */
export async function runningDeployment({transport = undefined as Transport | undefined, c1 = {}} = {}) {
  const parties = await emptyDeployment(transport)
  const [c1Server, c2Server] = await Promise.all([parties.serve('c1', c1), parties.serve('c2')])
  const alice = await parties.newClient('alice')
  await parties.owner.upload(PATIENTS, {table: 'patients'})
  await parties.owner.grant(alice.card, {table: 'patients'})
  return {...parties, c1: c1Server, c2: c2Server, alice}
}
