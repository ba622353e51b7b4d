/** C1: the server that stores the encrypted tables and drives each query. It never holds the private key. */
import {totalmem} from 'node:os'
import {c1Machine} from '../machines/parties/c1.js'
import {workerMachine} from '../machines/partitioned/worker.js'
import {InputError} from '../src/base/errors.js'
import type {QueueLimits} from '../src/parties/c1/query-queue.js'
import {MAX_TASK_SLOTS} from '../src/parties/c1/partitioned/semaphore.js'
import {C1Server, type C1Settings} from '../src/parties/c1/server.js'
import type {TaskKeys} from '../src/parties/c1/partitioned/task-keys.js'
import {C1Worker} from '../src/parties/c1/partitioned/worker.js'
import {FolderHome} from '../src/trust/homes/home.js'
import type {TaskQueue} from '../src/net/queue/queue.js'
import {clearPeer, type ClearedCheck} from '../src/parties/peer-guard.js'
import {enrolmentOf} from '../src/trust/homes/enrolment.js'
import {checkOptions} from '../src/base/options/check.js'
import {JoiningParty, type PartyOptions} from './party.js'
import type {OpenEndpoint, PartyConfig} from './runtime/party-config.js'
import {serve, type RunningServer} from './runtime/serve.js'
import type {Options} from '../src/base/options/declare.js'
import {C1_SERVE, C1_WORK} from './server-options.js'

const [DEFAULT_MAX_QUERIES, DEFAULT_MAX_QUEUED, DEFAULT_MAX_SECONDS] = [16, 256, 3600]

/** Beside those that run or wait, so many queries may be having their grants checked. */
const BEING_CHECKED = 64

const MB = 2 ** 20

export type C1WorkOptions = Options<typeof C1_WORK>

export type C1ServeOptions = Options<typeof C1_SERVE>

/** Under `run`, a server and its workers share these. */
interface SharedKeys {
  taskKeys?: TaskKeys | undefined
}

export class C1 extends JoiningParty {
  constructor(options: PartyOptions) {
    super('c1', options)
  }

  /** Resolves once it takes queries. A deployment has one at a time. */
  async serve(options: C1ServeOptions = {}): Promise<RunningServer> {
    return serveC1(this.config, checkOptions(options, C1_SERVE))
  }

  /** Resolves once it takes the tasks of partitioned queries. Any number may work, each on a copy of the home. */
  async work(options: C1WorkOptions = {}): Promise<RunningServer> {
    return workForC1(this.config, checkOptions(options, C1_WORK))
  }

  /** Lets C2 in again after it failed a check. It needs no restart. Resolves with the check, if there was one. */
  async clear(): Promise<ClearedCheck | undefined> {
    return clearPeer((await enrolmentOf(this.config.home, 'c1')).home)
  }
}

/** @internal */
export async function serveC1(config: PartyConfig, options: C1ServeOptions & SharedKeys): Promise<RunningServer> {
  const [limits, link] = [limitsOf(options), options.link]
  const isDeployed = config.home instanceof FolderHome
  return serve(
    {direct: options.direct, ...config},
    {
      machine: c1Machine,
      unit: 'queries',
      capacity: limits.places + limits.queued + BEING_CHECKED,
      build: async (opened, settings) =>
        new C1Server(opened.endpoint, {
          ...settings,
          limits,
          link,
          shards: options.shards,
          taskKeys: options.taskKeys,
          isDeployed,
          maxSeconds: options.maxTime ?? (isDeployed ? DEFAULT_MAX_SECONDS : Infinity),
          ...(options.store ? {store: options.store, probe: undefined} : await brokersStore(opened, options)),
          queue: options.queue ?? (options.store ? undefined : await brokersQueue(opened, options)),
        }),
    },
    options,
  )
}

/** @internal */
export async function workForC1(config: PartyConfig, options: C1WorkOptions & SharedKeys): Promise<RunningServer> {
  const own = {link: options.link, taskKeys: options.taskKeys}
  return serve(
    {direct: options.direct, ...config},
    {
      machine: workerMachine,
      unit: 'tasks',
      capacity: MAX_TASK_SLOTS,
      build: async (opened, settings) =>
        new C1Worker(opened.endpoint, {
          ...settings,
          ...own,
          queue: options.queue ?? (await brokersQueue(opened, options)),
        }),
    },
    options,
  )
}

function limitsOf({
  maxQueries = DEFAULT_MAX_QUERIES,
  maxQueued = DEFAULT_MAX_QUEUED,
  maxMemory,
}: C1ServeOptions): QueueLimits {
  const available = Math.min(totalmem(), process.constrainedMemory() || Infinity)
  return {
    places: maxQueries,
    queued: maxQueued,
    memoryBytes: maxMemory === undefined ? available / 2 : maxMemory * MB,
  }
}

async function brokersQueue({nats}: OpenEndpoint, {replicas}: C1WorkOptions): Promise<TaskQueue> {
  if (!nats) throw new InputError('A worker needs a queue of its own when it is given a transport.')
  const {JetStreamQueue} = await import('../src/net/queue/jetstream.js')
  return JetStreamQueue.open(nats, {replicas})
}

async function brokersStore(
  {nats}: OpenEndpoint,
  {replicas}: C1WorkOptions,
): Promise<Pick<C1Settings, 'store' | 'probe'>> {
  if (!nats) throw new InputError('C1 needs a store of its own when it is given a transport.')
  const {JetStreamStore} = await import('../src/net/store/jetstream.js')
  const store = await JetStreamStore.open(nats, {replicas})
  return {store, probe: () => store.probe()}
}
