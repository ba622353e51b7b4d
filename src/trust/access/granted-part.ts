/** One owner's part of a table as a client holds it: checked against that owner's signatures, and opened with the grant's keys. */
import {hashOfBytes, toBytes} from '../../base/document.js'
import {UnavailableError} from '../../base/errors.js'
import {KEY_BYTES} from '../../mpc/crypto/sealing-key.js'
import {RowTagger} from '../../search/stored/row-tags.js'
import {decodeRow} from '../../table/row.js'
import type {Schema} from '../../table/schema.js'
import type {Card} from './card.js'
import type {Deployment} from './deployment.js'
import type {Keyring} from './keyring.js'
import {isOfOldFormat, layoutOf} from './manifest.js'
import {issuerOfPart, type SignedPart} from './parts.js'
import {openSchema} from './sealed-schema.js'

export interface GrantedPart extends SignedPart {
  readonly owner: Card
  /** Of the granted columns alone. */
  readonly schema: Schema
  /** Keys the codes of text. All parts of a joint table have the same. */
  readonly schemaKey: Uint8Array
  /** None before format 3. */
  readonly tagger: RowTagger | undefined
}

export function openPart(
  {deployment, keyring}: {deployment: Deployment; keyring: Keyring},
  {manifest, grant, schema: sealedSchema}: SignedPart & {readonly schema: string},
): GrantedPart {
  const owner = issuerOfPart(deployment, {manifest, grant})
  const sealed = toBytes(sealedSchema)
  const keys = hashOfBytes(sealed) === (grant.view ?? manifest).schema && keyring.open(toBytes(grant.schemaKey))
  if (!owner || !keys) throw notAsSigned()
  // In format 1 one key serves for both the codes and the schema.
  const viewKey = keys.subarray(-KEY_BYTES)
  const schema = openSchema(viewKey, manifest, sealed)
  if (!schema) throw notAsSigned()
  const tagger = isOfOldFormat(manifest) ? undefined : new RowTagger(viewKey)
  return {owner, manifest, grant, schema, schemaKey: keys.subarray(0, KEY_BYTES), tagger}
}

export const notAsSigned = () => new UnavailableError('C1 described a table otherwise than the owner signed it.', 'c1')

/**
 * The part that a returned row is from, and its cells in the order of that part's schema. `undefined` unless an owner
 * stored just that row for this client's view. A part's rows are its own length, and whatever follows is ignored.
 */
export function openRow<Part extends GrantedPart>(
  parts: readonly Part[],
  {row, text}: {readonly row: number; readonly text: Uint8Array},
): {part: Part; cells: string[]} | undefined {
  const part = parts.find(({tagger, manifest, grant}) => {
    if (!tagger) return true
    const {textBytes} = layoutOf(manifest, grant)
    return text.length >= textBytes && tagger.isGenuine(row, text.subarray(0, textBytes))
  })
  return part && {part, cells: decodeRow(part.schema, text)}
}
