/** What a shard's thread and its task's thread say to each other. It all stays within one server. */
import type {LinkClass, ServerRole} from '../crypto/peer.js'

export interface ShardData {
  readonly role: ServerRole
  readonly link: LinkClass
  readonly index: number
  readonly count: number
}

export type ToShard =
  | {readonly type: 'job'; readonly name: string; readonly input: unknown}
  | {readonly type: 'received'; readonly payload: ArrayBuffer}
  /** To a `sum` or a `question`. */
  | {readonly type: 'reply'; readonly value: unknown}

export type FromShard =
  | {readonly type: 'send'; readonly kind: string; readonly payload: ArrayBuffer}
  | {readonly type: 'receive'; readonly kind: string; readonly maxBytes: number}
  | {readonly type: 'sum'; readonly value: Uint8Array}
  | {readonly type: 'question'; readonly value: unknown}
  | {readonly type: 'result'; readonly value: unknown; readonly exchanges: number}
  /** The check that the peer failed, or else an encoded reason. */
  | {readonly type: 'failed'; readonly check: string | undefined; readonly reason: string}
