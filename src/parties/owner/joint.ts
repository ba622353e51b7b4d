/** A joint table as its members hold it: the columns that they share, and the key of its text codes. */
import {hkdfSync, randomBytes} from 'node:crypto'
import {hashOf, newId, toBytes, toText} from '../../base/document.js'
import {InputError, UnavailableError} from '../../base/errors.js'
import {option} from '../../base/text/option-names.js'
import {quote} from '../../base/text/wording.js'
import {KEY_BYTES} from '../../mpc/crypto/sealing-key.js'
import type {Mode} from '../../search/query/modes.js'
import {jointColumns, type Joint} from '../../table/conform.js'
import {matching} from '../../table/names.js'
import {unitName} from '../../table/values/unit.js'
import {sealTo} from '../../trust/access/box.js'
import type {Card} from '../../trust/access/card.js'
import {entryOf} from '../../trust/access/catalogue.js'
import {issuerOf} from '../../trust/access/deployment.js'
import {FORMAT} from '../../trust/access/formats.js'
import {markOf, MAX_PARTS, memberOf, newestOf, type JointTable} from '../../trust/access/joint-table.js'
import {openSchema, sealSchema} from '../../trust/access/sealed-schema.js'
import type {Enrolment} from '../../trust/homes/enrolment.js'
import type {InForce} from './in-force.js'
import type {OwnersNote} from './versions/note.js'

export interface OpenJointTable {
  readonly document: JointTable
  readonly creator: Card
  readonly columns: Joint
  readonly membersKey: Uint8Array
}

/** The fields of a column that give a stored integer its meaning. The others are each part's own. */
const SHARED = [
  'name',
  'type',
  'scale',
  'step',
  'unit',
  'measure',
  'mantissa',
  'counts',
  'zone',
  'categories',
  'code',
  'ignoreCase',
]

/** Clients get this key, and so it must not open the joint table's columns. */
export const schemaKeyOf = ({membersKey}: OpenJointTable): Uint8Array =>
  new Uint8Array(hkdfSync('sha256', membersKey, '', 'skyline/joint/text-codes', KEY_BYTES))

/** The newest copy of the joint table of that name. If this owner has a part, it is of that part's joint table. */
export function findJointTable({deployment}: Enrolment, {catalogue, jointTable}: InForce, table: string) {
  const own = entryOf(catalogue, table)
  const offered = jointTable?.table === table ? jointTable : undefined
  if (!own) return offered
  if (!own.joint || !offered) return own.joint
  return markOf(deployment, offered).id === own.manifest.joint?.id ? newestOf([own.joint, offered]) : own.joint
}

/**
 * A note without what its owner said of a unit that the joint table no longer has. `number` says of a column that its
 * plain numbers are in the joint table's unit, and that was true only of the unit of the time.
 */
export function stillTrueIn(note: OwnersNote, before: Joint, now: Joint): OwnersNote {
  const unitIn = ({columns}: Joint, own: string) => {
    const renamed = Object.entries(note.rename ?? {}).find(([name]) => matching([name], own).length > 0)?.[1]
    return columns
      .filter(({name}) => matching([name], renamed ?? own).length > 0)
      .map(unitName)
      .join()
  }
  const number = note.options.number?.filter(own => unitIn(before, own) === unitIn(now, own))
  return {...note, options: {...note.options, number}}
}

export function openJointTable({keyring, deployment}: Enrolment, document: JointTable): OpenJointTable {
  const [creator, member] = [issuerOf(deployment, document), memberOf(document, keyring.card.identityKey)]
  const membersKey = member && keyring.open(toBytes(member.key))
  const columns =
    membersKey?.length === KEY_BYTES && openSchema(membersKey, versionOf(document), toBytes(document.columns))
  if (creator && columns) return {document, creator, columns, membersKey}
  throw new UnavailableError(
    `C1's copy of the joint table ${quote(document.table)} is not as its creator signed it.`,
    'c1',
  )
}

interface Definition {
  readonly table: string
  readonly columns: Joint
  readonly modes: Mode[]
  readonly invited: readonly Card[]
}

/** Signs a joint table, or the next copy of one that this owner has created. Members are only ever added. */
export function defineJointTable(
  {keyring, deployment}: Enrolment,
  {admission}: InForce,
  {table, columns, modes, invited}: Definition,
  earlier?: OpenJointTable,
): OpenJointTable {
  const all = [keyring.card, ...(earlier?.document.members.map(({card}) => card) ?? []), ...invited]
  const cards = [...new Map(all.map(card => [card.identityKey, card])).values()]
  if (cards.length > MAX_PARTS) throw new InputError(`A joint table has at most ${MAX_PARTS} owners.`)
  if (cards.length === 1) throw new InputError(`${option('with')} must name another owner than this one.`)

  const membersKey = earlier?.membersKey ?? randomBytes(KEY_BYTES)
  const isSame = earlier && meaningOf(earlier.columns) === meaningOf(columns)
  const version = {id: earlier?.document.id ?? newId(), revision: (earlier?.document.revision ?? 0) + (isSame ? 0 : 1)}
  const shared = isSame ? earlier.columns : jointColumns(columns)
  const document = keyring.sign({
    format: 'skyline/joint-table',
    version: FORMAT,
    deployment: deployment.id,
    admission,
    table,
    ...version,
    modes,
    columns: toText(sealSchema(membersKey, versionOf(version), {version: FORMAT, ...shared, missing: []})),
    members: cards.map(card => ({card, key: toText(sealTo(card.sealingKey, membersKey))})),
  })
  return {document, creator: keyring.card, columns: shared, membersKey}
}

const versionOf = ({id, revision}: Pick<JointTable, 'id' | 'revision'>) => ({tableId: id, tableVersion: revision})

const meaningOf = ({columns}: Joint) =>
  hashOf(columns.map(column => Object.fromEntries(Object.entries(column).filter(([field]) => SHARED.includes(field)))))
