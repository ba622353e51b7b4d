/** Tables as C1 offers them to a client, part by part, checked against the owners' signatures and opened with the client's key. */
import {SkylineError} from '../../base/errors.js'
import {quote} from '../../base/text/wording.js'
import {ownerOf} from '../../trust/access/deployment.js'
import {notAsSigned, openPart, type GrantedPart} from '../../trust/access/granted-part.js'
import {checkSameTable} from '../../trust/access/parts.js'
import type {Wire} from '../../net/channel/wire.js'
import type {Enrolment} from '../../trust/homes/enrolment.js'
import {CLIENT_TO_C1, DESCRIPTIONS, type PartDescription} from '../messages.js'

/** A table of one owner, or one owner's part of a joint table. */
export interface GrantedTable extends GrantedPart, Pick<PartDescription, 'owners' | 'spent'> {}

/** The parts of the table of that name, or of the owners named in `from`. */
export async function fetchGrantedTables(
  client: Enrolment,
  c1: Wire,
  table: string,
  from?: string[],
): Promise<GrantedTable[]> {
  await CLIENT_TO_C1.send(c1, {type: 'describe', table, from})
  const parts = (await DESCRIPTIONS.receive(c1)).map(description => open(client, description))
  const manifests = parts.map(({manifest}) => manifest)
  const [wanted, found] = [new Set(from?.length ? from : parts[0]?.owners), new Set(parts.map(({owner}) => owner.name))]
  const isAsAsked = found.size > 0 && found.size === wanted.size && [...wanted].every(name => found.has(name))
  if (!isAsAsked || manifests.some(manifest => manifest.table !== table)) throw notAsSigned()
  checkSameTable(client.deployment, manifests)
  return parts
}

/** All that the client may query, the parts of each table together. One owner's broken part hides no other. */
export async function fetchAllGranted(
  client: Enrolment,
  c1: Wire,
  onNotice?: (notice: string) => void,
): Promise<GrantedTable[][]> {
  await CLIENT_TO_C1.send(c1, {type: 'describe'})
  const tables = new Map<string, GrantedTable[]>()
  for (const description of await DESCRIPTIONS.receive(c1)) {
    const {manifest} = description
    try {
      const part = open(client, description)
      tables.set(manifest.table, [...(tables.get(manifest.table) ?? []), part])
    } catch (error) {
      if (!(error instanceof SkylineError)) throw error
      const named = `${quote(manifest.table)} of ${quote(ownerOf(client.deployment, manifest).name)}`
      onNotice?.(`The table ${named} is left out. ${error.message}`)
    }
  }
  return [...tables.values()]
}

function open(client: Enrolment, {owners, spent, ...signed}: PartDescription): GrantedTable {
  return {...openPart(client, signed), owners, spent}
}
