/** Whether the broker and the two servers answer, as any party sees them. */
import {cardShape, type Role} from '../src/trust/access/card.js'
import {InputError, RefusedError, SkylineError, UnavailableError} from '../src/base/errors.js'
import type {Endpoint} from '../src/parties/endpoint.js'
import {FILES, FolderHome, load} from '../src/trust/homes/home.js'
import {askStatus, ownSoftware, type ServerStatus} from '../src/parties/status.js'
import {transportFailure} from '../src/net/transport/reason.js'
import {checkOptions} from '../src/base/options/check.js'
import {quote} from '../src/base/text/wording.js'
import {configOf, type PartyOptions} from './party.js'
import {openEndpoint} from './runtime/party-config.js'
import {CALL} from './call-options.js'
import {PARTY} from './party-options.js'

/** The shortest of so many round trips counts, since the first also warms both ends. */
const TRIPS = 3

export interface PartyStatus extends Omit<ServerStatus, 'version' | 'kernel'> {
  up: boolean
  version?: string | undefined
  /** The kernel with which a server extends OTs. */
  kernel?: string | undefined
  roundTripMs?: number | undefined
  /** Why it is not up. */
  error?: string | undefined
}

export interface Status {
  /** Whether all three are up, neither server refuses the other, and the store is whole. */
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
  const opened = await openEndpoint(configOf(card.role, options)).catch(unconnected)
  if ('broker' in opened) return {ok: false, self, ...opened}
  const {endpoint, nats} = opened
  try {
    const ping = () =>
      endpoint.transport.ping().then(
        () => ({version: nats?.brokerVersion}),
        (error: unknown) => Promise.reject(transportFailure(error)),
      )
    const broker = await timed(ping).catch(downBecause)
    const [c1, c2] = await Promise.all([statusOf('c1', endpoint, signal), statusOf('c2', endpoint, signal)])
    return {ok: faultsIn({broker, c1, c2}).length === 0, self, broker, c1, c2}
  } finally {
    await nats?.close()
  }
}

async function statusOf(server: 'c1' | 'c2', asker: Endpoint, signal: AbortSignal | undefined): Promise<PartyStatus> {
  const channel = await asker.dial(server, signal).catch(downBecause)
  if ('up' in channel) return channel
  return timed(() => askStatus(channel.open()))
    .then(async timing => ({...timing, ...(await askStatus(channel.open(), true))}))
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

/** The broker asks C1 about each party that its own configuration does not list. */
function unconnected(error: unknown): Pick<Status, 'broker' | 'c1' | 'c2'> {
  if (error instanceof RefusedError && error.code === 'NO_GRANT') throw error
  const isC1 = error instanceof UnavailableError && error.party === 'c1'
  const unknown = {up: false, error: `It cannot be asked without ${isC1 ? 'C1' : 'the broker'}.`}
  const down = downBecause(error)
  return isC1 ? {broker: {up: true}, c1: down, c2: unknown} : {broker: down, c1: unknown, c2: unknown}
}

/** @internal Why it is not ok, in words. */
export function faultsIn({broker, c1, c2}: Pick<Status, 'broker' | 'c1' | 'c2'>): string[] {
  if (!broker.up) return [`broker is down: ${broker.error!}`]
  const ofServers = Object.entries({C1: c1, C2: c2}).flatMap(([name, {up, error, failedCheck, storeFault}]) => [
    !up && `${name} is down: ${error!}`,
    failedCheck && `At ${failedCheck.time}: ${failedCheck.reason}`,
    storeFault && `${name} cannot use its store: ${storeFault}`,
  ])
  const ofTables = (c1.tables ?? []).flatMap(({table, owner, isLost, lostViews}) => {
    const named = `${quote(table)} of ${quote(owner)}`
    if (isLost) return `The store has lost the table ${named}, who must upload it again.`
    return lostViews.map(
      client => `The store has lost the view of ${quote(client)} on ${named}, who must grant it again.`,
    )
  })
  return [...ofServers, ...ofTables].filter(fault => typeof fault === 'string')
}

function downBecause(error: unknown): PartyStatus {
  if (!(error instanceof SkylineError) || error instanceof InputError) throw error
  return {up: false, error: error.message}
}
