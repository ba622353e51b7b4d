/** The bounds on a channel's memory and patience. */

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

/**
 * In lock step, the credit for one message is still on its way when the next is sent, and credit returns in sixths of
 * the window. So 6 MiB never makes an exchange of up to 2.4 MiB wait.
 */
export const KNOWN_PEER: Allowance = {window: 6 * MIB, streams: 1024}
export const CREDIT_STEPS = 6

/** What a message takes from the window besides its bytes, so that empty ones are bounded too. */
export const MESSAGE_COST = 256

/** Of all streams together. A NATS broker drops a reader for whom it holds 64 MB. */
export const MAX_BYTES_IN_FLIGHT = 24 * MIB
export const ACKNOWLEDGE_BYTES = 4 * MIB

/** Of one write to TLS, and so about the longest frame. */
export const BATCH_BYTES = 256 * KIB

/** Time is counted in ticks of a timer, so that a thread that was busy does not blame its peer for the pause. */
export const TICK_MS = 250
export const PULSE_TICKS = 2
export const SILENCE_TICKS = 48
export const HANDSHAKE_TICKS = 32
export const FAREWELL_MS = 2000

/** Handshakes and guests' channels at one listener. The broker vouches for addresses, so none can crowd out another. */
export const MAX_GUESTS_PER_ADDRESS = 64
export const MAX_GUESTS = 1024
