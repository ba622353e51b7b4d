/**
 * A version's storage key, which C1 and the owner hold and C2 never sees. It wraps the version's streams in the store,
 * and salts their commitments and the names of their blobs: C2 knows every keystream, so to C2 a plain hash of a stream
 * is a hash of its plaintext. The key is kept only in the catalogue, and so is destroyed with its version.
 */
import {createHmac, hkdfSync} from 'node:crypto'
import {KEY_BYTES} from '../../mpc/crypto/sealing-key.js'
import type {OutgoingStream} from '../../search/stored/segment.js'
import type {StoredStream} from './manifest.js'

/** A stream travels and rests in parts, so that C1 need never hold a long one twice. */
const PART_BYTES = 8 * 2 ** 20

/** Takes a stream part by part. */
export interface Commitment {
  update(part: Uint8Array): Commitment
  digest(encoding: 'base64url'): string
}

export class StorageKey {
  readonly #secret: Uint8Array

  constructor(secret: Uint8Array) {
    this.#secret = secret
  }

  get wrapping(): Uint8Array {
    return this.#derive('wrapping')
  }

  commitment(): Commitment {
    return createHmac('sha256', this.#derive('commitment'))
  }

  recordOf(name: string, stream: OutgoingStream): StoredStream {
    const commitment = this.commitment()
    for (const part of partsOf(stream.length)) commitment.update(stream.subarray(...part))
    return {name, bytes: stream.length, hash: commitment.digest('base64url')}
  }

  blobName(stream: string, start: number): string {
    return createHmac('sha256', this.#derive('name')).update(`${start} ${stream}`).digest('base64url')
  }

  #derive(purpose: string): Uint8Array {
    return new Uint8Array(hkdfSync('sha256', this.#secret, '', `skyline/storage/${purpose}`, KEY_BYTES))
  }
}

export function partsOf(bytes: number): [start: number, end: number][] {
  const length = Math.ceil(bytes / PART_BYTES)
  return Array.from({length}, (_, part) => [part * PART_BYTES, Math.min(bytes, (part + 1) * PART_BYTES)])
}
