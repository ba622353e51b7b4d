/** A table as C1 offers it to a client, checked against the owner's signatures and opened with the client's key. */
import {isIssuedBy} from '../../trust/access/deployment.js'
import {hashOfBytes, toBytes} from '../../base/document.js'
import {openSchema} from '../../trust/access/sealed-schema.js'
import {KEY_BYTES} from '../../mpc/crypto/sealing-key.js'
import {UnavailableError} from '../../base/errors.js'
import type {Schema} from '../../table/schema.js'
import type {Wire} from '../../net/channel/wire.js'
import type {Enrolment} from '../../trust/homes/enrolment.js'
import {CLIENT_TO_C1, DESCRIPTIONS, type TableDescription} from '../messages.js'

export interface GrantedTable extends Readonly<Omit<TableDescription, 'schema'>> {
  /** Of the granted columns alone. */
  readonly schema: Schema
  readonly schemaKey: Uint8Array
}

/** The one table of that name, or with no name all that the client may query. */
export async function fetchGrantedTables(client: Enrolment, c1: Wire, table?: string): Promise<GrantedTable[]> {
  await CLIENT_TO_C1.send(c1, {type: 'describe', table})
  const descriptions = await DESCRIPTIONS.receive(c1)
  if (table !== undefined && descriptions[0]?.manifest.table !== table) throw notAsSigned()
  return descriptions.map(description => open(client, description))
}

function open({deployment, keyring}: Enrolment, description: TableDescription): GrantedTable {
  const {manifest, grant} = description
  const sealed = toBytes(description.schema)
  const genuine = isIssuedBy(deployment, manifest) && isIssuedBy(deployment, grant)
  const isNamed = hashOfBytes(sealed) === (grant.view ?? manifest).schema
  if (!genuine || grant.tableId !== manifest.tableId || !isNamed) throw notAsSigned()
  const keys = keyring.open(toBytes(grant.schemaKey))
  // In format 1 one key serves for both the codes and the schema.
  const schema = keys && openSchema(keys.subarray(-KEY_BYTES), manifest, sealed)
  if (!schema) throw notAsSigned()
  return {...description, schema, schemaKey: keys.subarray(0, KEY_BYTES)}
}

const notAsSigned = () => new UnavailableError('C1 described a table otherwise than the owner signed it.', 'c1')
