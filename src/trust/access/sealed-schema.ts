/** A table's schema as C1 keeps it: sealed under the key of one view of one version of the table. */
import {schemaShape, type Schema} from '../../table/schema.js'
import {blob, decode} from '../../base/document.js'
import {SealingKey} from '../../mpc/crypto/sealing-key.js'

interface Version {
  readonly tableId: string
  readonly tableVersion: number
}

/** Padding may double a schema or a note of 4 MB. */
export const sealedSchemaShape = blob(9 * 2 ** 20)

const PAD_BYTES = 1024

/** Padded with spaces to a power of two, so that its length says little about the names and figures in it. */
export function paddedJson(value: object, least = PAD_BYTES): Uint8Array {
  const json = Buffer.from(JSON.stringify(value))
  const padded = Buffer.alloc(Math.max(least, 2 ** Math.ceil(Math.log2(json.length))), ' ')
  json.copy(padded)
  return padded
}

export function sealSchema(viewKey: Uint8Array, version: Version, schema: Schema): Uint8Array {
  return keyFor(viewKey, version).seal(paddedJson(schema))
}

export function openSchema(viewKey: Uint8Array, version: Version, sealed: Uint8Array): Schema | undefined {
  const json = keyFor(viewKey, version).open(sealed)
  return json && decode(schemaShape, json)
}

function keyFor(viewKey: Uint8Array, {tableId, tableVersion}: Version): SealingKey {
  return new SealingKey(viewKey, 'schema', tableId, String(tableVersion))
}
