/** Connections over TCP, for two servers that can reach each other without the broker. */
import {connect, createServer} from 'node:net'
import type {Party} from '../../../base/errors.js'
import {failureOf, listenAt, type HostPort} from '../../transport/host-port.js'
import {blame} from '../../transport/reason.js'
import type {Acceptor, Connector} from './connector.js'

export function socketConnector({host, port}: HostPort, party: Party): Connector {
  return () => {
    const pipe = connect({host, port, noDelay: true})
    const onError = (error: Error) =>
      pipe.emit('fault', blame(party, `is unreachable at port ${port} of ${host} (${failureOf(error)})`, 'UNREACHABLE'))
    pipe.on('error', onError).once('connect', () => pipe.off('error', onError))
    return {pipe}
  }
}

export function socketAcceptor(address: HostPort): Acceptor {
  return async onCall => {
    const server = createServer({noDelay: true}, pipe => {
      const refusal = setImmediate(() => pipe.destroy())
      pipe.on('error', () => undefined)
      onCall(pipe.remoteAddress ?? '', () => (clearImmediate(refusal), {pipe}))
    })
    await listenAt(server, address)
    // A process that is out of descriptors fails to take one call, and may take the next.
    server.on('error', () => undefined)
    return () => void server.close()
  }
}
