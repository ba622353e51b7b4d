/** What the owner is told of its tables and grants, and of what a change has let out. */
import {entryOf, grantsFor, type CatalogueContents, type CatalogueEntry} from '../../trust/access/catalogue.js'
import type {Grant} from '../../trust/access/grant.js'
import type {Keyring} from '../../trust/access/keyring.js'
import {disclosureOf} from '../../search/query/modes.js'
import {count, list} from '../../base/text/wording.js'
import {loadCatalogue, type Enrolment} from '../../trust/homes/enrolment.js'
import {columnsIn, summarise, summariseGrant, type GrantSummary, type TableSummary} from '../summary.js'
import {openNote, openViewNote, schemaIn} from './versions/note.js'
import type {VersionFromTable} from './versions/upload.js'

export function tableReport(owner: Keyring, contents: CatalogueContents, entry: CatalogueEntry): TableSummary {
  const note = openNote(owner, entry)
  return {
    ...summarise(entry.manifest, columnsIn(schemaIn(entry, note)), []),
    ...(note.key !== undefined && {key: note.key}),
    grants: grantsFor(contents, entry).map(grant => grantReport(owner, entry, grant)),
  }
}

export function grantReport(owner: Keyring, entry: CatalogueEntry, grant: Grant): GrantSummary {
  const {columns, where, rows} = grant.view ? openViewNote(owner, entry, grant.view.id) : ({} as Partial<GrantSummary>)
  return {...summariseGrant(grant), ...(columns && {columns}), ...(where && {where, rows})}
}

/** What an upload would store. It goes by the owner's own copy of the catalogue. */
export async function dryRunReport(owner: Enrolment, upload: VersionFromTable): Promise<TableSummary> {
  const catalogue = await loadCatalogue(owner)
  upload.begin(catalogue)
  await upload.read(undefined)
  const {terms, table, note} = upload.rehearse()
  const entry = entryOf(catalogue, terms.table)
  const earlier = entry && tableReport(owner.keyring, catalogue!, entry)
  return {
    table: terms.table,
    version: (earlier?.version ?? 0) + 1,
    uploadedAt: new Date().toISOString(),
    engine: terms.engine,
    rows: table.rows,
    modes: terms.modes,
    minPartition: terms.minPartition,
    ...columnsIn(table),
    ...(note.key !== undefined && {key: note.key}),
    grants: earlier?.grants ?? [],
  }
}

export function noticesOnUpload({modes, figures}: TableSummary): string[] {
  const released = Object.entries(figures ?? {}).map(([name, {text}]) => `${name}: ${text}`)
  return [
    ...modes.flatMap(mode => disclosureOf(mode) ?? []),
    ...(released.length > 0 ? [`--describe shows clients ${released.join('; ')}. A range is two real cells.`] : []),
  ]
}

/** @param earlier the grant that it has replaced */
export function noticesOnGrant(table: TableSummary, grant: GrantSummary, earlier: GrantSummary | undefined): string[] {
  const {rows = table.rows, maxRows = Infinity, columns, where} = grant
  const notices = []
  if (columns ?? where) {
    const figures = where && table.figures ? ' It gets no --describe figures.' : ''
    notices.push(
      `Row numbers, the row count and the widths that this client sees are those of the whole table.${figures}`,
    )
  }
  if (where && rows === 0) notices.push('Warning: no row passes --where, so every answer will be empty.')
  if (rows > 0 && maxRows >= rows) {
    const reach = where ? `all ${count(rows, 'row')} of this grant` : `the whole table, all ${count(rows, 'row')}`
    notices.push(
      `Warning: one query can fetch ${reach}, with a deep --band or --top. Only --max-rows bounds an answer.`,
    )
  }
  const dropped = earlier ? droppedFrom(earlier, grant) : []
  if (dropped.length > 0) {
    notices.push(
      `Warning: this grant replaces an earlier one, and drops its ${dropped.join(' and its ')}. ` +
        'To move only the expiry, use "owner renew".',
    )
  }
  return notices
}

function droppedFrom(earlier: GrantSummary, {quota, maxRows = Infinity, columns, where}: GrantSummary): string[] {
  const filters = earlier.where?.filter(filter => !where?.includes(filter)) ?? []
  const isWider = earlier.columns && (columns?.some(name => !earlier.columns!.includes(name)) ?? true)
  return [
    earlier.quota !== undefined && quota === undefined && `--quota of ${earlier.quota} a day`,
    earlier.maxRows !== undefined && maxRows > earlier.maxRows && `--max-rows of ${earlier.maxRows}`,
    isWider && `limit to the --columns ${list(earlier.columns!)}`,
    filters.length > 0 && `--where ${list(filters)}`,
  ].filter(term => typeof term === 'string')
}
