/** Answers diallers at an address. Replicas listen at the same one, and each channel stays with the one that answered. */
import {createServer, type TLSSocket} from 'node:tls'
import type {Party, SkylineError} from '../../base/errors.js'
import type {Channel, RemoteParty} from './channel.js'
import {decodeFrame, FramePipe} from './frames.js'
import type {Identity} from './identity.js'
import {GUEST, HANDSHAKE_TICKS, KNOWN_PEER, MAX_GUESTS, MAX_GUESTS_PER_ADDRESS, TICK_MS} from './limits.js'
import {Multiplexer} from './multiplexer.js'
import {channelSubject, checkToken, HELLO, isToken} from '../transport/subjects.js'
import {peerKey, tlsOptions} from './tls.js'
import {versionMismatch} from './version.js'
import type {Transport} from '../transport/transport.js'

export interface ListenOptions {
  identity: Identity
  address: string
  /**
   * Whose key this is, if it is known beforehand. Any other key gets a channel too, as a guest, with little room: it is
   * for `onChannel` to authorise `channel.peer.key`, or to close the channel.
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

interface Caller {
  address: string
  pipe: FramePipe
  ticks: number
  known: boolean
  channel?: Channel
}

export async function listen(transport: Transport, options: ListenOptions): Promise<Listener> {
  const address = checkToken(options.address)
  const tls = {...tlsOptions(options.identity), requestCert: true}
  const callers = new Map<string, Caller>()

  function onHello(payload: Uint8Array, subject: string): void {
    const from = subject.split('.', 1)[0]!
    const hello = decodeFrame(payload)
    if (hello?.number !== 0 || !isToken(from)) return
    const name = `${from}.${hello.sender}`
    if (callers.has(name) || !makeRoom(from)) return

    const pipe = new FramePipe(transport, address, from)
    const caller: Caller = {address: from, pipe, ticks: 0, known: false}
    callers.set(name, caller)
    pipe.on('close', () => callers.delete(name))
    pipe.on('fault', () => caller.channel ?? pipe.destroy())
    // A server for each handshake, since nothing public leads from a server's socket back to its pipe.
    createServer(tls, socket => onSecure(caller, socket))
      .on('tlsClientError', () => pipe.destroy())
      .emit('connection', pipe)
    pipe.arrive(hello)
  }

  /** A full listener still lets in an address that has no guest there, as a server's has none, so none is shut out. */
  function makeRoom(from: string): boolean {
    const guests = [...callers.values()].filter(({known, pipe}) => !known && !pipe.destroyed)
    const fromThere = guests.filter(guest => guest.address === from).length
    if (guests.length < MAX_GUESTS) return fromThere < MAX_GUESTS_PER_ADDRESS
    if (fromThere === 0) guests[0]!.pipe.destroy()
    return fromThere === 0
  }

  function onSecure(caller: Caller, socket: TLSSocket): void {
    const {pipe} = caller
    const key = peerKey(socket)
    if (key === undefined || pipe.destroyed) return void socket.destroy()
    const party = options.identify(key)
    caller.known = party !== undefined
    const peer = {key, party: party ?? 'client'}
    const mismatch = versionMismatch(socket, peer.party)
    const allowance = caller.known && !mismatch ? KNOWN_PEER : GUEST
    caller.channel = new Multiplexer({socket, pipe, transport, side: 'listener', peer, allowance})
    if (!mismatch) {
      options.onChannel(caller.channel)
      return
    }
    // Every version can read the records that a guest is sent first, and the one that ends a channel.
    void caller.channel.close(mismatch)
    options.onOutdated?.(peer, mismatch)
  }

  function dropHandshakes(which: (caller: Caller) => boolean): void {
    for (const caller of callers.values()) if (!caller.channel && which(caller)) caller.pipe.destroy()
  }

  const subscription = transport.subscribe(channelSubject('*', address, HELLO), onHello, address)
  const timer = setInterval(() => dropHandshakes(caller => ++caller.ticks > HANDSHAKE_TICKS), TICK_MS).unref()
  const listener: Listener = {
    stop() {
      subscription.unsubscribe()
      clearInterval(timer)
      dropHandshakes(() => true)
    },
    async close() {
      listener.stop()
      await Promise.all([...callers.values()].map(async ({channel}) => channel?.close()))
    },
  }
  await transport.ping().catch((error: unknown) => {
    listener.stop()
    throw error
  })
  return listener
}
