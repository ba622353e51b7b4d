/**
 * The version of the protocol: of all that parties say to each other, in the channel and above it. It is agreed inside
 * the TLS handshake (ALPN, RFC 7301), which costs no round trip and lets nobody in between change it.
 *
 * Each end offers its own version and all earlier ones, so TLS settles on the older of the two. The newer end thus
 * learns the other's version, and it is the one to refuse.
 */
import type {TLSSocket} from 'node:tls'
import {UnavailableError, type Party} from '../../base/errors.js'
import {blame} from '../transport/reason.js'

export const PROTOCOL_VERSION = 3

/** Newest first. Version 1 offers no name at all. */
export function protocolNames(version = PROTOCOL_VERSION): string[] {
  return Array.from({length: version - 1}, (_, age) => `skyline/${version - age}`)
}

/** The reason to refuse a peer, if it speaks an older version. */
export function versionMismatch(socket: TLSSocket, peer: Party): UnavailableError | undefined {
  const version = Number(/^skyline\/(\d+)$/.exec(socket.alpnProtocol || '')?.[1] ?? 1)
  if (version === PROTOCOL_VERSION) return undefined
  const {message} = blame(
    peer,
    `must be upgraded: it speaks version ${version} of the protocol, not ${PROTOCOL_VERSION}`,
  )
  return new OutdatedPeerError(message, peer)
}

/** The peer is there, and has proved its key, but the two cannot talk. */
export class OutdatedPeerError extends UnavailableError {}
