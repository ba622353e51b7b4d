/** Repeatable random numbers for synthetic tables: a seed gives the same ones on every machine. They guard no secret. */

import {createCipheriv, createHash} from 'node:crypto'

const ZEROS = new Uint8Array(6 * 1024)

/** Draws uniformly from [0, 1), 48 bits at a time, off the AES-CTR keystream of the seed's hash. */
export function seededRandom(seed: string): () => number {
  const keystream = createCipheriv('aes-256-ctr', createHash('sha256').update(seed).digest(), new Uint8Array(16))
  let block = Buffer.alloc(0)
  let at = 0
  return () => {
    if (at === block.length) [block, at] = [keystream.update(ZEROS), 0]
    at += 6
    return block.readUIntLE(at - 6, 6) / 2 ** 48
  }
}
