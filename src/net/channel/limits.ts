/** The bounds on a channel's memory and patience. */
import type {Party} from '../../base/errors.js'

const KIB = 1024
const MIB = 1024 * KIB

/** What one end lets its peer use. */
export interface Allowance {
  /** Bytes of one stream that may have arrived and not been asked for. */
  window: number
  /** Streams that the peer may have open. */
  streams: number
}

/** For a key that the listener does not know. Every sender assumes this window until told of a larger one. */
export const GUEST: Allowance = {window: 64 * KIB, streams: 16}

/** Credit returns in eighths of the window, and the rest covers a round trip of over 100 ms at 1 Gbit/s. */
export const SERVER: Allowance = {window: 16 * MIB, streams: 1024}
/** Owners move whole tables, but do not trust each other: with all its channels, one can make a server hold 512 MB. */
export const OWNER: Allowance = {window: 4 * MIB, streams: 8}
export const MAX_OWNER_CHANNELS = 16
export const CREDIT_STEPS = 8

export const isServer = (party: Party) => party === 'c1' || party === 'c2'
export const allowanceOf = (party: Party) => (isServer(party) ? SERVER : party === 'owner' ? OWNER : GUEST)

/** What a message takes from the window besides its bytes, so that empty ones are bounded too. */
export const MESSAGE_COST = 256

/** What servers, and what owners, may have on its way to one connection. A NATS broker drops a reader at 64 MB. */
export const CONNECTION_BUDGET = {server: 32 * MIB, owner: 16 * MIB}
export const MAX_BYTES_IN_FLIGHT = 24 * MIB
/** What a sender assumes of its budget until it is told, which a guest never is. */
export const FIRST_SHARE = GUEST.window * GUEST.streams

/** A channel's bytes in flight at first: for a server, 40 ms at 1 Gbit/s; for anyone else, what a poor link bears. */
export const FIRST_IN_FLIGHT = {server: 5 * MIB, other: 512 * KIB}
export const LEAST_IN_FLIGHT = 128 * KIB
export const MARKS_IN_A_WINDOW = 8
export const MOST_UNMARKED = 1 * MIB
/** How long data may wait in a queue, on top of the shortest round trip. A longer trip than the most is a queue too. */
export const QUEUE_MS = 100
export const MAX_ROUND_TRIP_MS = 300

/**
 * Of one packet, whose last records may take it a little further. A broker passes a frame on only once it has all of it,
 * and it and the NATS library both read 64 KB at a time.
 */
export const BATCH_BYTES = {direct: 256 * KIB, framed: 60 * KIB}
export const MAX_PACKET_BYTES = BATCH_BYTES.direct + 8 * KIB

/** Time is counted in ticks of a timer, so that a thread that was busy does not blame its peer for the pause. */
export const TICK_MS = 250
export const PULSE_TICKS = 2
export const SILENCE_TICKS = 48
export const HANDSHAKE_TICKS = 32
export const FAREWELL_MS = 2000

/** Handshakes, and all channels but the servers', at one listener. */
export const MAX_GUESTS_PER_ADDRESS = 64
export const MAX_GUESTS = 1024
