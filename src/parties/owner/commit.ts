/** The steps by which a change comes into force: at C1, then in the owner's home, then at C2. */
import {hashOf} from '../../base/document.js'
import {SkylineError, UnavailableError} from '../../base/errors.js'
import {release} from '../../base/release.js'
import type {Channel, ChannelStream} from '../../net/channel/channel.js'
import {
  contentsOf,
  entryOf,
  isAuthentic,
  serialOf,
  signCatalogue,
  type Catalogue,
} from '../../trust/access/catalogue.js'
import {isFounder, isIssuedBy, ownerOf} from '../../trust/access/deployment.js'
import {inStoreOrder} from '../../trust/access/manifest.js'
import {partsOf} from '../../trust/access/storage-key.js'
import {DiskError} from '../../trust/homes/disk-error.js'
import {loadCatalogue} from '../../trust/homes/enrolment.js'
import {FILES, save} from '../../trust/homes/home.js'
import type {Endpoint} from '../endpoint.js'
import {ACK} from '../messages.js'
import type {Change} from './changes.js'
import type {Caller, InForce} from './in-force.js'
import {destroyEarlierKeys, keyForC2} from './keys.js'
import {C1_STANDING, C2_STANDING, CATALOGUE, COMMITTED, DELIVERY, OWNER_TO_C1, OWNER_TO_C2} from './messages.js'
import type {RowCounts} from './versions/draft.js'
import type {Encrypted} from './versions/encrypt.js'

/** Once a change is in force, or may be, the owner does not wait long for a server. */
const PATIENCE_MS = 5000

/** One command of the owner's. */
export interface Call extends Caller {
  readonly owner: Endpoint
  readonly threads: number
  /** Whoever runs the command closes these. */
  readonly channels: Set<Channel>
}

export interface Prepared {
  readonly call: Call
  /** None, only to bring the owner and C1 to the same catalogue. */
  readonly change?: Change | undefined
  /** The table about which C1 is to say whether it is joint. */
  readonly table?: string | undefined
  readonly encrypted?: Encrypted | undefined
  readonly counts?: RowCounts | undefined
}

export interface Connected extends Prepared {
  readonly stream: ChannelStream
}

export interface Signed extends Connected {
  readonly atC1: InForce
  /** The newest before the change, and after it. */
  readonly before: Catalogue | undefined
  readonly next: Catalogue | undefined
}

export interface Committed extends Pick<Prepared, 'call' | 'counts'> {
  readonly inForce: InForce
  readonly hasChanged: boolean
  /** Whether it has ended a grant or removed rows for good, and C2 has not heard so. */
  readonly isOutstanding: boolean
}

export async function connect(prepared: Prepared, signal: AbortSignal): Promise<Connected> {
  const {owner, channels} = prepared.call
  const channel = await owner.dial('c1', signal)
  channels.add(channel)
  const stream = owner.open(channel)
  await OWNER_TO_C1.send(stream, {type: 'amend', delivers: prepared.encrypted !== undefined, table: prepared.table})
  return {...prepared, stream}
}

export async function store({encrypted, ...connected}: Connected): Promise<Connected> {
  const [{stream}, {delivery, streams}] = [connected, encrypted!]
  await DELIVERY.send(stream, delivery)
  for (const {name, bytes} of delivery.sets.flatMap(set => inStoreOrder(set.streams))) {
    for (const part of partsOf(bytes)) await stream.send('stream', streams.get(name)!.subarray(...part))
  }
  await ACK.receive(stream)
  // Under `run` this thread then idles, and would not collect them before the servers load their copies.
  for (const sent of streams.values()) if ('buffer' in sent && sent.length === sent.buffer.byteLength) release(sent)
  return connected
}

/** Builds on the newer of C1's catalogue and the owner's own, since either may have been restored from a back-up. */
export async function sign(connected: Connected): Promise<Signed> {
  const {
    call: {owner},
    stream,
    change,
  } = connected
  const atC1 = await receiveStanding(owner, stream)
  const own = await loadCatalogue(owner)
  const before = serialOf(own) > serialOf(atC1.catalogue) ? own : atC1.catalogue
  const [unchanged, serial] = [{...connected, atC1, before, next: before}, serialOf(before) + 1]
  try {
    const contents = change?.(contentsOf(before), serial)
    return contents
      ? {...unchanged, next: signCatalogue(owner, {serial, admission: atC1.admission}, contents)}
      : unchanged
  } catch (error) {
    // "There is no such grant" must be true at C1 too.
    if (before !== atC1.catalogue) await commit(unchanged)
    throw error
  }
}

/** The owner's copy changes only after C1's, so a command that C1 never heard takes no effect later. */
export async function commit({call, counts, stream, atC1, before, next}: Signed): Promise<Committed> {
  const sent = next && serialOf(next) > serialOf(atC1.catalogue) ? next : null
  const {isSwept} = await CATALOGUE.send(stream, sent)
    .then(() => COMMITTED.receive(stream))
    .catch((error: unknown) => confirmOtherwise(call.owner, next === before ? undefined : next, error))
  await hangUp(call)
  if (!isSwept) {
    call.notice(
      "C1 has yet to remove from the broker's store, or from its home, all that is out of force. It keeps trying, and " +
        '"skyline owner list" says so until it has succeeded.',
    )
  }
  if (next) await keep(call, next)
  const hasChanged = next !== before
  const revisionIn = (catalogue: Catalogue | undefined, table: string) =>
    entryOf(catalogue, table)?.manifest.joint?.revision
  const behind = atC1.behind.filter(table => revisionIn(next, table) === revisionIn(before, table))
  return {
    call,
    counts,
    inForce: {...atC1, catalogue: next, behind},
    hasChanged,
    isOutstanding: hasChanged && withdraws(before, next!),
  }
}

/** Never fails, since the change is in force. */
export async function tellC2(committed: Committed, signal: AbortSignal): Promise<Committed> {
  const {
    call: {owner, notice},
    inForce: {catalogue},
    hasChanged,
  } = committed
  if (!catalogue) return committed
  try {
    const {serial, list} = await impatiently('c2', patience =>
      callC2(owner, catalogue, AbortSignal.any([signal, patience])),
    )
    // Another command may have brought C2 a newer list meanwhile, and then C1 has that one too.
    const isLater = async () => serial > serialOf(catalogue) && serial <= serialOf(await catalogueAtC1(owner, signal))
    if (list === hashOf(catalogue.list) || (await isLater())) return {...committed, isOutstanding: false}
    notice(
      'C2 holds an access list that neither the owner nor C1 has, and refuses new grants. Both homes have been restored ' +
        "from back-ups. Stop C2's replicas, delete this owner's access list from their homes, and repeat the lost changes.",
    )
  } catch (error) {
    if (!(error instanceof SkylineError)) throw error
    notice(
      `${hasChanged ? 'This is in force at C1, but C2 has not been told' : 'C2 may lack the newest change'}. ` +
        `${error.message} Until C2 has it, a restore of C1's home could undo it. Run "skyline owner list" once C2 is back.`,
    )
  }
  return committed
}

/** Brings C2 the newest list, and whichever of its keys C2 lacks. */
export function callC2(owner: Endpoint, catalogue: Catalogue | undefined, signal: AbortSignal) {
  return owner.call('c2', signal, async stream => {
    await OWNER_TO_C2.send(stream, {type: 'list', list: catalogue?.list ?? null})
    const standing = await C2_STANDING.receive(stream)
    for (const keyId of standing.lacks)
      await stream.send('key', (await keyForC2(owner, catalogue, keyId)) ?? new Uint8Array())
    await ACK.receive(stream)
    return standing
  })
}

export async function hangUp({channels}: Call): Promise<void> {
  const open = [...channels]
  channels.clear()
  await Promise.all(open.map(channel => channel.close()))
}

async function receiveStanding({deployment, keyring: {card}}: Endpoint, stream: ChannelStream): Promise<InForce> {
  const standing = await C1_STANDING.receive(stream)
  const {catalogue, admission} = standing
  const isOwn = (owner: {identityKey: string}) => owner.identityKey === card.identityKey
  const isAdmitted = admission
    ? isOwn(admission.owner) && isIssuedBy(deployment, admission)
    : isFounder(deployment, card)
  if (
    isAdmitted &&
    (!catalogue || (isAuthentic(deployment, catalogue) && isOwn(ownerOf(deployment, catalogue.list))))
  ) {
    return standing
  }
  throw new UnavailableError("C1's catalogue is not as the owner signed it.", 'c1')
}

function catalogueAtC1(owner: Endpoint, signal: AbortSignal): Promise<Catalogue | undefined> {
  return owner.call('c1', signal, async stream => {
    await OWNER_TO_C1.send(stream, {type: 'catalogue'})
    return (await receiveStanding(owner, stream)).catalogue
  })
}

/** C1's acknowledgement did not arrive, though the change may have. Only if C1 has it does this resolve. */
async function confirmOtherwise(owner: Endpoint, sent: Catalogue | undefined, error: unknown) {
  if (!sent || !(error instanceof UnavailableError)) throw error
  const atC1 = await impatiently('c1', signal => catalogueAtC1(owner, signal)).catch(() => null)
  if (atC1?.list.signature === sent.list.signature) return {isSwept: true}
  if (atC1 !== null && serialOf(atC1) <= serialOf(sent)) throw error
  const advice = 'The change may be in force: see "skyline owner list" before you repeat it.'
  throw new UnavailableError(`${error.message} ${advice}`, error.party, {code: error.code})
}

/** The change is in force whether or not this succeeds. */
async function keep({owner, notice}: Call, catalogue: Catalogue): Promise<void> {
  try {
    if (serialOf(catalogue) > serialOf(await loadCatalogue(owner))) await save(owner.home, FILES.catalogue, catalogue)
    await destroyEarlierKeys(owner, catalogue)
  } catch (error) {
    if (!(error instanceof DiskError)) throw error
    notice(`${error.message} C1 has all that is in force, so repeat nothing. Mend that, and run "skyline owner list".`)
  }
}

/** Whether a grant, a table or erased rows would come back with the catalogue before. */
function withdraws(before: Catalogue | undefined, next: Catalogue): boolean {
  const numbers = new Set(next.grants.map(({number}) => number))
  const isErased = ({manifest: {tableId, signature}}: Catalogue['tables'][number]) => {
    const now = next.tables.find(({manifest}) => manifest.tableId === tableId)
    return !now || (now.change === 'erase' && now.manifest.signature !== signature)
  }
  return (
    before !== undefined && (before.grants.some(({number}) => !numbers.has(number)) || before.tables.some(isErased))
  )
}

async function impatiently<Result>(
  server: 'c1' | 'c2',
  ask: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const patience = new AbortController()
  const silence = new UnavailableError(`${server.toUpperCase()} did not answer.`, server)
  const timer = setTimeout(() => patience.abort(silence), PATIENCE_MS)
  return ask(patience.signal).finally(() => clearTimeout(timer))
}
