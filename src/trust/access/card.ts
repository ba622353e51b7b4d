/** A card is a party's public identity, signed by itself. */
import {createHash} from 'node:crypto'
import {z} from 'zod'
import {bytes, isSignedBy, signedDocument, toBytes} from '../../base/document.js'

export const roleShape = z.enum(['owner', 'c1', 'c2', 'client'])
export type Role = z.infer<typeof roleShape>

/** The name of a party or a table. It goes into logs and terminals, so it holds no control character. */
export const nameShape = z.string().regex(/^[^\p{C}\p{Z}](?:[^\p{C}\p{Zl}\p{Zp}]{0,98}[^\p{C}\p{Z}])?$/u)
export const NAME_RULE = '1 to 100 printable characters, with no space at either end'

export const cardShape = signedDocument('skyline/card', {
  role: roleShape,
  name: nameShape,
  /** Ed25519: it signs documents, and proves who is at the end of a channel. */
  identityKey: bytes(32),
  /** X25519: grants seal a table's schema key to it. */
  sealingKey: bytes(32),
  /** The NKey that the broker admits. */
  brokerKey: z.string().regex(/^U[A-Z2-7]{55}$/),
}).refine(card => isSignedBy(card.identityKey, card))

export type Card = z.infer<typeof cardShape>

/** 128 bits of the identity key's hash, in groups that two people can read to each other. */
export function fingerprintOf(identityKey: string): string {
  const hex = createHash('sha256').update(toBytes(identityKey)).digest('hex')
  return hex.slice(0, 32).replace(/.{8}(?!$)/g, '$&-')
}

/** Owners are told apart by name, and letter case does not count. */
export const haveOneName = (a: Pick<Card, 'name'>, b: Pick<Card, 'name'>): boolean =>
  a.name.normalize('NFKC').toLowerCase() === b.name.normalize('NFKC').toLowerCase()
