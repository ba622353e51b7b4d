/** Whether the broker and the two servers answer, as any party sees them. */
import {cardShape, type Role} from '../src/trust/access/card.js'
import {InputError, SkylineError} from '../src/base/errors.js'
import type {Endpoint} from '../src/parties/endpoint.js'
import {FILES, FolderHome, load} from '../src/trust/homes/home.js'
import {askStatus, ownSoftware} from '../src/parties/status.js'
import {transportFailure} from '../src/net/transport/reason.js'
import {checkOptions} from '../src/base/options/check.js'
import {configOf, type PartyOptions} from './party.js'
import {openEndpoint} from './runtime/party-config.js'
import {CALL} from './call-options.js'
import {PARTY} from './party-options.js'

/** The shortest of so many round trips counts, since the first also warms both ends. */
const TRIPS = 3

export interface PartyStatus {
  up: boolean
  version?: string | undefined
  /** The kernel with which a server extends OTs. */
  kernel?: string | undefined
  roundTripMs?: number | undefined
  /** Why it is not up. */
  error?: string | undefined
}

export interface Status {
  /** Whether all three are up. */
  ok: boolean
  /** The party that asked, and its own software. */
  self: {role: Role; version: string; kernel: string}
  broker: PartyStatus
  c1: PartyStatus
  /** Whichever replica answered. */
  c2: PartyStatus
}

/** Rejects only if the home cannot be used. A party that does not answer is part of the result. */
export async function status(given: PartyOptions & {signal?: AbortSignal | undefined}): Promise<Status> {
  const {signal, ...options} = checkOptions(given, {...PARTY, signal: CALL.signal})
  const {home} = options
  const card = await load(new FolderHome(home), FILES.card, cardShape)
  if (!card) throw new InputError(`${home} is no party's home: it has no ${FILES.card}.`)
  const self = {role: card.role, ...ownSoftware()}
  const opened = await openEndpoint(configOf(card.role, options)).catch(downBecause)
  if ('up' in opened) {
    const unknown = {up: false, error: 'It cannot be asked without the broker.'}
    return {ok: false, self, broker: opened, c1: unknown, c2: unknown}
  }
  const {endpoint, nats} = opened
  try {
    const ping = () =>
      endpoint.transport.ping().then(
        () => ({version: nats?.brokerVersion}),
        (error: unknown) => Promise.reject(transportFailure(error)),
      )
    const broker = await timed(ping).catch(downBecause)
    const [c1, c2] = await Promise.all([statusOf('c1', endpoint, signal), statusOf('c2', endpoint, signal)])
    return {ok: broker.up && c1.up && c2.up, self, broker, c1, c2}
  } finally {
    await nats?.close()
  }
}

async function statusOf(server: 'c1' | 'c2', asker: Endpoint, signal: AbortSignal | undefined): Promise<PartyStatus> {
  const channel = await asker.dial(server, signal).catch(downBecause)
  if ('up' in channel) return channel
  return timed(() => askStatus(channel.open()))
    .catch(downBecause)
    .finally(() => channel.close())
}

async function timed(ask: () => Promise<Pick<PartyStatus, 'version' | 'kernel'>>): Promise<PartyStatus> {
  let [software, shortest] = [{}, Infinity]
  for (let trip = 0; trip < TRIPS; trip++) {
    const start = performance.now()
    software = await ask()
    shortest = Math.min(shortest, performance.now() - start)
  }
  return {up: true, ...software, roundTripMs: Number(shortest.toFixed(1))}
}

function downBecause(error: unknown): PartyStatus {
  if (!(error instanceof SkylineError) || error instanceof InputError) throw error
  return {up: false, error: error.message}
}
