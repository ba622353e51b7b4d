/** What passes between the main thread and a server's thread, besides the transport. All of it is public. */
import type {MessagePort} from 'node:worker_threads'
import type {Card} from '../../src/trust/access/card.js'
import type {Deployment} from '../../src/trust/access/deployment.js'
import type {LinkClass} from '../../src/mpc/crypto/peer.js'
import type {LogEntry} from '../../src/base/log.js'
import type {Observation} from '../../src/parties/observation.js'
import type {MemoryEnd} from '../../src/net/transport/memory.js'
import type {HomeCopy} from './copies.js'

/**
 * How a thread reaches the others: through memory, with a port of its own to the other server; through the user's
 * transport on the main thread; or through a broker.
 */
export type ThreadTransport = {memory: MemoryEnd; direct?: MessagePort} | {lent: MessagePort} | {broker: true}

/** A thread's first message. */
export interface ThreadData {
  role: 'c1' | 'c2'
  via: ThreadTransport
  threads: number
  /** C1's plan for the distance to C2. Default: `near` through memory, and else as measured. */
  link?: LinkClass | undefined
  shards?: number | undefined
  observed: boolean
  /** Secret, and so given only by a server's thread to a copy of itself. */
  copy?: HomeCopy
}

export type ThreadCommand = {type: 'serve'; deployment: Deployment} | {type: 'copy'; ends: MemoryEnd[]} | {type: 'stop'}

export type ThreadReport =
  | {type: 'card'; card: Card}
  | {type: 'ready'}
  | {type: 'copied'}
  | {type: 'failed'; reason: string}
  | {type: 'log'; entry: LogEntry}
  | {type: 'observation'; observation: Observation}
