/** Signs grants for one version of a table, each with the keys to its own view and no others. */
import {z} from 'zod'
import {decode, toBytes, toText} from '../../../base/document.js'
import {SealingKey} from '../../../mpc/crypto/sealing-key.js'
import {figureTerms} from '../../../search/kinds/figures/aggregates.js'
import {fromMillionths} from '../../../search/kinds/figures/epsilon.js'
import {sealTo} from '../../../trust/access/box.js'
import type {CatalogueEntry} from '../../../trust/access/catalogue.js'
import {isFounder} from '../../../trust/access/deployment.js'
import {FORMAT} from '../../../trust/access/formats.js'
import {countedSince, type Grant} from '../../../trust/access/grant.js'
import {paddedJson} from '../../../trust/access/sealed-schema.js'
import type {Enrolment} from '../../../trust/homes/enrolment.js'
import {openNote, openViewNote, schemaIn, type OwnersNote} from '../versions/note.js'

const aggregatesShape = z.record(z.string(), z.string())

/** A client sends C2 a grant for each part in one short request. */
const LEAST_NOTE_BYTES = 128

/** What a grant keeps when it is signed for another version. */
export interface LastingTerms extends Pick<Grant, 'number' | 'client' | 'expiresAt' | 'quota' | 'maxRows' | 'budget'> {
  readonly since: number
  /** In the owner's words, since a column's stored integers may change. */
  readonly figures?: {readonly epsilon: number; readonly aggregates: Record<string, string>} | undefined
  readonly viewId?: string | undefined
}

export class GrantSigner {
  readonly #owner: Enrolment
  readonly #entry: CatalogueEntry
  readonly #note: OwnersNote
  readonly #aggregatesKey: SealingKey

  constructor(owner: Enrolment, entry: CatalogueEntry) {
    this.#owner = owner
    this.#entry = entry
    this.#note = openNote(owner.keyring, entry)
    this.#aggregatesKey = new SealingKey(toBytes(this.#note.tableKey), 'aggregates')
  }

  /** @param grant for any version of this table */
  termsOf(grant: Grant): LastingTerms {
    const {number, client, expiresAt, quota, maxRows, budget, view, ownersNote} = grant
    const figures = grant.figures && {
      epsilon: fromMillionths(grant.figures.epsilon),
      aggregates: decode(aggregatesShape, this.#aggregatesKey.open(toBytes(ownersNote!))!)!,
    }
    return {number, since: countedSince(grant), client, expiresAt, quota, maxRows, budget, figures, viewId: view?.id}
  }

  /** @param serial of the list that will name the grant */
  sign({viewId, figures, ...terms}: LastingTerms, serial: number): Grant {
    const [{keyring, deployment}, entry] = [this.#owner, this.#entry]
    const narrow = viewId === undefined ? undefined : openViewNote(keyring, entry, viewId)
    const reached = narrow ?? this.#note
    const keys = Buffer.concat([this.#note.schemaKey, reached.viewKey ?? ''].map(toBytes))
    return keyring.sign({
      format: 'skyline/grant',
      version: FORMAT,
      deployment: deployment.id,
      owner: isFounder(deployment, keyring.card) ? undefined : keyring.card.identityKey,
      serial,
      tableId: entry.manifest.tableId,
      keyId: entry.manifest.keyId,
      ...terms,
      view: narrow?.view,
      figures: figures && figureTerms(schemaIn(entry, reached), figures),
      ownersNote: figures && toText(this.#aggregatesKey.seal(paddedJson(figures.aggregates, LEAST_NOTE_BYTES))),
      schemaKey: toText(sealTo(terms.client.sealingKey, keys)),
    })
  }
}
