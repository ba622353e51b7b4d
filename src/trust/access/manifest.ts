/** A manifest is the owner's signed word on one version of a table: its public shape, its hashes and what it allows. */
import {z} from 'zod'
import {PublicKey} from '../../mpc/crypto/paillier/public-key.js'
import {ENGINES} from '../../search/query/choices.js'
import {MODES} from '../../search/query/modes.js'
import type {Part} from '../../search/query/plan.js'
import {LIMITS} from '../../table/limits.js'
import {nameShape} from './card.js'
import {admissionShape, keyIdShape, type Deployment} from './deployment.js'
import {blob, count, digest, id, instant, signature, toBytes} from '../../base/document.js'
import {versioned} from './formats.js'
import {jointMarkShape} from './joint-table.js'
import type {Grant} from './grant.js'
import {narrowed, textBytesShape} from './view.js'

// The servers size their work by what an owner claims, so no claim may pass what a real table can reach.

/** A Paillier ciphertext under the longest key, for each row or for each cell, with as much again for all else. */
const [MAX_STREAM_BYTES, MAX_SET_BYTES] = [2048 * LIMITS.rows, 4096 * LIMITS.cells]
const MAX_STREAMS = 4 * LIMITS.columns

/** Streams that are stored, and removed, together. Since format 2 a `hash` is a salted commitment. */
export const streamSetShape = z.strictObject({
  id: z.string().regex(/^[\w-]{1,80}$/),
  streams: z
    .array(z.strictObject({name: z.string().max(100), bytes: count.max(MAX_STREAM_BYTES), hash: digest}))
    .max(MAX_STREAMS)
    .refine(streams => streams.reduce((sum, {bytes}) => sum + bytes, 0) <= MAX_SET_BYTES),
})
export type StoredStreamSet = z.infer<typeof streamSetShape>
export type StoredStream = StoredStreamSet['streams'][number]

const segmentShape = z
  .strictObject({
    ...streamSetShape.shape,
    rows: count.max(LIMITS.rows),
    widths: z.array(z.int().min(4).max(LIMITS.width)).max(LIMITS.columns),
    textBytes: textBytesShape,
    /** Whether its columns have indexes. */
    indexed: z.boolean().optional(),
    sealedSeed: digest,
  })
  .refine(({rows, textBytes}) => rows * textBytes <= 2 * LIMITS.paddedBytes)

export const manifestShape = versioned(
  'skyline/manifest',
  {
    deployment: id,
    table: nameShape,
    /** Kept by every version, and by no later table of the same name: grants name this. */
    tableId: id,
    tableVersion: z.int().positive(),
    uploadedAt: instant,
    engine: z.enum(ENGINES),
    /** The key that opens the seed: one of the owner's seed keys, or before format 3 a Paillier key. */
    keyId: keyIdShape,
    modes: z.array(z.enum(MODES)).min(1).max(MODES.length),
    minPartition: z.int().positive(),
    /** The hash of the sealed schema, which is random to whoever lacks its key. */
    schema: digest,
    segments: z.tuple([segmentShape]),
    signature,
  },
  {
    /** The Paillier key. Since format 3, only the `paillier` engine has one. */
    publicKey: blob(4096).optional(),
  },
  {admission: admissionShape.optional(), joint: jointMarkShape.optional()},
)

export type Manifest = z.infer<typeof manifestShape>

/** The table as the holder of `grant` may query it, or else all of it. */
export function layoutOf({engine, tableId, segments}: Manifest, grant?: Grant): Part {
  const [{id, rows, widths, textBytes, indexed}] = segments
  const whole = {engine, tableId, segmentId: id, rows, widths, textBytes, ...(indexed && {indexed})}
  return grant?.view ? narrowed(whole, grant.view) : whole
}

/** The key under which the table's engine has stored its cells, if it stores any. */
export const paillierKeyOf = ({engine, publicKey}: Manifest, deployment: Deployment): PublicKey | undefined =>
  engine === 'paillier' ? PublicKey.fromBytes(toBytes(publicKey ?? deployment.paillier.publicKey!)) : undefined

/** Such a version has no tags on its rows, and its seed is under a Paillier key. Any command of its owner migrates it. */
export const isOfOldFormat = ({version}: Manifest): boolean => version < 3

/** The order in which streams travel to and from the store. Sorted by hash, it tells the broker no stream's name. */
export function inStoreOrder<Stream extends StoredStream>(streams: readonly Stream[]): Stream[] {
  return streams.toSorted((a, b) => (a.hash < b.hash ? -1 : a.hash > b.hash ? 1 : 0))
}
