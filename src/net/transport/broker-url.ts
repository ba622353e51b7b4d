/** A broker's address. The owner checks it before it is signed, and every party as it connects. */
import {InputError} from '../../base/errors.js'
import {option} from '../../base/text/option-names.js'

/** One for each server of a cluster. */
export function brokerServers(broker: string): URL[] {
  return broker.split(',').map(text => {
    const url = URL.parse(text.includes('://') ? text.trim() : `nats://${text.trim()}`)
    const plain = url && /^[\w.:[\]-]+$/.test(url.hostname) && url.username + url.password === ''
    if (plain && ['nats:', 'tls:'].includes(url.protocol)) return url
    throw new InputError(
      `${option('nats')} must be nats://HOST:PORT or tls://HOST:PORT, with no user name or password.`,
    )
  })
}
