/** The steps of the `owner` machine up to a change that is ready to commit. Each takes what the last one returned. */
import {SkylineError} from '../../base/errors.js'
import {loadSource} from '../../table/formats/source.js'
import type {Table} from '../../table/table.js'
import {entryOf, type CatalogueEntry, type SeedKeyEntry} from '../../trust/access/catalogue.js'
import type {Change} from './changes.js'
import {callC2, commit, connect, sign, type Call, type Committed, type Prepared} from './commit.js'
import {draftView, encryptGrant, granting, needsRows, planGrant} from './grants/granting.js'
import type {GrantDraft, GrantPlan, GrantRequest} from './grants/granting.js'
import {tableIn, type InForce} from './in-force.js'
import {newSeedKey} from './keys.js'
import {LOST, OWNER_TO_C1} from './messages.js'
import type {UploadTerms} from './options.js'
import {encodeVersion, NO_ROWS, type EncodedVersion, type VersionDraft} from './versions/draft.js'
import {addingVersion, encryptVersion} from './versions/encrypt.js'
import {draftRevision, type Edit} from './versions/revision.js'
import {fetchTable, type StoredTable} from './versions/stored-table.js'
import {draftOf, draftUpload, settledTerms, type Upload} from './versions/upload.js'

export type Request =
  | {readonly type: 'change'; readonly change: Change}
  | {readonly type: 'list'}
  | {readonly type: 'download'; readonly table: string}
  | ({readonly type: 'upload'} & Upload)
  | {readonly type: 'revise'; readonly table: string; readonly edit: Edit}
  | ({readonly type: 'grant'} & GrantRequest)
  /** A table that has been read, and a grant for all of it. */
  | {readonly type: 'publish'; readonly table: Table; readonly terms: UploadTerms; readonly grant: GrantRequest}

export interface Asked {
  readonly call: Call
  readonly request: Request
}

export interface Synchronised extends Asked, Committed {
  /** The version whose rows the command needs. */
  readonly base: CatalogueEntry | undefined
  readonly grant: GrantPlan | undefined
}

export interface Fetched extends Synchronised {
  readonly stored?: StoredTable
}

export interface Drafted extends Committed {
  /** Neither is there for a file with no rows. */
  readonly version?: EncodedVersion | undefined
  readonly grant?: GrantDraft | undefined
  /** A grant for the whole of that version. */
  readonly wholeGrant?: GrantRequest | undefined
  readonly isDryRun: boolean
}

/** What the machine ends with: the rows of a download, the draft of a dry run, or what is in force after a change. */
export type Finished = Committed & Pick<Fetched, 'stored'> & Pick<Drafted, 'version'>

/** A pipe can be read only once, and a slow one must keep no channel waiting. */
export async function readFile({call, request}: Asked): Promise<Asked> {
  if (request.type === 'upload') return {call, request: {...request, file: await loadSource(request.file)}}
  if (request.type !== 'revise' || !('file' in request.edit)) return {call, request}
  return {call, request: {...request, edit: {...request.edit, file: await loadSource(request.edit.file)}}}
}

export const hasFile = ({request}: Asked): boolean =>
  request.type === 'upload' || (request.type === 'revise' && 'file' in request.edit)

export function isDryRun(request: Request): boolean {
  const asked = request.type === 'revise' ? request.edit : request
  return 'file' in asked && asked.terms.dryRun === true
}

/** A change that stores nothing is ready as it was asked for. */
export function preparedIn(last: Asked | Prepared): Prepared {
  return 'request' in last && last.request.type === 'change' ? {call: last.call, change: last.request.change} : last
}

/** Brings the owner and C1 to the same catalogue, and finds in it what the command builds on. */
export async function synchronise({call, request}: Asked, signal: AbortSignal): Promise<Synchronised> {
  const table = request.type === 'upload' ? request.terms.table : request.type === 'revise' ? request.table : undefined
  const committed = await commit(await sign(await connect({call, table}, signal)))
  const inForce = {...committed.inForce, lost: await findLost({call, request}, committed.inForce, signal)}
  const grant = request.type === 'grant' ? planGrant(call.owner, inForce, request) : undefined
  const isOfRows = request.type === 'download' || request.type === 'revise'
  const base = isOfRows
    ? tableIn(inForce.catalogue, request.table)
    : grant && needsRows(grant)
      ? grant.entry
      : undefined
  return {...committed, request, inForce, grant, base}
}

async function findLost({call, request}: Asked, {catalogue}: InForce, signal: AbortSignal) {
  const views = request.type === 'grant' && entryOf(catalogue, request.terms.table)?.views
  if (!(request.type === 'list' ? catalogue?.tables : views || [])?.length) return undefined
  try {
    return await call.owner.call('c1', signal, async stream => {
      await OWNER_TO_C1.send(stream, {type: 'lost'})
      return LOST.receive(stream)
    })
  } catch (error) {
    if (!(error instanceof SkylineError)) throw error
    call.notice(`C1 could not tell whether the broker still has every table. ${error.message}`)
    return undefined
  }
}

export async function fetchRows(synchronised: Synchronised, signal: AbortSignal): Promise<Fetched> {
  const {call, request, inForce, base} = synchronised
  const purpose = request.type === 'download' ? 'export' : 'change'
  return {
    ...synchronised,
    stored: await fetchTable(call.owner, {catalogue: inForce.catalogue!, entry: base!, purpose}, signal),
  }
}

export async function draft({request, stored, grant, ...committed}: Fetched): Promise<Drafted> {
  const {call, inForce} = committed
  const drafted = {...committed, isDryRun: isDryRun(request)}
  const encoded = (version: VersionDraft | undefined) => version && encodeVersion(call, inForce, version)
  switch (request.type) {
    case 'upload':
      return {...drafted, version: encoded(await draftUpload(call, inForce, request))}
    case 'revise':
      return {...drafted, version: encoded(await draftRevision(call, inForce, stored!, request.edit)), counts: NO_ROWS}
    case 'publish':
      return {
        ...drafted,
        version: encoded(draftOf(request.table, settledTerms(request.terms))),
        wholeGrant: request.grant,
      }
    default:
      return {...drafted, grant: stored ? draftView(call, inForce, grant!, stored) : grant}
  }
}

export const changesNothing = ({version, grant, isDryRun}: Drafted): boolean => isDryRun || !(version ?? grant)

const seedKeyIn = ({catalogue}: InForce): SeedKeyEntry | undefined => catalogue?.seedKeys?.[0]

/** Whether it is a version, and no earlier one shows that C2 has the seed key that it will be under. */
export const isKeyNew = ({version, inForce}: Drafted): boolean =>
  version !== undefined && (!version.earlier || version.earlier.manifest.keyId !== seedKeyIn(inForce)?.keyId)

/** An owner's first key follows with its first list. For that one, this only makes sure that C2 is there to take it. */
export async function deliverKey(drafted: Drafted, signal: AbortSignal): Promise<Drafted> {
  await callC2(drafted.call.owner, drafted.inForce.catalogue, signal)
  return drafted
}

export async function encrypt(
  {call, inForce, version, grant, wholeGrant}: Drafted,
  signal: AbortSignal,
): Promise<Prepared> {
  const {owner, threads} = call
  if (!version) return {call, ...(await encryptGrant(owner, grant!))}
  const {earlier, dropped, counts} = version
  const freshKey = seedKeyIn(inForce) ? undefined : newSeedKey(owner)
  const seedKey = freshKey ?? seedKeyIn(inForce)!
  const {entry, ...encrypted} = await encryptVersion(owner, version, {
    seedKey,
    admission: inForce.admission,
    threads,
    signal,
  })
  const addVersion = addingVersion(owner, {entry, earlier, dropped, freshKey})
  return {call, counts, encrypted, change: wholeGrant ? inTurn(addVersion, granting(owner, wholeGrant)) : addVersion}
}

const inTurn =
  (first: Change, second: Change): Change =>
  (contents, serial) =>
    second(first(contents, serial)!, serial)
