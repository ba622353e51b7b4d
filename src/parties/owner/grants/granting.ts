/** Gives a grant. One for some of a table's columns or rows has its view stored beside the version in force. */
import {hashOf, newId, toBytes} from '../../../base/document.js'
import {InputError, UnavailableError} from '../../../base/errors.js'
import {option} from '../../../base/text/option-names.js'
import {filterText} from '../../../search/query/filter.js'
import {findName} from '../../../table/names.js'
import {tableOf} from '../../../table/retype.js'
import type {Card} from '../../../trust/access/card.js'
import {grantOf, MAX_GRANTS, setIdOf, streamSetsOf} from '../../../trust/access/catalogue.js'
import type {CatalogueContents, CatalogueEntry, ViewEntry} from '../../../trust/access/catalogue.js'
import {roleOf} from '../../../trust/access/deployment.js'
import type {Grant} from '../../../trust/access/grant.js'
import {isOfOldFormat} from '../../../trust/access/manifest.js'
import {StorageKey} from '../../../trust/access/storage-key.js'
import type {Enrolment} from '../../../trust/homes/enrolment.js'
import {changedMeanwhile, tableIn, type Caller, type InForce} from '../in-force.js'
import type {GrantTerms} from '../options.js'
import type {Encrypted} from '../versions/encrypt.js'
import {noteKeyOf, openNote, openViewNote} from '../versions/note.js'
import type {StoredTable} from '../versions/stored-table.js'
import {GrantSigner} from './grant-signer.js'
import {plainVersionOf, select, setFilters, type Narrowing, type PlainVersion, type PlainView} from './narrowing.js'
import {settle} from './terms.js'
import {encryptView} from './views.js'

export interface GrantRequest {
  readonly client: Card
  readonly terms: GrantTerms
}

/** What a grant is to reach. Without a narrowing, that is the table's own rows. */
export interface GrantPlan extends GrantRequest {
  readonly entry: CatalogueEntry
  readonly earlier: Grant | undefined
  readonly narrowing: Narrowing | undefined
  /** Filters that are given now, and so are still to be checked against the cells. */
  readonly newFilters: string[] | undefined
  /** A stored view that serves. Grants with equal narrowings share one. */
  readonly viewId: string | undefined
}

export interface GrantDraft extends GrantPlan {
  /** The view to store, and the lost ones whose place it takes. */
  readonly made?: {stored: StoredTable; plain: PlainVersion; view: PlainView; replaces: readonly string[]}
}

export function planGrant(owner: Enrolment, inForce: InForce, {client, terms}: GrantRequest): GrantPlan {
  const {keyring, deployment} = owner
  if (roleOf(deployment, client.identityKey) !== 'client')
    throw new InputError('The owner and the servers cannot be clients.')
  const entry = tableIn(inForce.catalogue, terms.table)
  const earlier = terms.reset ? undefined : grantOf(inForce.catalogue, entry, client.identityKey)
  const {maxRows} = settle(terms, {
    client,
    earlier: earlier && new GrantSigner(owner, entry).termsOf(earlier),
    serial: 1,
    rows: 0,
  })
  const was = earlier?.view && openViewNote(keyring, entry, earlier.view.id)

  const {returned} = openNote(keyring, entry)
  const positions = terms.columns?.map(name => findName(returned, name))
  const named = [...new Set(terms.where?.map(filter => (typeof filter === 'string' ? filter : filterText(filter))))]
  const newFilters = named.length > 0 ? named : undefined
  if (terms.zone !== undefined && !newFilters) throw new InputError(`${option('zone')} goes with ${option('where')}.`)
  const narrowing = {
    ...narrowingOf(was ?? {readings: []}),
    ...(positions && {columns: returned.filter((_, at) => positions.includes(at))}),
    ...(newFilters && {where: newFilters}),
    rowNumbers: (terms.rowNumbers ?? was?.rowNumbers) === true || undefined,
    figuresOnly: maxRows === 0 || undefined,
  }
  const plan = {client, terms, entry, earlier, newFilters}
  if (!(narrowing.columns ?? narrowing.where ?? narrowing.rowNumbers ?? narrowing.figuresOnly)) {
    return {...plan, narrowing: undefined, viewId: undefined}
  }
  const viewId = newFilters ? undefined : viewsLike(owner, inForce, entry, narrowing).whole[0]
  if (viewId === undefined && isOfOldFormat(entry.manifest)) {
    throw new UnavailableError(`Table "${terms.table}" can get a new view only once it has been migrated.`)
  }
  return {...plan, narrowing, viewId}
}

export const needsRows = ({narrowing, viewId}: GrantPlan): boolean => narrowing !== undefined && viewId === undefined

export function draftView({owner, notice}: Caller, inForce: InForce, plan: GrantPlan, stored: StoredTable): GrantDraft {
  const {note, schema, cells, numbers} = stored
  const table = tableOf(schema, cells, row => `stored row ${numbers[row]!}`)
  const plain = plainVersionOf(table, toBytes(note.schemaKey), note.tableKey)
  const {filters, notices = []} = plan.newFilters ? setFilters(plain, plan.newFilters, plan.terms.zone) : {}
  const view = select(plain, {...plan.narrowing!, ...filters})
  for (const told of notices) notice(told)
  const {whole, lost} = viewsLike(owner, inForce, plan.entry, view.narrowing)
  return whole.length > 0 ? {...plan, viewId: whole[0]} : {...plan, made: {stored, plain, view, replaces: lost}}
}

export async function encryptGrant(owner: Enrolment, {made, ...plan}: GrantDraft) {
  if (!made) return {change: granting(owner, plan), encrypted: undefined}
  const [{entry}, {note, writer, numbers}] = [plan, made.stored]
  const [noteKey, storageKey] = [noteKeyOf(owner.keyring, entry), new StorageKey(toBytes(note.storageKey!))]
  const version = {manifest: entry.manifest, noteKey, storageKey, labelKey: note.labelKey!, writer, numbers}
  const {entry: view, streams} = await encryptView({...version, plain: made.plain}, newId(), made.view)
  const sets = streamSetsOf({...entry, views: [view]}).slice(1)
  const encrypted: Encrypted = {delivery: {storageKey: entry.storageKey!, sets}, streams}
  const [addView, addGrant] = [
    addingView(owner, entry, view, made.replaces),
    granting(owner, {...plan, viewId: view.id}),
  ]
  return {
    change: (contents: CatalogueContents, serial: number) => addGrant(addView(contents, serial), serial),
    encrypted,
  }
}

/** Throws if another command has changed that client's grant since `earlier`, whose terms would then be lost. */
export function granting(owner: Enrolment, plan: GrantRequest & Partial<Pick<GrantPlan, 'earlier' | 'viewId'>>) {
  const {client, terms, viewId} = plan
  return (contents: CatalogueContents, serial: number): CatalogueContents => {
    const entry = tableIn(contents, terms.table)
    const current = grantOf(contents, entry, client.identityKey)
    const isViewGone = viewId !== undefined && !entry.views?.some(({id}) => id === viewId)
    if (isViewGone || (!terms.reset && current?.number !== plan.earlier?.number)) throw changedMeanwhile(terms.table)
    const others = contents.grants.filter(grant => grant !== current)
    if (others.length >= MAX_GRANTS) throw new InputError(`An owner gives at most ${MAX_GRANTS} grants. Revoke some.`)

    const signer = new GrantSigner(owner, entry)
    const isFiltered = viewId !== undefined && openViewNote(owner.keyring, entry, viewId).view.isFiltered
    const earlier = current && !terms.reset ? signer.termsOf(current) : undefined
    const settled = settle(terms, {
      client,
      earlier,
      serial,
      rows: isFiltered ? undefined : entry.manifest.segments[0].rows,
    })
    return {...contents, grants: [...others, signer.sign({...settled, viewId}, serial)]}
  }
}

/** Moves to it the grants of the views that it replaces. */
function addingView(owner: Enrolment, {manifest}: CatalogueEntry, view: ViewEntry, replaces: readonly string[]) {
  return (contents: CatalogueContents, serial: number): CatalogueContents => {
    const current = tableIn(contents, manifest.table)
    if (current.manifest.signature !== manifest.signature) throw changedMeanwhile(manifest.table)
    const entry = {...current, views: [...(current.views ?? []), view]}
    const signer = new GrantSigner(owner, entry)
    const grants = contents.grants.map(grant =>
      grant.view && replaces.includes(grant.view.id)
        ? signer.sign({...signer.termsOf(grant), viewId: view.id}, serial)
        : grant,
    )
    return {...contents, grants, tables: contents.tables.with(contents.tables.indexOf(current), entry)}
  }
}

/** The ids of the table's views with that narrowing. */
function viewsLike({keyring}: Enrolment, inForce: InForce, entry: CatalogueEntry, narrowing: Narrowing) {
  const wanted = hashOf(narrowingOf(narrowing))
  const ids = (entry.views ?? [])
    .map(({id}) => id)
    .filter(id => hashOf(narrowingOf(openViewNote(keyring, entry, id))) === wanted)
  const lost = ids.filter(id => inForce.lost?.includes(setIdOf(entry.manifest, id)))
  return {lost, whole: ids.filter(id => !lost.includes(id))}
}

function narrowingOf({columns, where, readings, markers, rowNumbers, figuresOnly}: Narrowing): Narrowing {
  return {columns, where, readings, markers, rowNumbers, figuresOnly}
}
