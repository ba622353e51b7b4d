/** A manifest is the owner's signed word on one version of a table: its public shape, its hashes and what it allows. */
import {z} from 'zod'
import type {Layout} from '../query/plan.js'
import {nameShape} from './card.js'
import {ENGINES} from '../query/choices.js'
import {MODES} from '../query/modes.js'
import type {Grant} from './grant.js'
import {PublicKey} from '../crypto/paillier/public-key.js'
import {keyIdShape, type Deployment} from './deployment.js'
import {count, digest, id, instant, signedDocument, toBytes} from './document.js'

const segmentShape = z.strictObject({
  id: z.string().regex(/^[\w-]{1,64}$/),
  rows: count,
  widths: z.array(z.int().min(4).max(256)),
  textBytes: count,
  sealedSeed: digest,
  streams: z.array(z.strictObject({name: z.string().max(100), bytes: count, hash: digest})),
})

export const manifestShape = signedDocument('skyline/manifest', {
  deployment: id,
  table: nameShape,
  /** Kept by every version, and by no later table of the same name: grants name this. */
  tableId: id,
  tableVersion: z.int().positive(),
  uploadedAt: instant,
  engine: z.enum(ENGINES),
  keyId: keyIdShape,
  modes: z.array(z.enum(MODES)).min(1).max(MODES.length),
  minPartition: z.int().positive(),
  /** The hash of the sealed schema. */
  schema: digest,
  segments: z.tuple([segmentShape]),
})

export type Manifest = z.infer<typeof manifestShape>

export function layoutOf(manifest: Manifest, grant?: Grant): Layout {
  const {engine, tableId} = grant ? {...manifest, tableId: grant.tableId} : manifest
  const [{id, rows, widths, textBytes}] = manifest.segments
  return {engine, tableId, segmentId: id, rows, widths, textBytes}
}

export const publicKeyOf = (_manifest: Manifest, deployment: Deployment): PublicKey =>
  PublicKey.fromBytes(toBytes(deployment.paillier.publicKey))

/** The order in which streams travel to and from the store. Sorted by hash, it tells the broker no stream's name. */
export function inStoreOrder(streams: Manifest['segments'][0]['streams']): typeof streams {
  return streams.toSorted((a, b) => (a.hash < b.hash ? -1 : a.hash > b.hash ? 1 : 0))
}
