/** How a channel gets its bytes to the peer: as frames over a transport, over a socket, or over a port between threads. */
import type {Duplex} from 'node:stream'
import type {Transport} from '../../transport/transport.js'

/** It is trusted with nothing. */
export interface Connection {
  /**
   * A write is done once its bytes will travel on even if this thread turns to long work, and the pipe then keeps no
   * hold on them. It emits `fault`, with a `SkylineError`, if it knows why it cannot go on.
   */
  readonly pipe: Duplex
  /**
   * What carries the pipe, along with others. Without one the connection is direct: no broker's queue needs sparing,
   * and each chunk that is read is the reader's to free.
   */
  readonly transport?: Transport | undefined
}

/** Starts a connection, which takes writes at once. */
export type Connector = () => Connection

/** Takes calls until the function that it resolves with is called. */
export type Acceptor = (onCall: OnCall) => Promise<() => void>

/**
 * @param from the caller's address, for which the broker or the network vouches
 * @param answer unless it is called at once, the caller is turned away
 */
export type OnCall = (from: string, answer: () => Connection) => void
