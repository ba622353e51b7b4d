/** A deployment names an owner, its two servers, its Paillier key and their broker. Every party pins it. */
import {z} from 'zod'
import {cardShape, type Role} from './card.js'
import {blob, id, isSignedBy, signedDocument} from '../../base/document.js'

export const SAFE_KEY_BITS = 2048

export const keyIdShape = z.string().max(100)

const cardOf = (role: Role) => cardShape.refine(card => card.role === role)

export const deploymentShape = signedDocument('skyline/deployment', {
  /** Also the namespace of its subjects, so that deployments can share a broker. */
  id,
  /** Absent where the parties bring a transport of their own. */
  broker: z.string().max(1000).optional(),
  /** How often the owner has changed it. Absent until the first time. */
  revision: z.int().positive().optional(),
  owner: cardOf('owner'),
  c1: cardOf('c1'),
  c2: cardOf('c2'),
  /** The first key. Once the owner has rotated it, manifests name its successors, which are as long. */
  paillier: z.strictObject({keyId: keyIdShape, bits: z.int().positive(), publicKey: blob(4096)}),
}).refine(deployment => isSignedBy(deployment.owner.identityKey, deployment))

export type Deployment = z.infer<typeof deploymentShape>

/** Whether this deployment's owner signed `document`, and for this deployment. */
export function isIssuedBy(deployment: Deployment, document: {deployment: string; signature: string}): boolean {
  return document.deployment === deployment.id && isSignedBy(deployment.owner.identityKey, document)
}

/** Whoever is not the owner or a server is a client. Only a grant entitles it to anything. */
export function roleOf(deployment: Deployment, identityKey: string): Role {
  return (['owner', 'c1', 'c2'] as const).find(role => deployment[role].identityKey === identityKey) ?? 'client'
}
