/** Signs grants for one version of a table, each with the keys to its own view and no others. */
import {sealTo} from '../../../trust/access/box.js'
import type {CatalogueEntry} from '../../../trust/access/catalogue.js'
import {toBytes, toText} from '../../../base/document.js'
import type {Grant} from '../../../trust/access/grant.js'
import type {Enrolment} from '../../../trust/homes/enrolment.js'
import {openNote, openViewNote} from '../versions/note.js'

/** What a grant keeps when it is signed again. */
export interface LastingTerms extends Pick<Grant, 'number' | 'client' | 'expiresAt' | 'quota' | 'maxRows'> {
  readonly view?: {readonly id: string} | undefined
}

/** @param serial of the list that will name the grants */
export function grantSigner({keyring, deployment}: Enrolment, entry: CatalogueEntry, serial: number) {
  const note = openNote(keyring, entry)
  return ({number, client, expiresAt, quota, maxRows, view}: LastingTerms): Grant => {
    const narrow = view && openViewNote(keyring, entry, view.id)
    const keys = Buffer.concat([note.schemaKey, (narrow ?? note).viewKey ?? ''].map(toBytes))
    return keyring.sign({
      format: 'skyline/grant',
      version: 2,
      deployment: deployment.id,
      number,
      serial,
      tableId: entry.manifest.tableId,
      keyId: entry.manifest.keyId,
      client,
      expiresAt,
      quota,
      maxRows,
      view: narrow?.view,
      schemaKey: toText(sealTo(client.sealingKey, keys)),
    })
  }
}
