/** One task at C2: the steps of the `c2Task` machine, each of which takes what the last one returned. */
import {toBytes} from '../../base/document.js'
import {RefusedError} from '../../base/errors.js'
import type {Log} from '../../base/log.js'
import type {OtSetup} from '../../mpc/crypto/ot/setup.js'
import type {ChannelStream} from '../../net/channel/channel.js'
import {Task, type TaskResult} from '../../search/engines/task.js'
import {mostRows} from '../../search/kinds/registry.js'
import {grantShards} from '../../search/shards/count.js'
import type {Sealer} from '../../search/stored/sealed-rows.js'
import {fingerprintOf} from '../../trust/access/card.js'
import type {Keyring} from '../../trust/access/keyring.js'
import {replyKeyFor, type Ticket} from '../../trust/access/ticket.js'
import {Conversation} from '../conversation.js'
import type {Charge, Ledger} from '../ledger.js'
import {ACCEPTED, type TaskRequest} from '../messages.js'
import type {PeerGuard} from '../peer-guard.js'
import {planFor} from '../task-plan.js'
import type {AllowedTask, C2Admission} from './admission.js'
import type {OpenTickets} from './open-tickets.js'
import type {PrivateKeyStore} from './private-key-store.js'

export interface C2Context {
  readonly keyring: Keyring
  readonly admission: C2Admission
  readonly tickets: OpenTickets
  readonly ledger: Ledger
  readonly keys: PrivateKeyStore
  readonly guard: PeerGuard
  readonly log: Log
}

export class C2Task extends Conversation<C2Context, TaskRequest & {readonly otSetup: Promise<OtSetup>}> {
  constructor(context: C2Context, stream: ChannelStream, request: TaskRequest, otSetup: Promise<OtSetup>) {
    const {credentials, attempt} = request
    const details = {query: credentials.query, attempt, client: fingerprintOf(credentials.client)}
    super('c2', {context, stream, request: {...request, otSetup}}, details)
  }
}

export interface AdmittedTask extends AllowedTask {
  readonly work: C2Task
}

export async function admit(work: C2Task): Promise<AdmittedTask> {
  const {guard, admission, tickets} = work.context
  await guard.refuseIfCaught()
  const allowed = await admission.admit(work.request)
  void work.ended.then(() => tickets.close(allowed.ticket))
  return {work, ...allowed}
}

export interface ChargedTask extends AdmittedTask {
  /** A task between sealed rows reads no table and releases no row, and has none. */
  readonly charge: Charge | undefined
}

/** Its own logs have the query before it does any work. */
export async function charge(admitted: AdmittedTask, signal: AbortSignal): Promise<ChargedTask> {
  const {work, ticket, parts, plan} = admitted
  const {credentials, job} = work.request
  if (job.from === 'sealedRows' && job.to === 'sealedRows') return {...admitted, charge: undefined}
  const query = {id: credentials.query, header: ticket.header, purpose: ticket.purpose, parts, plan}
  const only = job.to === 'sealedRows' ? 'dealing' : job.from === 'sealedRows' ? 'lastMerge' : undefined
  const options = {ended: work.ended, signal, rowsLeft: credentials.rowsLeft, only} as const
  return {...admitted, charge: await work.context.ledger.charge(query, options)}
}

export interface AcceptedTask extends ChargedTask {
  readonly task: Task
}

export async function accept(charged: ChargedTask, signal: AbortSignal): Promise<AcceptedTask> {
  const {work, ticket, plan, charge} = charged
  const {context, stream, request} = work
  const {credentials, job, link} = request
  const parts = []
  for (const {manifest, sealedSeed} of credentials.parts)
    parts.push(await context.keys.open(manifest, sealedSeed, signal))
  const isPartitioned = job.from !== 'table' || job.to !== 'client'
  const shards = request.shards ? grantShards(plan, isPartitioned, request.shards) : 1
  await ACCEPTED.send(stream, {rowsLeft: charge?.rowsLeft, shards})
  work.log('task accepted', {table: credentials.parts[0]!.manifest.table})
  const task = new Task({
    server: {role: 'c2', paillier: parts[0]!.paillier, sealer: sealerFor(work, ticket)},
    otSetup: await request.otSetup,
    link,
    number: stream.id,
    shards,
    wire: stream,
    plan: planFor(plan, job, charge?.rowsLeft),
    queryShare: toBytes(ticket.share),
    from: job.from === 'table' ? {parts} : {sealedRows: []},
    to: job.to,
  })
  return {...charged, task}
}

/** No row leaves before it is counted on disk. */
export async function reply({work, ticket, charge, task}: AcceptedTask, released: number, result: TaskResult) {
  if ('half' in result) {
    await charge!.settle(Math.min(released, mostRows(task.plan)))
    await work.stream.send('masked', replyKeyFor(ticket.replyKey, work.request.attempt).seal(result.half))
  }
  work.log('task done')
}

/** Bound to the ticket and to C1's id for the query, so sealed rows open in no other query. */
function sealerFor({context, request}: C2Task, ticket: Ticket): Sealer {
  const key = context.keyring.ownKey('sealed-rows', ticket.id, request.credentials.query)
  return {
    seal: plain => key.seal(plain),
    open(sealed) {
      const plain = key.open(sealed)
      if (!plain) throw new RefusedError('A partition from C1 does not belong to this query.')
      return plain
    },
  }
}
