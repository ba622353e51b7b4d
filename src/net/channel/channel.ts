/** The channel between two parties: mutually authenticated by TLS 1.3, encrypted, and carrying numbered streams. */
import type {Party, SkylineError} from '../../base/errors.js'
import type {Wire} from './wire.js'

export interface RemoteParty {
  /** Its identity's public key, which the handshake proved that it holds. */
  readonly key: string
  /** Who to name in errors. A key that the listener does not know counts as a client's. */
  readonly party: Party
  /** Of a listener: which of the processes that hold this key it is. */
  readonly instance?: string | undefined
}

export interface Channel {
  readonly peer: RemoteParty
  /** Resolves, with what its calls now reject with, once either end has closed the channel or it has failed. */
  readonly ended: Promise<SkylineError>

  /** For how long the peer has sent nothing, not even a heartbeat. Time that this thread was busy does not count. */
  readonly silentMs: number

  /** A new stream, usable at once. If the channel has ended, so has the stream. */
  open(observer?: MessageObserver): ChannelStream

  /** The next stream that the peer opened. Rejects once the channel has ended. */
  accept(observer?: MessageObserver): Promise<ChannelStream>

  /**
   * Ends every stream, and resolves once the peer has been told. It never rejects.
   * The peer can still receive the messages whose `send` had resolved, and then gets `reason`, as in `Stream.fail`.
   */
  close(reason?: unknown): Promise<void>
}

export interface ChannelStream extends Wire {
  /** The same at both ends, and never used twice on one channel. */
  readonly id: number
  readonly traffic: Readonly<Traffic>
  /** Resolves, with what its calls now reject with, once either end has ended the stream or the channel has ended. */
  readonly ended: Promise<SkylineError>

  /** The peer can still receive the messages whose `send` had resolved. Closing again does nothing. */
  close(): void

  /**
   * Like `close`, but the peer's calls reject with `reason`. A `SkylineError` crosses with its kind, message and party.
   * Anything else may hold a secret, so the peer learns only that this party failed.
   */
  fail(reason: unknown): void
}

/** Payloads alone: no framing, flow control or heartbeats. */
export interface Traffic {
  messagesSent: number
  bytesSent: number
  messagesReceived: number
  bytesReceived: number
}

/** Told of each message when `send` is called or `receive` resolves. It sees no payload. */
export type MessageObserver = (message: {direction: 'sent' | 'received'; kind: string; bytes: number}) => void
