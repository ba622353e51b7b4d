/** A table's schema as C1 keeps it: sealed under the table's schema key, for one version of the table. */
import {schemaShape, type Schema} from '../table/schema.js'
import {decode} from './document.js'
import type {Manifest} from './manifest.js'
import {SealingKey} from '../crypto/sealing-key.js'

type Version = Pick<Manifest, 'tableId' | 'tableVersion'>

const PAD_BYTES = 1024

/** Padded with spaces, so that its length says little about the names in it. */
export function paddedJson(value: object): Uint8Array {
  const json = Buffer.from(JSON.stringify(value))
  const padded = Buffer.alloc(Math.ceil(json.length / PAD_BYTES) * PAD_BYTES, ' ')
  json.copy(padded)
  return padded
}

export function sealSchema(schemaKey: Uint8Array, version: Version, schema: Schema): Uint8Array {
  return keyFor(schemaKey, version).seal(paddedJson(schema))
}

export function openSchema(schemaKey: Uint8Array, version: Version, sealed: Uint8Array): Schema | undefined {
  const json = keyFor(schemaKey, version).open(sealed)
  return json && decode(schemaShape, json)
}

function keyFor(schemaKey: Uint8Array, {tableId, tableVersion}: Version): SealingKey {
  return new SealingKey(schemaKey, 'schema', tableId, String(tableVersion))
}
