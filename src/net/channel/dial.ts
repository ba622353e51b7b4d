/** Opens a channel to a party whose key is known, in one round trip. */
import {connect} from 'node:tls'
import type {Party} from '../../base/errors.js'
import type {Channel} from './channel.js'
import {FramePipe} from './frames.js'
import type {Identity} from './identity.js'
import {HANDSHAKE_TICKS, KNOWN_PEER, TICK_MS} from './limits.js'
import {Multiplexer} from './multiplexer.js'
import {blame, explainSilence, transportFailure} from '../transport/reason.js'
import {checkToken} from '../transport/subjects.js'
import {peerKey, tlsOptions} from './tls.js'
import {versionMismatch} from './version.js'
import type {Transport} from '../transport/transport.js'

export interface DialOptions {
  identity: Identity
  /** The dialler's own address. */
  address: string
  to: {address: string; party: Party; key: string}
  /** Gives up dialling. It has no hold on the channel. */
  signal?: AbortSignal | undefined
}

/** Resolves once the listener has proved its key. Should it then turn the dialler away, the channel ends. */
export async function dial(transport: Transport, {identity, address, to, signal}: DialOptions): Promise<Channel> {
  signal?.throwIfAborted()
  const pipe = new FramePipe(transport, checkToken(address), checkToken(to.address))
  const socket = connect({...tlsOptions(identity), socket: pipe})
  const dialling = new AbortController()
  let timer
  try {
    return await new Promise<Channel>((resolve, reject) => {
      const fail = (error: Error) => {
        dialling.abort()
        reject(error)
      }
      socket.once('secureConnect', () => {
        if (dialling.signal.aborted) return
        if (peerKey(socket) !== to.key) {
          fail(blame(to.party, 'answered with a key other than the pinned one'))
          return
        }
        const mismatch = versionMismatch(socket, to.party)
        if (mismatch) {
          fail(mismatch)
          return
        }
        const peer = {key: to.key, party: to.party}
        resolve(new Multiplexer({socket, pipe, transport, side: 'dialler', peer, allowance: KNOWN_PEER}))
      })
      socket.on('error', () => fail(blame(to.party, 'did not complete the handshake')))
      pipe.on('fault', fail)
      signal?.addEventListener('abort', () => fail(signal.reason as Error), {signal: dialling.signal})

      let ticks = 0
      timer = setInterval(() => {
        // A hello that has no answer yet may have been refused by the broker.
        if (++ticks === 1) transport.ping().catch((error: unknown) => fail(transportFailure(error)))
        if (ticks === HANDSHAKE_TICKS) void explainSilence(transport, to.party).then(fail)
        else if (ticks <= 2 || ticks % 4 === 0) pipe.repeatHello()
      }, TICK_MS)
    })
  } catch (error) {
    socket.destroy()
    pipe.destroy()
    throw error
  } finally {
    clearInterval(timer)
    dialling.abort()
  }
}
