/** A party's place in a deployment: its home, and its way to the others. It holds no connection between calls. */
import type {MessagePort} from 'node:worker_threads'
import type {Role} from '../../src/trust/access/card.js'
import {InputError} from '../../src/base/errors.js'
import {addressOf} from '../../src/parties/addresses.js'
import {enrolmentOf, type Enrolment} from '../../src/trust/homes/enrolment.js'
import {emitWarning, type Home, type HomeOptions} from '../../src/trust/homes/home.js'
import {Endpoint, type ServerLinks} from '../../src/parties/endpoint.js'
import type {Observer} from '../../src/parties/observation.js'
import {portAcceptor, portConnector} from '../../src/net/channel/connectors/port.js'
import {socketAcceptor, socketConnector} from '../../src/net/channel/connectors/socket.js'
import {hostPort} from '../../src/net/transport/host-port.js'
import type {NatsTransport} from '../../src/net/transport/nats.js'
import type {Transport} from '../../src/net/transport/transport.js'
import type {Options} from '../../src/base/options/declare.js'
import type {BROKER_ACCESS} from '../party-options.js'

export interface PartyConfig extends Readonly<Options<typeof BROKER_ACCESS>>, Pick<HomeOptions, 'onWarning'> {
  readonly role: Role
  readonly home: Home
  /** Else the deployment's broker. */
  readonly transport?: Transport | undefined
  /** Where C1 reaches C2 without the transport: `HOST:PORT`, or a port to C2's thread. */
  readonly direct?: string | MessagePort | undefined
  /** Where C2 takes those calls. */
  readonly listen?: string | MessagePort | undefined
  /** A session's, which stays open between calls. */
  readonly endpoint?: Endpoint | undefined
  readonly observer?: Observer | undefined
}

export interface OpenEndpoint {
  readonly endpoint: Endpoint
  /** The connection that was made for it, which whoever arrived must close. None on the user's own transport. */
  readonly nats: NatsTransport | undefined
}

export async function openEndpoint(config: PartyConfig): Promise<OpenEndpoint> {
  if (config.endpoint) return {endpoint: config.endpoint, nats: undefined}
  const direct = directLinksOf(config)
  const enrolment = await enrolmentOf(config.home, config.role)
  const nats = config.transport ? undefined : await connect(enrolment, config)
  return {endpoint: new Endpoint(enrolment, config.transport ?? nats!, config.observer, {...direct, nats}), nats}
}

function directLinksOf({direct, listen}: PartyConfig): ServerLinks {
  return {
    toC2:
      typeof direct === 'string' ? socketConnector(hostPort('direct', direct), 'c2') : direct && portConnector(direct),
    fromC1: typeof listen === 'string' ? socketAcceptor(hostPort('listen', listen)) : listen && portAcceptor(listen),
  }
}

export async function withEndpoint<Result>(
  config: PartyConfig,
  act: (endpoint: Endpoint) => Promise<Result>,
): Promise<Result> {
  const {endpoint, nats} = await openEndpoint(config)
  try {
    return await act(endpoint)
  } finally {
    await nats?.close()
  }
}

async function connect({deployment, keyring}: Enrolment, config: PartyConfig): Promise<NatsTransport> {
  const {broker: url, id: namespace} = deployment
  if (url === undefined) throw new InputError('This deployment names no broker, so each party needs a transport.')
  const {NatsTransport} = await import('../../src/net/transport/nats.js')
  return NatsTransport.connect({
    url,
    namespace,
    address: addressOf(keyring.card, deployment),
    nkeySeed: keyring.brokerSeed,
    credsFile: config.brokerCreds,
    caFile: config.brokerCa,
    certFile: config.brokerCert,
    keyFile: config.brokerKey,
    tlsFirst: config.brokerTlsFirst,
    onWarning: config.onWarning ?? emitWarning,
  })
}
