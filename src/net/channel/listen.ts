/** Answers diallers, and keeps any one of them from crowding out the others. */
import type {Duplex} from 'node:stream'
import {createServer, type TLSSocket} from 'node:tls'
import {UnavailableError, type Party, type SkylineError} from '../../base/errors.js'
import {encodeReason} from '../transport/reason.js'
import type {Channel, RemoteParty} from './channel.js'
import type {Acceptor, OnCall} from './connectors/connector.js'
import type {Identity} from './identity.js'
import {HANDSHAKE_TICKS, isServer, MAX_GUESTS, MAX_GUESTS_PER_ADDRESS, MAX_OWNER_CHANNELS, TICK_MS} from './limits.js'
import {Multiplexer} from './multiplexer.js'
import {PacketPipe} from './packets.js'
import {Batch, END} from './records.js'
import {provenPeer, tlsOptions} from './tls.js'
import {versionMismatch} from './version.js'

export interface ListenOptions {
  identity: Identity
  /** Tells this process from others of the same identity: 32 hex digits, which a dialler reads as `peer.instance`. */
  instance?: string | undefined
  /**
   * Whose key this is, if it is known beforehand. Any other key gets a channel too, as a client's, with little room: it
   * is for `onChannel` to authorise `channel.peer.key`, or to close the channel.
   */
  identify: (key: string) => Party | undefined
  onChannel: (channel: Channel) => void
  /** Told of a dialler that speaks an older version of the protocol, and was sent `reason` instead of a channel. */
  onOutdated?: ((peer: RemoteParty, reason: SkylineError) => void) | undefined
}

export interface Listener {
  /** Takes no new channels, and leaves the open ones alone. */
  stop(): void
  /** Stops, and closes every channel. */
  close(): Promise<void>
}

/** It counts as a guest until it has proved a server's key. */
interface Caller {
  readonly address: string
  readonly pipe: Duplex
  ticks: number
  channel?: Channel
}

export async function listen(acceptor: Acceptor, options: ListenOptions): Promise<Listener> {
  const settings = {...tlsOptions(options.identity, options.instance), requestCert: true}
  const callers = new Set<Caller>()

  const onCall: OnCall = (address, answer) => {
    if (!makeRoom(address)) return
    const packets = new PacketPipe(answer())
    const {pipe} = packets.connection
    const caller: Caller = {address, pipe, ticks: 0}
    callers.add(caller)
    pipe.on('close', () => callers.delete(caller))
    pipe.on('fault', () => caller.channel ?? pipe.destroy())
    // A server for each handshake, since nothing public leads from a server's socket back to its pipe.
    createServer(settings, tls => onSecure(caller, packets, tls))
      .on('tlsClientError', () => pipe.destroy())
      .emit('connection', packets.handshake)
  }

  /** A full listener drops the newest guest of the address that has most. One that has none, as a server, always gets in. */
  function makeRoom(address: string): boolean {
    const guests = [...callers].filter(
      ({channel, pipe}) => !(channel && isServer(channel.peer.party)) && !pipe.destroyed,
    )
    const counts = new Map<string, number>()
    for (const guest of guests) counts.set(guest.address, (counts.get(guest.address) ?? 0) + 1)
    const own = counts.get(address) ?? 0
    if (own >= MAX_GUESTS_PER_ADDRESS) return false
    if (guests.length < MAX_GUESTS) return true
    const most = Math.max(...counts.values())
    if (own > 0 && own + 1 >= most) return false
    guests.findLast(guest => counts.get(guest.address) === most)!.pipe.destroy()
    return true
  }

  function onSecure(caller: Caller, packets: PacketPipe, tls: TLSSocket): void {
    tls.on('error', () => undefined)
    const key = provenPeer(tls)?.key
    if (key === undefined || caller.pipe.destroyed) return void caller.pipe.destroy()
    const peer = {key, party: options.identify(key) ?? 'client'}
    const mismatch = versionMismatch(tls, peer.party)
    if (mismatch) {
      // Versions 1 and 2 read their records from TLS itself.
      const farewell = new Batch(0)
      farewell.add({type: END, stream: 0, text: encodeReason(mismatch)})
      tls.write(farewell.take(), () => packets.close())
      return options.onOutdated?.(peer, mismatch)
    }
    const others = [...callers].filter(({channel}) => channel?.peer.key === key)
    caller.channel = new Multiplexer(packets, tls, 'listener', peer)
    if (peer.party === 'owner' && others.length >= MAX_OWNER_CHANNELS) {
      const message = `An owner may have at most ${MAX_OWNER_CHANNELS} calls to a server under way.`
      void caller.channel.close(new UnavailableError(message, undefined, {code: 'BUSY'}))
    } else {
      options.onChannel(caller.channel)
    }
  }

  function dropHandshakes(which: (caller: Caller) => boolean): void {
    for (const caller of callers) if (!caller.channel && which(caller)) caller.pipe.destroy()
  }

  const stopAccepting = await acceptor(onCall)
  const timer = setInterval(() => dropHandshakes(caller => ++caller.ticks > HANDSHAKE_TICKS), TICK_MS).unref()
  const listener: Listener = {
    stop() {
      stopAccepting()
      clearInterval(timer)
      dropHandshakes(() => true)
    },
    async close() {
      listener.stop()
      await Promise.all([...callers].map(async ({channel}) => channel?.close()))
    },
  }
  return listener
}
