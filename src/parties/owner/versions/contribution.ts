/** An upload to a joint table: the first, whose file gives it its columns, or one that must fit them. */
import {InputError, RefusedError} from '../../../base/errors.js'
import {option} from '../../../base/text/option-names.js'
import {quote} from '../../../base/text/wording.js'
import type {EngineName} from '../../../search/query/choices.js'
import type {Mode} from '../../../search/query/modes.js'
import {asJoint, conformTable, readPart, type Joint} from '../../../table/conform.js'
import {matching} from '../../../table/names.js'
import {checkedOptions, declaredNames, type TableOptions} from '../../../table/options.js'
import {readTable, type TableSource} from '../../../table/read.js'
import {fingerprintOf, type Card} from '../../../trust/access/card.js'
import {entryOf} from '../../../trust/access/catalogue.js'
import type {Enrolment} from '../../../trust/homes/enrolment.js'
import type {Caller, InForce} from '../in-force.js'
import {defineJointTable, findJointTable, openJointTable, type OpenJointTable} from '../joint.js'
import type {UploadTerms} from '../options.js'
import {sayAgain, union, type Reading} from './carry-over.js'
import type {OwnersNote} from './note.js'

const JOINT_MODES: readonly Mode[] = ['fssp', 'pruned']

interface Settled {
  readonly table: string
  readonly engine: EngineName
  readonly modes: Mode[]
}

interface JointReading extends Reading {
  readonly joint: OpenJointTable | undefined
}

/** The joint table to which an upload goes, unless it makes one or is for an ordinary table. */
export function existingJointTable(
  owner: Enrolment,
  inForce: InForce,
  {terms: {table}, isContribution}: {terms: UploadTerms; isContribution: boolean},
): OpenJointTable | undefined {
  const document = findJointTable(owner, inForce, table)
  if (!document && isContribution) {
    throw new RefusedError(`There is no joint table ${quote(table)}, or its creator has not invited this owner.`)
  }
  if (document && !isContribution && !entryOf(inForce.catalogue, table)) {
    throw new InputError(`Table ${quote(table)} is a joint table. Store this owner's part with "owner contribute".`)
  }
  return document && openJointTable(owner, document)
}

/** Makes a joint table of a file's columns, if any owner is invited. */
export function foundJointTable(
  owner: Enrolment,
  inForce: InForce,
  reading: Reading,
  terms: Settled & {readonly invited: readonly Card[]},
): JointReading {
  if (terms.invited.length === 0) return {...reading, joint: undefined}
  checkJointTerms(terms)
  const table = asJoint(reading.table, reading.options)
  const joint = defineJointTable(owner, inForce, {...terms, columns: table})
  return {...reading, joint, table: conformTable(table, joint.columns, reading.options)}
}

interface Contribution {
  readonly file: TableSource
  readonly terms: UploadTerms & Settled
  readonly invited: readonly Card[]
  readonly isContribution: boolean
  readonly existing: OpenJointTable
  /** The note on this owner's earlier part. */
  readonly was: OwnersNote | undefined
}

/** By uploading again, the creator can invite more owners, and declare a column otherwise. */
export async function readContribution(
  {owner, notice}: Caller,
  inForce: InForce,
  {file, terms, invited, isContribution, existing, was}: Contribution,
): Promise<JointReading> {
  const {creator} = existing
  const mayDefine = !isContribution && creator.identityKey === owner.keyring.card.identityKey
  checkJointTerms(terms)
  if (terms.columns) throw new InputError(`A joint table keeps its columns, so ${option('columns')} cannot be given.`)
  if (invited.length > 0 && !mayDefine) {
    throw new RefusedError(
      `Only ${quote(creator.name)}, which created table ${quote(terms.table)}, can invite an owner.`,
    )
  }
  if (!was) notice(`The joint table is that of ${quote(creator.name)}, ${fingerprintOf(creator.identityKey)}.`)

  const given = {options: checkedOptions(terms), rename: terms.rename}
  const {options, rename} = was ? await sayAgain(file, given, was) : given
  const columns = mayDefine && (await redeclared(existing.columns, file, options, given.options))
  const joint = columns ? defineJointTable(owner, inForce, {...terms, columns, invited}, existing) : existing
  if (joint.document.revision > existing.document.revision) {
    notice('The columns have changed. Each other owner\'s part follows with its next command, such as "owner list".')
  }
  const table = await readPart(file, options, joint.columns, rename)
  return {
    joint,
    table,
    rename: {...was?.rename, ...rename},
    options: {...options, omit: union(was?.options.omit, options.omit)},
  }
}

/** The joint table's columns, with those that `given` declares taken from this file. */
async function redeclared(joint: Joint, file: TableSource, options: TableOptions, given: TableOptions): Promise<Joint> {
  const declared = declaredNames(given)
  const columns = joint.columns
    .filter(({name, type}) => matching(declared, name).length > 0 || (type === 'date' && given.zone !== undefined))
    .map(({name}) => name)
  if (columns.length === 0) return joint
  const own = asJoint(await readTable(file, {...options, columns}, {names: joint.names}), options).columns
  const names = own.map(({name}) => name)
  return {
    names: joint.names,
    columns: joint.columns.map(model => ({...(own[matching(names, model.name)[0] ?? -1] ?? model), name: model.name})),
  }
}

function checkJointTerms({engine, modes}: Settled): void {
  if (engine !== 'shares') throw new InputError(`A joint table works only with ${option('engine', 'shares')}.`)
  if (modes.every(mode => JOINT_MODES.includes(mode))) return
  throw new InputError(`For a joint table, ${option('allow')} can name only ${JOINT_MODES.join(' and ')}.`)
}
