/** Makes the connection to a NATS broker, and says why if it cannot. */
import {readFile} from 'node:fs/promises'
import {checkServerIdentity, createSecureContext, type PeerCertificate} from 'node:tls'
import {
  AuthorizationError,
  connect,
  TimeoutError,
  UserAuthenticationExpiredError,
  type Authenticator,
  type ConnectionOptions,
  type NatsConnection,
} from '@nats-io/transport-node'
import {InputError, RefusedError, UnavailableError, type SkylineError} from '../../base/errors.js'
import {option} from '../../base/text/option-names.js'
import {CALLOUT_SECONDS} from './auth-callout.js'
import {brokerServers} from './broker-url.js'
import {authenticatorOf} from './nkey.js'
import {blame} from './reason.js'
import {inboxPrefix} from './subjects.js'
import {certificateAlert, isCertificateAlert} from './tls-alert.js'

export interface NatsOptions {
  /** `nats://HOST:PORT`, or `tls://HOST:PORT` to insist on TLS. A cluster's are joined by commas. */
  url: string
  /** Keeps this deployment's subjects and streams apart from any other's on the broker. */
  namespace: string
  /** This user's address, which it asks the broker for, and under which the broker answers its requests. */
  address: string
  /** The user's secret nkey, `SU...`. */
  nkeySeed?: string | undefined
  /** A `.creds` file, used in place of `nkeySeed`. */
  credsFile?: string | undefined
  /** Insists on TLS, with a certificate from the authority in this PEM file. */
  caFile?: string | undefined
  /** PEM files of a certificate to show to the broker, and of its key. */
  certFile?: string | undefined
  keyFile?: string | undefined
  /** Starts TLS before the broker has said anything. */
  tlsFirst?: boolean | undefined
  /** Told of what is amiss, where the connection works all the same. */
  onWarning?: ((warning: string) => void) | undefined
}

export const RECONNECT_MS = 250
const CONNECT_MS = 5000
const SECOND_TRY_MS = 2000
/** Together, about as long as a dialler waits for a server that is starting or busy. */
const CALLOUT_TRIES = 3

/** The longest frame of a channel, or chunk of a blob, with its headers. */
const LEAST_MAX_PAYLOAD = 272 * 1024

export async function connectToBroker(options: NatsOptions): Promise<NatsConnection> {
  const settings = await settingsOf(options)
  const connection = await connectPatiently(settings)
    .catch((error: unknown) => {
      if (!saidNothing(error)) throw error
      return afterSilence(settings, options, error)
    })
    .catch((error: unknown) => {
      throw explain(error, options)
    })
  const limit = connection.info?.max_payload ?? Infinity
  if (limit >= LEAST_MAX_PAYLOAD) return connection
  await connection.close()
  throw payloadLimitError(limit)
}

export function payloadLimitError(limit: number): UnavailableError {
  const need = `${LEAST_MAX_PAYLOAD / 1024}KB`
  return new UnavailableError(`The broker's max_payload is ${limit} bytes, and must be at least ${need}.`, 'broker')
}

/** A broker's refusal gives no reason. One that comes only after its wait for the callout means that C1 did not answer. */
async function connectPatiently(settings: Settings): Promise<NatsConnection> {
  for (let tries = 0; tries < CALLOUT_TRIES; tries++) {
    let challengedAt = Infinity
    const noteChallenge = () => void (challengedAt = performance.now())
    try {
      return await connect({...settings, authenticator: [...settings.authenticator, noteChallenge]})
    } catch (error) {
      if (!isRefusal(error) || performance.now() - challengedAt < 900 * CALLOUT_SECONDS) throw error
    }
  }
  throw blame('c1', 'is not answering, and the broker admits this user only on its word', 'UNREACHABLE')
}

/** A broker that has waited too long for the user's signature has not refused the user. */
const isRefusal = (error: unknown) => error instanceof AuthorizationError && !/timeout/i.test(error.message)

type Settings = ConnectionOptions & {authenticator: Authenticator[]}

async function settingsOf(options: NatsOptions): Promise<Settings> {
  const servers = brokerServers(options.url)
  const identity = await tlsFilesOf(options)
  const handshakeFirst = options.tlsFirst === true
  const needsTls = handshakeFirst || (identity.ca ?? identity.cert) || servers.some(({protocol}) => protocol === 'tls:')
  return {
    servers: servers.map(server => server.host),
    name: options.address,
    inboxPrefix: inboxPrefix(options.namespace, options.address),
    authenticator: await authenticatorsOf(options),
    ...(needsTls && {tls: {...identity, handshakeFirst, ...checkingNames(servers)}}),
    timeout: CONNECT_MS,
    maxReconnectAttempts: -1,
    reconnectTimeWait: RECONNECT_MS,
    // A broker that comes back with a wrong configuration may yet be put right.
    ignoreAuthErrorAbort: true,
    // The broker is not trusted to name other hosts to connect to.
    ignoreClusterUpdates: true,
    // After two that go unanswered, it leaves a frozen broker for another.
    pingInterval: 5000,
    noAsyncTraces: true,
  }
}

/** If the broker hangs up before its greeting, the library has no error to give. */
const hungUp = (error: unknown) => error === undefined || reasonOf(error).includes('undefined error')
const saidNothing = (error: unknown) => hungUp(error) || error instanceof TimeoutError

/** A broker is silent if it is down, if it wants TLS first, or if it has refused the client's certificate. */
async function afterSilence(settings: Settings, options: NatsOptions, silence: unknown) {
  const servers = brokerServers(options.url)
  const tls = {...settings.tls, ...checkingNames(servers)}
  const signal = AbortSignal.timeout(SECOND_TRY_MS)
  const alerts = [true, false].map(handshakeFirst => certificateAlert(servers[0]!, {...tls, handshakeFirst}, signal))
  try {
    if (options.tlsFirst) throw silence
    const connection = await connect({...settings, tls: {...tls, handshakeFirst: true}, timeout: SECOND_TRY_MS})
    options.onWarning?.(
      `The broker wants the TLS handshake first. Give ${option('brokerTlsFirst')}, to connect without a wait.`,
    )
    return connection
  } catch (error) {
    if (error instanceof AuthorizationError || /cert/i.test(reasonOf(error))) throw error
    throw (await Promise.all(alerts)).find(alert => alert !== undefined) ?? silence
  }
}

function explain(cause: unknown, {url, certFile, credsFile, tlsFirst}: NatsOptions): SkylineError {
  if (cause instanceof UnavailableError) return cause
  const hosts = brokerServers(url).map(server => server.host)
  const broker = `The broker at ${hosts.join(', ')}`
  const why = reasonOf(cause)
  if (cause instanceof UserAuthenticationExpiredError)
    return new RefusedError(`${broker} says that this user has expired.`)
  if (isRefusal(cause)) {
    if (credsFile !== undefined) return new RefusedError(`${broker} does not accept the user in ${credsFile}.`)
    return new RefusedError(
      `${broker} does not admit this user: a client needs a grant, and an owner the founder's admission. ` +
        `If the broker issues .creds files, give ${option('brokerCreds')}.`,
      {code: 'NO_GRANT'},
    )
  }
  const unreachable = (message: string) => new UnavailableError(message, 'broker', {cause, code: 'UNREACHABLE'})
  if (isCertificateAlert(cause)) {
    return unreachable(
      certFile === undefined
        ? `${broker} wants a client certificate: give ${option('brokerCert')} and ${option('brokerKey')}.`
        : `${broker} does not accept the client certificate in ${certFile}.`,
    )
  }
  if (tlsFirst && /wrong version number|packet length too long/.test(why)) {
    return unreachable(`${broker} does not take the TLS handshake first: leave out ${option('brokerTlsFirst')}.`)
  }
  return unreachable(`${broker} is unreachable: ${hungUp(cause) ? CLOSED : why}.`)
}

const CLOSED = 'the connection was closed'
const reasonOf = (error: unknown) => (error instanceof Error && error.message !== '' ? error.message.trim() : CLOSED)

/** Left to itself, the library checks the certificate of a broker at an IP address against the name `localhost`. */
function checkingNames(servers: URL[]) {
  return {
    checkServerIdentity(_: string, certificate: PeerCertificate) {
      const faults = servers.map(({hostname}) => checkServerIdentity(hostname.replace(/^\[|\]$/g, ''), certificate))
      return faults.includes(undefined) ? undefined : faults[0]
    },
  }
}

async function tlsFilesOf({caFile, certFile, keyFile}: NatsOptions) {
  if ((certFile === undefined) !== (keyFile === undefined)) {
    throw new InputError(`${option('brokerCert')} and ${option('brokerKey')} go together.`)
  }
  const ca = await readIfNamed(caFile, "the broker's certificate authority")
  const cert = await readIfNamed(certFile, 'the client certificate')
  const key = await readIfNamed(keyFile, "the client certificate's key")
  try {
    if (cert !== undefined) createSecureContext({cert, key, ca: cert})
  } catch {
    throw new InputError(`${certFile!} and ${keyFile!} are not a certificate and its unencrypted key, in PEM form.`)
  }
  return {ca, cert, key}
}

/** A `.creds` file has two of these, each between lines of dashes: the user's JWT, and then its seed. */
const CREDS_BLOCK = /-{3}\s*\n\s*(\w[\w.=-]*)\s*\n\s*-{3}/g

async function authenticatorsOf({nkeySeed, credsFile}: NatsOptions): Promise<Authenticator[]> {
  const creds = await readIfNamed(credsFile, "the broker's credentials")
  if (creds !== undefined) {
    const [jwt, seed = ''] = Array.from(creds.matchAll(CREDS_BLOCK), block => block[1]!)
    const signing = authenticatorOf(seed)
    if (signing) return [nonce => ({jwt: jwt!, ...signing(nonce)})]
    throw new InputError(`${credsFile!} is not a NATS .creds file.`)
  }
  if (nkeySeed === undefined) return []
  const authenticator = authenticatorOf(nkeySeed.trim())
  if (authenticator) return [authenticator]
  throw new InputError("The key for the broker is not a user's nkey seed.")
}

async function readIfNamed(path: string | undefined, what: string): Promise<string | undefined> {
  if (path === undefined) return undefined
  return readFile(path, 'utf8').catch((cause: unknown) => {
    throw new InputError(`Cannot read ${what} from ${path}.`, {cause})
  })
}
