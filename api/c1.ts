/** C1: the server that stores the encrypted tables and drives each query. It never holds the private key. */
import {c1Machine} from '../machines/parties/c1.js'
import {workerMachine} from '../machines/partitioned/worker.js'
import {InputError} from '../src/errors.js'
import {MAX_TASK_SLOTS} from '../src/parties/c1/semaphore.js'
import {C1Server} from '../src/parties/c1/server.js'
import type {TaskKeys} from '../src/parties/c1/task-keys.js'
import {C1Worker} from '../src/parties/c1/worker.js'
import {FolderHome} from '../src/parties/home.js'
import type {TaskQueue} from '../src/queue/queue.js'
import type {Store} from '../src/store/store.js'
import {JoiningParty, type PartyOptions} from './party.js'
import type {OpenEndpoint, PartyConfig} from './runtime/party-config.js'
import {serve, type RunningServer, type ServeOptions} from './runtime/serve.js'

const DEFAULT_MAX_QUERIES = 16

export interface C1WorkOptions extends ServeOptions {
  /**
   * Carries tasks from the server to its workers, in place of the broker's JetStream. It sees only what C1 has sealed.
   * A server with a store of its own has workers only if it is given this too.
   */
  queue?: TaskQueue | undefined
  /** @internal */
  taskKeys?: TaskKeys | undefined
}

export interface C1ServeOptions extends C1WorkOptions {
  /** Used in place of the broker's JetStream. It sees only what C1 has sealed. */
  store?: Store | undefined
  /** Queries at once, past which a client is told to try again. One client may have half of them. Default: 16. */
  maxQueries?: number | undefined
}

export class C1 extends JoiningParty {
  constructor(options: PartyOptions) {
    super('c1', options)
  }

  /** Resolves once it takes queries. A deployment has one at a time. */
  serve(options: C1ServeOptions = {}): Promise<RunningServer> {
    return serveC1(this.config, options)
  }

  /** Resolves once it takes the tasks of partitioned queries. Any number may work, each on a copy of the home. */
  work(options: C1WorkOptions = {}): Promise<RunningServer> {
    return workForC1(this.config, options)
  }
}

/** @internal */
export function serveC1(config: PartyConfig, options: C1ServeOptions): Promise<RunningServer> {
  const mayHaveRival = config.home instanceof FolderHome
  const places = options.maxQueries ?? DEFAULT_MAX_QUERIES
  return serve(
    config,
    {
      machine: c1Machine,
      capacity: places,
      build: async (opened, settings) =>
        new C1Server(opened.endpoint, {
          ...settings,
          places,
          taskKeys: options.taskKeys,
          mayHaveRival,
          store: options.store ?? (await brokersStore(opened)),
          queue: options.queue ?? (options.store ? undefined : await brokersQueue(opened)),
        }),
    },
    options,
  )
}

/** @internal */
export function workForC1(config: PartyConfig, options: C1WorkOptions): Promise<RunningServer> {
  return serve(
    config,
    {
      machine: workerMachine,
      capacity: MAX_TASK_SLOTS,
      build: async (opened, settings) =>
        new C1Worker(opened.endpoint, {
          ...settings,
          taskKeys: options.taskKeys,
          queue: options.queue ?? (await brokersQueue(opened)),
        }),
    },
    options,
  )
}

async function brokersQueue({nats}: OpenEndpoint): Promise<TaskQueue> {
  if (!nats) throw new InputError('A worker needs a queue of its own when it is given a transport.')
  const {JetStreamQueue} = await import('../src/queue/jetstream.js')
  return JetStreamQueue.open(nats)
}

async function brokersStore({nats}: OpenEndpoint): Promise<Store> {
  if (!nats) throw new InputError('C1 needs a store of its own when it is given a transport.')
  const {JetStreamStore} = await import('../src/store/jetstream.js')
  return JetStreamStore.open(nats)
}
