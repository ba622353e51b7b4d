/**
 * Every row is padded to the longest, so one long cell can make a small file a vast stream. The owner and C2 can both
 * make any part of such a stream from what they hold, and so neither keeps it whole.
 */
import {bytesOf} from '../../mpc/circuits/bits.js'
import {Records, type RowSource} from '../../mpc/circuits/records.js'
import {xorKeystreamAt} from '../../mpc/crypto/aes.js'
import {BLOCK} from '../../mpc/crypto/kernels.js'

/** A shorter row costs more to seek than to encrypt. */
const WIDE_WORDS = 256

/** @param width words in a row */
export const isWide = (width: number): boolean => width >= WIDE_WORDS

/** The owner's stream of encrypted rows. Each part is made when it is asked for. */
export class EncryptedRows {
  readonly length: number
  readonly #key: Uint8Array
  readonly #rowBytes: number
  readonly #plain: (first: number, end: number) => Uint8Array

  /** @param plain makes the padded rows from `first` to `end` */
  constructor(key: Uint8Array, count: number, width: number, plain: (first: number, end: number) => Uint8Array) {
    this.#key = key
    this.#rowBytes = 4 * width
    this.#plain = plain
    this.length = count * this.#rowBytes
  }

  subarray(start: number, end: number): Uint8Array {
    const first = Math.floor(start / this.#rowBytes)
    const [rows, at] = [this.#plain(first, Math.ceil(end / this.#rowBytes)), first * this.#rowBytes]
    xorKeystreamAt(this.#key, at / BLOCK, rows)
    return rows.subarray(start - at, end - at)
  }
}

/** C2's share of the rows, which is the keystream. */
export class KeystreamRows implements RowSource {
  readonly #key: Uint8Array

  constructor(
    key: Uint8Array,
    readonly count: number,
    readonly width: number,
  ) {
    this.#key = key
  }

  range(first: number, end: number): Records {
    const rows = Records.blank(end - first, this.width)
    this.#fill(rows, first)
    return rows
  }

  gather(rows: ArrayLike<number>): Records {
    const gathered = Records.blank(rows.length, this.width)
    for (let i = 0; i < rows.length; i++) this.#fill(gathered.range(i, i + 1), rows[i]!)
    return gathered
  }

  #fill({words}: Records, first: number): void {
    xorKeystreamAt(this.#key, (4 * first * this.width) / BLOCK, bytesOf(words))
  }
}
