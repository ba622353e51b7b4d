/** Tables as C1 offers them to a client, part by part, checked against the owners' signatures and opened with the client's key. */
import {notAsSigned, openPart, type GrantedPart} from '../../trust/access/granted-part.js'
import {checkSameTable} from '../../trust/access/parts.js'
import type {Wire} from '../../net/channel/wire.js'
import type {Enrolment} from '../../trust/homes/enrolment.js'
import {CLIENT_TO_C1, DESCRIPTIONS, type PartDescription} from '../messages.js'

/** A table of one owner, or one owner's part of a joint table. */
export interface GrantedTable extends GrantedPart, Pick<PartDescription, 'owners' | 'spent'> {}

/** The parts of the table of that name, or of the owners named in `from`. With no name, all that the client may query. */
export async function fetchGrantedTables(
  client: Enrolment,
  c1: Wire,
  table?: string,
  from?: string[],
): Promise<GrantedTable[]> {
  await CLIENT_TO_C1.send(c1, {type: 'describe', table, from})
  const descriptions = await DESCRIPTIONS.receive(c1)
  const parts = descriptions.map(({owners, spent, ...signed}) => ({
    ...openPart(client, signed),
    owners,
    spent,
  }))
  if (table === undefined) return parts

  const manifests = parts.map(({manifest}) => manifest)
  const [wanted, found] = [new Set(from?.length ? from : parts[0]?.owners), new Set(parts.map(({owner}) => owner.name))]
  const isAsAsked = found.size > 0 && found.size === wanted.size && [...wanted].every(name => found.has(name))
  if (!isAsAsked || manifests.some(manifest => manifest.table !== table)) throw notAsSigned()
  checkSameTable(client.deployment, manifests)
  return parts
}

/** The parts of each table together. */
export function byTable(parts: readonly GrantedTable[]): GrantedTable[][] {
  const names = [...new Set(parts.map(({manifest}) => manifest.table))]
  return names.map(name => parts.filter(({manifest}) => manifest.table === name))
}
