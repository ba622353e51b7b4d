/** Opens a channel to a party whose key is known, in one round trip. */
import {connect} from 'node:tls'
import type {Party} from '../../base/errors.js'
import {blame, explainSilence} from '../transport/reason.js'
import type {Channel} from './channel.js'
import type {Connector} from './connectors/connector.js'
import type {Identity} from './identity.js'
import {HANDSHAKE_TICKS, TICK_MS} from './limits.js'
import {Multiplexer} from './multiplexer.js'
import {PacketPipe} from './packets.js'
import {provenPeer, tlsOptions} from './tls.js'
import {versionMismatch} from './version.js'

export interface DialOptions {
  identity: Identity
  to: {party: Party; key: string}
  /** Gives up dialling. It has no hold on the channel. */
  signal?: AbortSignal | undefined
}

/** Resolves once the listener has proved its key. Should it then turn the dialler away, the channel ends. */
export async function dial(connector: Connector, {identity, to, signal}: DialOptions): Promise<Channel> {
  signal?.throwIfAborted()
  const {pipe, transport} = connector()
  const packets = new PacketPipe({pipe, transport})
  const tls = connect({...tlsOptions(identity), socket: packets.handshake})
  const dialling = new AbortController()
  let timer
  try {
    return await new Promise<Channel>((resolve, reject) => {
      const fail = (error: Error) => {
        dialling.abort()
        reject(error)
      }
      tls.once('secureConnect', () => {
        if (dialling.signal.aborted) return
        const peer = provenPeer(tls)
        const mismatch = versionMismatch(tls, to.party)
        if (peer?.key !== to.key) fail(blame(to.party, 'answered with a key other than the pinned one'))
        else if (mismatch) fail(mismatch)
        else resolve(new Multiplexer(packets, tls, 'dialler', {...peer, party: to.party}))
      })
      const brokeOff = () => fail(blame(to.party, 'did not complete the handshake'))
      tls.on('error', brokeOff)
      pipe.on('fault', fail).on('close', brokeOff)
      signal?.addEventListener('abort', () => fail(signal.reason as Error), {signal: dialling.signal})

      let ticks = 0
      timer = setInterval(() => {
        if (++ticks === HANDSHAKE_TICKS) void explainSilence(transport, to.party).then(fail)
      }, TICK_MS)
    })
  } catch (error) {
    pipe.destroy()
    tls.destroy()
    throw error
  } finally {
    clearInterval(timer)
    dialling.abort()
  }
}
