/** What the owner is told of its tables and grants, and of what a change has let out. */
import {option} from '../../base/text/option-names.js'
import {count} from '../../base/text/wording.js'
import {disclosureOf} from '../../search/query/modes.js'
import {fingerprintOf} from '../../trust/access/card.js'
import {grantsFor, setIdOf, type CatalogueEntry} from '../../trust/access/catalogue.js'
import type {Grant} from '../../trust/access/grant.js'
import type {JointTable} from '../../trust/access/joint-table.js'
import {isOfOldFormat} from '../../trust/access/manifest.js'
import type {Enrolment} from '../../trust/homes/enrolment.js'
import {columnsIn, summarise, summariseGrant, type GrantSummary, type TableSummary} from '../summary.js'
import {GrantSigner} from './grants/grant-signer.js'
import type {InForce} from './in-force.js'
import type {VersionDraft} from './versions/draft.js'
import {openNote, openViewNote, schemaIn} from './versions/note.js'

/** What each grant has spent, as C1 counts it. */
export type Spending = (grant: Grant) => Parameters<typeof summariseGrant>[1]

export function tableReport(owner: Enrolment, inForce: InForce, entry: CatalogueEntry, spent?: Spending): TableSummary {
  const {manifest} = entry
  const [note, signer] = [openNote(owner.keyring, entry), new GrantSigner(owner, entry)]
  const isLost = (viewId?: string) => inForce.lost?.includes(setIdOf(manifest, viewId)) === true
  const grantReport = (grant: Grant): GrantSummary => {
    const {columns, where, rows, rowNumbers} = grant.view ? openViewNote(owner.keyring, entry, grant.view.id) : {}
    const {figures} = signer.termsOf(grant)
    return {
      ...summariseGrant(grant, spent?.(grant)),
      ...(columns && {columns}),
      ...(where && {where, rows}),
      ...(rowNumbers && {rowNumbers}),
      ...(figures && {aggregates: figures.aggregates}),
      ...(grant.view && isLost(grant.view.id) && {lost: true}),
    }
  }
  return {
    ...summarise(manifest, columnsIn(schemaIn(entry, note)), []),
    ...(note.key !== undefined && {key: note.key}),
    ...ownersOf(entry.joint),
    ...(isLost() && {lost: true}),
    ...(isOfOldFormat(manifest) && {uncovered: true}),
    grants: grantsFor(inForce.catalogue!, entry).map(grantReport),
  }
}

/** What a version would be, were it stored. */
export function draftReport(owner: Enrolment, inForce: InForce, draft: VersionDraft): TableSummary {
  const {terms, table, note, earlier, joint} = draft
  return {
    table: terms.table,
    version: (earlier?.manifest.tableVersion ?? 0) + 1,
    uploadedAt: new Date().toISOString(),
    engine: terms.engine,
    rows: table.rows,
    modes: terms.modes,
    minPartition: terms.minPartition,
    ...columnsIn(table),
    ...(note.key !== undefined && {key: note.key}),
    ...ownersOf(joint?.document),
    grants: earlier ? tableReport(owner, inForce, earlier).grants : [],
  }
}

function ownersOf(joint: JointTable | undefined): Pick<TableSummary, 'owners'> {
  const owners = joint?.members.map(({card}) => ({name: card.name, fingerprint: fingerprintOf(card.identityKey)}))
  return owners ? {owners} : {}
}

export function noticesOnUpload({modes, figures}: TableSummary): string[] {
  const released = Object.entries(figures ?? {}).map(([name, {text}]) => `${name}: ${text}`)
  return [
    ...modes.flatMap(mode => disclosureOf(mode) ?? []),
    ...(released.length > 0
      ? [`${option('describe')} shows clients ${released.join('; ')}. A range is two real cells.`]
      : []),
  ]
}

export function noticesOnGrant(table: TableSummary, grant: GrantSummary): string[] {
  const {rows = table.rows, budget = Infinity, maxRows, where} = grant
  if (where && rows === 0) return [`No row passes ${option('where')}, so every answer will be empty.`]
  return [
    where && rows === table.rows && `Every row passes ${option('where')}.`,
    where && table.figures && `A filtered grant gets none of the figures of ${option('describe')}.`,
    maxRows !== 0 && rows > 0 && budget >= rows && `This grant's budget covers all of its ${count(rows, 'row')}.`,
  ].filter(notice => typeof notice === 'string')
}
