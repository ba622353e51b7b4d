/**
 * What cards, deployments, manifests, grants and lists have in common: each is readable JSON that names its format and
 * version, and is hashed and signed in one canonical form. The format's name is signed too, so no document can pass
 * for one of another kind.
 */
import {createHash, createPublicKey, randomBytes, verify, type KeyObject} from 'node:crypto'
import {z} from 'zod'

/** Binary data in base64url, of at most `most` bytes. */
export const blob = (most: number) => z.base64url().max(Math.ceil((most * 4) / 3))

/** Exactly `count` bytes in base64url, in their one spelling, so that equal bytes are equal strings. */
export const bytes = (count: number) =>
  blob(count).refine(text => toText(toBytes(text).subarray(0, count)) === text && toBytes(text).length === count)

export const toText = (data: Uint8Array) => Buffer.from(data.buffer, data.byteOffset, data.length).toString('base64url')
export const toBytes = (text: string): Uint8Array => Buffer.from(text, 'base64url')

export const digest = bytes(32)
export const count = z.int().nonnegative()
export const instant = z.iso.datetime()

/** 128 random bits. Hex, so that an id is fit for a subject or a file name. */
export const id = z.string().regex(/^[0-9a-f]{32}$/)
export const newId = () => randomBytes(16).toString('hex')

export const signature = bytes(64)

/** The shape of version 1 of a stored format. */
export function document<Format extends string, Fields extends z.ZodRawShape>(format: Format, fields: Fields) {
  return z.strictObject({format: z.literal(format), version: z.literal(1), ...fields})
}

export function signedDocument<Format extends string, Fields extends z.ZodRawShape>(format: Format, fields: Fields) {
  return document(format, {...fields, signature})
}

/** JSON with sorted keys and no spaces. For the whole numbers and strings of these documents, that is RFC 8785. */
export function canonical(value: unknown): Uint8Array {
  const sorted = (_key: string, field: unknown) =>
    typeof field === 'object' && field !== null && !Array.isArray(field)
      ? Object.fromEntries(Object.entries(field).sort(([a], [b]) => (a < b ? -1 : 1)))
      : field
  return Buffer.from(JSON.stringify(value, sorted))
}

export const hashOfBytes = (data: Uint8Array) => createHash('sha256').update(data).digest('base64url')
export const hashOf = (value: object) => hashOfBytes(canonical(value))

export function publicKeyOf(curve: 'Ed25519' | 'X25519', key: string): KeyObject {
  return createPublicKey({key: {kty: 'OKP', crv: curve, x: key}, format: 'jwk'})
}

export function isSignedBy(identityKey: string, {signature, ...body}: {signature: string}): boolean {
  return verify(null, canonical(body), publicKeyOf('Ed25519', identityKey), toBytes(signature))
}

/** The value in `json`, if it has that shape. It never throws, since a parser's errors quote their input. */
export function decode<Value>(shape: z.ZodType<Value>, json: Uint8Array): Value | undefined {
  try {
    // Compiling a shape costs more than the few parses that it would speed up.
    return shape.parse(JSON.parse(new TextDecoder('utf-8', {fatal: true}).decode(json)), {jitless: true})
  } catch {
    return undefined
  }
}
