/**
 * A stored row ends in a tag, so that no server can forge or alter one: the CBC-MAC of its number and padded text, under
 * AES-256. A key serves one view of one version, whose rows are all equally long, and on messages of one length CBC-MAC is
 * a pseudorandom function (Bellare, Kilian and Rogaway, 1994).
 */
import {createCipheriv, hkdfSync, timingSafeEqual} from 'node:crypto'
import {bytesOf} from '../../mpc/circuits/bits.js'
import type {Records} from '../../mpc/circuits/records.js'
import {ROW_NUMBER_BYTES} from '../query/plan.js'

export const ROW_TAG_BYTES = 16

const BLOCK_WORDS = 4

/** So many rows go through each call to AES. */
const BATCH = 2048

export class RowTagger {
  readonly #key: Uint8Array

  /** @param viewKey known to the owner and the view's clients, and to no server */
  constructor(viewKey: Uint8Array) {
    this.#key = new Uint8Array(hkdfSync('sha256', viewKey, '', 'skyline/row-tag', 32))
  }

  /** Fills the last block of each row. */
  tag(rows: Records): void {
    for (let first = 0; first < rows.count; first += BATCH) {
      const batch = rows.range(first, Math.min(rows.count, first + BATCH))
      if (batch.count * BLOCK_WORDS > batch.width) this.#tagTogether(batch)
      else this.#tagEach(batch)
    }
  }

  /** @param text as long as the rows of this key are, with the tag at its end */
  isGenuine(row: number, text: Uint8Array): boolean {
    const number = Buffer.alloc(ROW_NUMBER_BYTES)
    number.writeUInt32LE(row >>> 0)
    const tag = this.#mac(Buffer.concat([number, text.subarray(0, -ROW_TAG_BYTES)]))
    return timingSafeEqual(tag, text.subarray(-ROW_TAG_BYTES))
  }

  #mac(blocks: Uint8Array): Uint8Array {
    return createCipheriv('aes-256-cbc', this.#key, new Uint8Array(16)).update(blocks).subarray(-ROW_TAG_BYTES)
  }

  #tagEach(rows: Records): void {
    for (let row = 0; row < rows.count; row++) {
      const bytes = bytesOf(rows.range(row, row + 1).words)
      bytes.set(this.#mac(bytes.subarray(0, -ROW_TAG_BYTES)), bytes.length - ROW_TAG_BYTES)
    }
  }

  /** The chains of all rows advance side by side, a block at a time. */
  #tagTogether({words, count, width}: Records): void {
    const aes = createCipheriv('aes-256-ecb', this.#key, null)
    const chains = new Int32Array(count * BLOCK_WORDS)
    const place = (word: number, block: number) => (word >> 2) * width + block + (word & 3)
    const last = width - BLOCK_WORDS
    for (let block = 0; block < last; block += BLOCK_WORDS) {
      for (let word = 0; word < chains.length; word++) chains[word]! ^= words[place(word, block)]!
      bytesOf(chains).set(aes.update(chains))
    }
    for (let word = 0; word < chains.length; word++) words[place(word, last)] = chains[word]!
  }
}
