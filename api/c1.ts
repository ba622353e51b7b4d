/** C1: the server that stores the encrypted tables and drives each query. It never holds the private key. */
import {totalmem} from 'node:os'
import {c1Machine} from '../machines/parties/c1.js'
import {workerMachine} from '../machines/partitioned/worker.js'
import {LINK_CLASSES} from '../src/mpc/crypto/peer.js'
import {InputError} from '../src/base/errors.js'
import type {QueueLimits} from '../src/parties/c1/query-queue.js'
import {MAX_TASK_SLOTS} from '../src/parties/c1/partitioned/semaphore.js'
import {C1Server} from '../src/parties/c1/server.js'
import type {TaskKeys} from '../src/parties/c1/partitioned/task-keys.js'
import {C1Worker} from '../src/parties/c1/partitioned/worker.js'
import {FolderHome} from '../src/trust/homes/home.js'
import type {TaskQueue} from '../src/net/queue/queue.js'
import type {Store} from '../src/net/store/store.js'
import {checkOptions} from './check-options.js'
import {C1_SERVE, C1_WORK} from './option-types.js'
import {JoiningParty, type PartyOptions} from './party.js'
import type {OpenEndpoint, PartyConfig} from './runtime/party-config.js'
import {serve, type RunningServer, type ServeOptions} from './runtime/serve.js'

const [DEFAULT_MAX_QUERIES, DEFAULT_MAX_QUEUED] = [16, 256]

/** Beside those that run or wait, so many queries may be having their grants checked. */
const BEING_CHECKED = 64

const MB = 2 ** 20

export interface C1WorkOptions extends ServeOptions {
  /** Copies of the store and the queue on a cluster of brokers. Default: 3 for new ones, if the URL names three. */
  replicas?: number | undefined
  /**
   * Carries tasks from the server to its workers, in place of the broker's JetStream. It sees only what C1 has sealed.
   * A server with a store of its own has workers only if it is given this too.
   */
  queue?: TaskQueue | undefined
  /** Plans for servers that are side by side, or some milliseconds apart. Default: as the round trip to C2 shows. */
  link?: 'near' | 'far' | undefined
  /** @internal */
  taskKeys?: TaskKeys | undefined
}

export interface C1ServeOptions extends C1WorkOptions {
  /** Used in place of the broker's JetStream. It sees only what C1 has sealed. */
  store?: Store | undefined
  /** Queries at once, past which they wait their turn. One client may have half of them. Default: 16. */
  maxQueries?: number | undefined
  /** Queries that wait, past which a client is told to try again. One client may have half of them. Default: 256. */
  maxQueued?: number | undefined
  /** Megabytes for running queries, past which a large one waits. Default: half of the machine's or container's. */
  maxMemory?: number | undefined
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
}

/** @internal */
export async function serveC1(config: PartyConfig, options: C1ServeOptions): Promise<RunningServer> {
  const [limits, link] = [limitsOf(options), linkOf(options)]
  return serve(
    config,
    {
      machine: c1Machine,
      unit: 'queries',
      capacity: limits.places + limits.queued + BEING_CHECKED,
      build: async (opened, settings) =>
        new C1Server(opened.endpoint, {
          ...settings,
          limits,
          link,
          taskKeys: options.taskKeys,
          isDeployed: config.home instanceof FolderHome,
          store: options.store ?? (await brokersStore(opened, options)),
          queue: options.queue ?? (options.store ? undefined : await brokersQueue(opened, options)),
        }),
    },
    options,
  )
}

/** @internal */
export async function workForC1(config: PartyConfig, options: C1WorkOptions): Promise<RunningServer> {
  const own = {link: linkOf(options), taskKeys: options.taskKeys}
  return serve(
    config,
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
  const whole = (flag: string, value: number, least: number) => {
    if (Number.isSafeInteger(value) && value >= least) return value
    throw new InputError(`${flag} must be a whole number, at least ${least}.`)
  }
  const available = Math.min(totalmem(), process.constrainedMemory() || Infinity)
  return {
    places: whole('--max-queries', maxQueries, 1),
    queued: whole('--max-queued', maxQueued, 0),
    memoryBytes: maxMemory === undefined ? available / 2 : whole('--max-memory', maxMemory, 1) * MB,
  }
}

function linkOf({link}: C1WorkOptions): C1WorkOptions['link'] {
  if (link === undefined || LINK_CLASSES.includes(link)) return link
  throw new InputError(`--link must be one of ${LINK_CLASSES.join(', ')}.`)
}

async function brokersQueue({nats}: OpenEndpoint, {replicas}: C1WorkOptions): Promise<TaskQueue> {
  if (!nats) throw new InputError('A worker needs a queue of its own when it is given a transport.')
  const {JetStreamQueue} = await import('../src/net/queue/jetstream.js')
  return JetStreamQueue.open(nats, {replicas})
}

async function brokersStore({nats}: OpenEndpoint, {replicas}: C1WorkOptions): Promise<Store> {
  if (!nats) throw new InputError('C1 needs a store of its own when it is given a transport.')
  const {JetStreamStore} = await import('../src/net/store/jetstream.js')
  return JetStreamStore.open(nats, {replicas})
}
