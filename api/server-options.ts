/** How the servers run. */
import {z} from 'zod'
import type {Log} from '../src/base/log.js'
import {callback, flag, implementing, whole} from '../src/base/options/declare.js'
import {THREADS} from '../src/base/thread-count.js'
import type {TaskQueue} from '../src/net/queue/queue.js'
import type {Store} from '../src/net/store/store.js'
import {SHARDS} from '../src/search/shards/count.js'
import {CALL} from './call-options.js'

export const SERVE = {
  ...THREADS,
  /** Stops the server at once, aborting whatever runs. */
  signal: CALL.signal,
  /** Told of each query and change. No entry holds a key, a share or a value. */
  onLog: callback<Log>().optional(),
  metrics: flag(
    z.union([z.string(), z.number()]),
    'Serve /healthz, and /metrics for Prometheus. The host defaults to 127.0.0.1.',
    {value: '[HOST:]PORT'},
  ),
}

export const LINK = {
  link: flag(
    z.enum(['near', 'far']),
    'Plan for servers that are side by side, or 6 ms or more apart. Default: as they measure it.',
  ),
}

export const C1_WORK = {
  ...SERVE,
  ...LINK,
  direct: flag(
    z.string(),
    "Reach C2 at the socket where it listens. All but the servers' own traffic stays on the broker.",
    {
      value: 'HOST:PORT',
    },
  ),
  replicas: flag(
    whole(1, 5),
    'Copies of the store and the queue on a cluster of brokers. Default: 3 for new ones, if the URL names three.',
    {value: 'N'},
  ),
  /**
   * Carries tasks from the server to its workers, in place of the broker's JetStream. It sees only what C1 has sealed.
   * A server with a store of its own has workers only if it is given this too.
   */
  queue: implementing<TaskQueue>('a TaskQueue', 'submit', 'work', 'hasWorkers').optional(),
}

export const C1_SERVE = {
  ...C1_WORK,
  ...SHARDS,
  /** Used in place of the broker's JetStream. It sees only what C1 has sealed. */
  store: implementing<Store>('a Store', 'put', 'get', 'delete', 'list').optional(),
  maxQueries: flag(
    whole(1),
    'Queries at once, and half as many for one client. Past it, they wait their turn. Default: 16.',
    {value: 'N'},
  ),
  maxQueued: flag(
    whole(0),
    'Queries that wait, and half as many for one client. Past it, a client gets exit 4. Default: 256.',
    {value: 'N'},
  ),
  maxMemory: flag(
    whole(1),
    "Memory for running queries. Past it, a large query waits. Default: half of the machine's.",
    {value: 'MB'},
  ),
  maxTime: flag(
    z.number().positive().describe('a number of seconds above 0'),
    'The longest that a query may compute. Past it, its client gets exit 4. Default: 3600.',
    {value: 'SECONDS'},
  ),
}

export const C2_SERVE = {
  ...SERVE,
  listen: flag(z.string(), "Also take C1's calls at this socket, with the same pinned keys.", {value: 'HOST:PORT'}),
  maxTasks: flag(whole(1), 'Tasks at once. A whole query is one. Default: 64.', {value: 'N'}),
}
