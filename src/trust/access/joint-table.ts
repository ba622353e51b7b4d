/**
 * A joint table is a list of parts under one set of columns. Its creator signs those columns, and names the owners that
 * may contribute. Each part carries a copy of that document, so the table outlives any one part. Nothing in it opens a part.
 */
import {z} from 'zod'
import {blob, digest, hashOf, id, signature} from '../../base/document.js'
import {MODES} from '../../search/query/modes.js'
import {nameShape} from './card.js'
import {admissionShape, cardOf, ownerOf, type Deployment} from './deployment.js'
import {FORMAT} from './formats.js'
import {sealedSchemaShape} from './sealed-schema.js'

export const MAX_PARTS = 16

export const jointTableShape = z.strictObject({
  format: z.literal('skyline/joint-table'),
  version: z.literal(FORMAT),
  deployment: id,
  admission: admissionShape.optional(),
  table: nameShape,
  id,
  /** Of the columns. Parts can be searched together only while they are of one revision. */
  revision: z.int().positive(),
  /** What a part allows, unless its owner says otherwise. */
  modes: z.array(z.enum(MODES)).min(1).max(MODES.length),
  /** Sealed under the members' key. */
  columns: sealedSchemaShape,
  /** The creator first. Each has the members' key sealed to its card. */
  members: z
    .array(z.strictObject({card: cardOf('owner'), key: blob(256)}))
    .min(1)
    .max(MAX_PARTS),
  signature,
})
export type JointTable = z.infer<typeof jointTableShape>

/** How a part's manifest names its joint table. */
export const jointMarkShape = z.strictObject({id: digest, revision: z.int().positive()})
export type JointMark = z.infer<typeof jointMarkShape>

/** The creator's key is in the id, so no other owner can sign a later revision. */
export function markOf(deployment: Deployment, joint: JointTable): JointMark {
  return {id: hashOf([ownerOf(deployment, joint).identityKey, joint.id, joint.table]), revision: joint.revision}
}

export const memberOf = ({members}: JointTable, identityKey: string) =>
  members.find(({card}) => card.identityKey === identityKey)

/** Of copies of one joint table. Members are only ever added. */
export function newestOf(copies: readonly JointTable[]): JointTable | undefined {
  return copies.toSorted((a, b) => b.revision - a.revision || b.members.length - a.members.length)[0]
}
