/** A table as C1 offers it to a client, checked against the owner's signatures and opened with the client's key. */
import {isIssuedBy} from '../../access/deployment.js'
import {hashOfBytes, toBytes} from '../../access/document.js'
import type {Grant} from '../../access/grant.js'
import type {Manifest} from '../../access/manifest.js'
import {openSchema} from '../../access/sealed-schema.js'
import {UnavailableError} from '../../errors.js'
import type {Schema} from '../../table/schema.js'
import type {Wire} from '../../channel/wire.js'
import type {Enrolment} from '../enrolment.js'
import {CLIENT_TO_C1, DESCRIPTIONS, type TableDescription} from '../messages.js'

export interface GrantedTable {
  readonly manifest: Manifest
  readonly grant: Grant
  readonly schema: Schema
  readonly schemaKey: Uint8Array
}

/** The one table of that name, or with no name all that the client may query. */
export async function fetchGrantedTables(client: Enrolment, c1: Wire, table?: string): Promise<GrantedTable[]> {
  await CLIENT_TO_C1.send(c1, {type: 'describe', table})
  const offers = await DESCRIPTIONS.receive(c1)
  if (table !== undefined && offers[0]?.manifest.table !== table) throw notAsSigned()
  return offers.map(offer => open(client, offer))
}

function open({deployment, keyring}: Enrolment, {manifest, grant, ...offer}: TableDescription): GrantedTable {
  const sealed = toBytes(offer.schema)
  const genuine = isIssuedBy(deployment, manifest) && isIssuedBy(deployment, grant)
  if (!genuine || grant.tableId !== manifest.tableId || hashOfBytes(sealed) !== manifest.schema) throw notAsSigned()
  const schemaKey = keyring.open(toBytes(grant.schemaKey))
  const schema = schemaKey && openSchema(schemaKey, manifest, sealed)
  if (!schema) throw notAsSigned()
  return {manifest, grant, schema, schemaKey}
}

const notAsSigned = () => new UnavailableError('C1 described a table otherwise than the owner signed it.', 'c1')
