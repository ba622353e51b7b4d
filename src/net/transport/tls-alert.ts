/**
 * Asks a broker why it hangs up. Under TLS 1.3 a client's certificate is refused only after the client's side of the
 * handshake is done, and the NATS library drops that alert and reports a time-out.
 */
import {once} from 'node:events'
import {connect as connectTcp} from 'node:net'
import {connect as connectTls, type ConnectionOptions} from 'node:tls'

const NATS_PORT = 4222

export const isCertificateAlert = (error: unknown) =>
  error instanceof Error && /alert (bad certificate|certificate|unknown ca)/.test(error.message)

/**
 * The broker's refusal of the client's certificate, if that is what a handshake ends in. Nothing is sent over it.
 * @param handshakeFirst whether to start without waiting for the broker's greeting
 */
export async function certificateAlert(
  {hostname, port}: URL,
  {handshakeFirst, ...tls}: ConnectionOptions & {handshakeFirst: boolean},
  signal: AbortSignal,
): Promise<unknown> {
  const socket = connectTcp(Number(port || NATS_PORT), hostname.replace(/^\[|\]$/g, '')).on('error', () => undefined)
  try {
    const [greeting] = (await once(socket, handshakeFirst ? 'connect' : 'data', {signal})) as [Buffer?]
    if (greeting && !greeting.includes('"tls_required":true')) return undefined
    await once(
      connectTls({...tls, socket}).on('error', () => undefined),
      'data',
      {signal},
    )
    return undefined
  } catch (error) {
    return isCertificateAlert(error) ? error : undefined
  } finally {
    socket.destroy()
  }
}
