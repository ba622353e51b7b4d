/** One version of a table in the clear, with the views that its grants need. */
import {randomBytes} from 'node:crypto'
import {InputError} from '../../../base/errors.js'
import {option} from '../../../base/text/option-names.js'
import {count, list, quote} from '../../../base/text/wording.js'
import {KEY_BYTES} from '../../../mpc/crypto/sealing-key.js'
import {figureTerms} from '../../../search/kinds/figures/aggregates.js'
import type {Table} from '../../../table/table.js'
import {fingerprintOf} from '../../../trust/access/card.js'
import {grantsFor, type CatalogueEntry} from '../../../trust/access/catalogue.js'
import {hasExpired, type Grant} from '../../../trust/access/grant.js'
import type {Manifest} from '../../../trust/access/manifest.js'
import {GrantSigner} from '../grants/grant-signer.js'
import {carried, plainVersionOf, select, type PlainVersion, type PlainView} from '../grants/narrowing.js'
import type {Caller, InForce} from '../in-force.js'
import {schemaKeyOf, type OpenJointTable} from '../joint.js'
import {openNote, openViewNote, schemaIn, type OwnersNote} from './note.js'

/** How many rows a change has added, replaced and erased. */
export interface RowCounts {
  readonly added: number
  readonly updated: number
  readonly erased: number
}

export const NO_ROWS: RowCounts = {added: 0, updated: 0, erased: 0}

export interface VersionDraft {
  readonly change: NonNullable<CatalogueEntry['change']>
  readonly counts: RowCounts
  /** The version that it follows. */
  readonly earlier: CatalogueEntry | undefined
  readonly terms: Pick<Manifest, 'table' | 'tableId' | 'engine' | 'modes' | 'minPartition'>
  readonly joint: OpenJointTable | undefined
  readonly table: Table
  readonly numbers: Uint32Array
  readonly keyMacs: readonly string[] | undefined
  readonly note: Pick<OwnersNote, 'options' | 'key' | 'lastRow' | 'tableKey' | 'omits' | 'erased' | 'rename'> & {
    readonly labelKey: string
  }
}

export interface EncodedVersion extends VersionDraft {
  readonly plain: PlainVersion
  /** By id. */
  readonly views: ReadonlyMap<string, PlainView>
  /** The numbers of the grants that have expired, and do not fit this version. */
  readonly dropped: ReadonlySet<number>
}

/** Throws if a grant that is in force does not fit the new version, or would mean something else in it. */
export function encodeVersion({owner, notice}: Caller, {catalogue}: InForce, draft: VersionDraft): EncodedVersion {
  const {earlier, joint, table, note} = draft
  const plain = plainVersionOf(table, joint ? schemaKeyOf(joint) : randomBytes(KEY_BYTES), note.tableKey)
  const [views, dropped] = [new Map<string, PlainView>(), new Set<number>()]
  if (!earlier) return {...draft, plain, views, dropped}

  const [grants, signer] = [grantsFor(catalogue!, earlier), new GrantSigner(owner, earlier)]
  const before = schemaIn(earlier, openNote(owner.keyring, earlier))
  const viewOf = (id: string) => {
    const narrowing = carried(openViewNote(owner.keyring, earlier, id), before, plain, draft.change)
    return views.get(id) ?? views.set(id, select(plain, narrowing)).get(id)!
  }
  for (const grant of grants) {
    try {
      const {schema} = grant.view ? viewOf(grant.view.id) : plain
      const {figures} = signer.termsOf(grant)
      if (figures) figureTerms(schema, figures)
    } catch (error) {
      if (!(error instanceof InputError)) throw error
      if (!hasExpired(grant)) {
        const cure = 'Revoke that grant first, or grant again on other terms.'
        throw new InputError(`The grant of ${holderOf(grant)} does not fit this change. ${error.message} ${cure}`)
      }
      notice(`The expired grant of ${holderOf(grant)} does not fit the new version, and is dropped.`)
      dropped.add(grant.number)
    }
  }
  for (const [id, {newValues}] of draft.counts.added + draft.counts.updated > 0 ? views : []) {
    const holders = grants.filter(grant => grant.view?.id === id && !hasExpired(grant)).map(holderOf)
    for (const {name, cells, rows} of holders.length > 0 ? newValues : []) {
      notice(
        `Withheld ${count(rows, 'row')} from ${holders.join(', ')}: column ${quote(name)} did not have ${list(cells)} ` +
          `when the filter was set. To judge such rows by the filter, grant again and repeat ${option('where')}.`,
      )
    }
  }
  return {...draft, plain, views, dropped}
}

const holderOf = ({client}: Grant) => `${quote(client.name)} (${fingerprintOf(client.identityKey)})`
