/** The TLS settings that both ends of a channel share, and how each learns who the other is. */
import {constants} from 'node:crypto'
import type {SecureContextOptions, TLSSocket} from 'node:tls'
import {instanceIn, pinOf, type Identity} from './identity.js'
import {protocolNames} from './version.js'

export function tlsOptions(
  identity: Identity,
  instance?: string,
): SecureContextOptions & {rejectUnauthorized: false; ALPNProtocols: string[]} {
  const certificate = identity.certificate(instance)
  return {
    key: identity.toPem(),
    cert: certificate,
    minVersion: 'TLSv1.3',
    ciphers: 'TLS_AES_128_GCM_SHA256',
    sigalgs: 'ed25519',
    ALPNProtocols: protocolNames(),
    // No session is ever resumed: each channel has a full handshake, with fresh ephemeral keys.
    secureOptions: constants.SSL_OP_NO_TICKET,
    // No authority vouches for anyone. TLS still makes the peer sign the handshake with its certificate's key, and
    // that key is compared with the pinned one before any data is sent or read.
    rejectUnauthorized: false,
    // Naming any authority saves loading the system's.
    ca: certificate,
  }
}

/** The key that the peer signed the handshake with, or `undefined` if it showed no identity. */
export function provenPeer(socket: TLSSocket): {key: string; instance: string | undefined} | undefined {
  const certificate = socket.getPeerX509Certificate()
  if (certificate?.publicKey.asymmetricKeyType !== 'ed25519') return undefined
  return {key: pinOf(certificate.publicKey), instance: instanceIn(certificate)}
}
