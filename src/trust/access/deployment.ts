/** A deployment names its founding owner, its two servers and their broker. Every party pins it. */
import {z} from 'zod'
import {cardShape, haveOneName, type Card, type Role} from './card.js'
import {blob, id, isSignedBy, signature} from '../../base/document.js'
import {FORMAT} from './formats.js'

export const SAFE_KEY_BITS = 2048

/** Beside the founder. */
export const MAX_ADMITTED = 100

export const keyIdShape = z.string().max(100)

export const cardOf = (role: Role) => cardShape.refine(card => card.role === role)

export const deploymentShape = z
  .strictObject({
    format: z.literal('skyline/deployment'),
    version: z.literal([1, FORMAT]),
    /** Also the namespace of its subjects, so that deployments can share a broker. */
    id,
    /** Absent where the parties bring a transport of their own. */
    broker: z.string().max(1000).optional(),
    /** How often the owner has changed it. Absent until the first time. */
    revision: z.int().positive().optional(),
    /** The founder. */
    owner: cardOf('owner'),
    c1: cardOf('c1'),
    c2: cardOf('c2'),
    /** The length of Paillier keys. Version 1 also names the first key. */
    paillier: z.strictObject({
      keyId: keyIdShape.optional(),
      bits: z.int().positive(),
      publicKey: blob(4096).optional(),
    }),
    signature,
  })
  .refine(deployment => isSignedBy(deployment.owner.identityKey, deployment))

export type Deployment = z.infer<typeof deploymentShape>

/** The founder's leave for another owner to use the deployment. It gives the founder no hold on what that owner stores. */
export const admissionShape = z.strictObject({
  format: z.literal('skyline/admission'),
  version: z.literal(FORMAT),
  deployment: id,
  owner: cardOf('owner'),
  signature,
})
export type Admission = z.infer<typeof admissionShape>

interface Signed {
  readonly deployment: string
  readonly signature: string
}

/** An access list, a manifest or a joint table. Those of any owner but the founder carry that owner's admission. */
interface Owned extends Signed {
  readonly admission?: Admission | undefined
}

/** Whether this owner signed `document`, and for this deployment. */
export function isIssuedBy(deployment: Deployment, document: Signed, owner: Card = deployment.owner): boolean {
  return document.deployment === deployment.id && isSignedBy(owner.identityKey, document)
}

/** The founder cannot admit itself, under another's name, nor another under its own. */
export function isSound(deployment: Deployment, admission: Admission): boolean {
  const {owner} = admission
  const isAnother = roleOf(deployment, owner.identityKey) === 'client' && !haveOneName(owner, deployment.owner)
  return isAnother && isIssuedBy(deployment, admission)
}

/** The owner whose document this claims to be. */
export const ownerOf = (deployment: Deployment, {admission}: Pick<Owned, 'admission'>): Card =>
  admission?.owner ?? deployment.owner

/** The same, if the claim is true and the founder has admitted that owner. */
export function issuerOf(deployment: Deployment, document: Owned): Card | undefined {
  const owner = ownerOf(deployment, document)
  const isAdmitted = !document.admission || isSound(deployment, document.admission)
  return isAdmitted && isIssuedBy(deployment, document, owner) ? owner : undefined
}

export const isFounder = (deployment: Deployment, {identityKey}: Pick<Card, 'identityKey'>): boolean =>
  identityKey === deployment.owner.identityKey

/** Whoever is not the founder or a server is a client, unless the servers know of its admission. */
export function roleOf(deployment: Deployment, identityKey: string): Role {
  return (['owner', 'c1', 'c2'] as const).find(role => deployment[role].identityKey === identityKey) ?? 'client'
}
