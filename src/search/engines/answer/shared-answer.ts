/**
 * The servers' part in returning a result to the client (the end of Algorithm 4). C1 masks, and C2 gets only the masked
 * values. Each sends the client its half, and either half alone is noise.
 */
import {bytesOf, wordsOf, xorTo} from '../../../mpc/circuits/bits.js'
import {JointCoin} from '../../../mpc/circuits/coin.js'
import type {Gates} from '../../../mpc/circuits/gates.js'
import type {RowSource} from '../../../mpc/circuits/records.js'
import type {ServerRole} from '../../../mpc/crypto/peer.js'
import {randomBytes} from '../../../mpc/crypto/random.js'
import type {Selection} from '../engine.js'
import {selectedRows} from '../selected-rows.js'
import {exportKept, isSketched} from './sketch.js'

interface AnswerInputs {
  readonly gates: Gates
  readonly text: RowSource
  /** Whether the rows are the results of earlier tasks. */
  readonly isMerge: boolean
  readonly selection: Selection
  readonly deliver: (half: Uint8Array) => Promise<void>
}

export class SharedAnswer {
  readonly role: ServerRole
  readonly #inputs: AnswerInputs
  #share = new Int32Array()
  #order: Uint32Array = new Uint32Array()
  #half?: Uint8Array

  constructor(inputs: AnswerInputs) {
    this.role = inputs.gates.peer.role
    this.#inputs = inputs
  }

  /**
   * Both: shares of the selected rows' numbers and text. A merge uses no sketch: with one server's help, a client
   * could tell a row's place, and there a place is the row's rank in an earlier result.
   */
  async exportRows(): Promise<void> {
    const {gates, selection, text, isMerge} = this.#inputs
    const isKept = 'keep' in selection && !isMerge
    const words = isKept ? await exportKept(gates, selection.keep, selection.size, text) : await this.#reorderedRows()
    const head = [selection.more, isKept && isSketched(text.count, selection.size) ? gates.one : 0]
    this.#share = new Int32Array(head.length + words.length)
    this.#share.set(head)
    this.#share.set(words, head.length)
  }

  /** C1: draws fresh masks, and sends C2 its share and the attributes under them. */
  async mask(): Promise<void> {
    const masks = randomBytes(this.#share.byteLength)
    await this.#inputs.gates.peer.send('masked-rows', this.#addToShare(masks))
    this.#half = Buffer.concat([masks, await this.#attributes()])
  }

  /** C2: takes off its share and the encryption, which leaves C1's masks. */
  async decrypt(): Promise<void> {
    const masked = await this.#inputs.gates.peer.receive('masked-rows', this.#share.byteLength)
    this.#half = Buffer.concat([this.#addToShare(masked), await this.#attributes()])
  }

  send(): Promise<void> {
    return this.#inputs.deliver(this.#half!)
  }

  /** Rounds pick rows of equal sums in their stored order, so a coin that the client lacks gives them another. */
  async #reorderedRows(): Promise<Int32Array> {
    const {gates, selection, text} = this.#inputs
    const rows = await selectedRows(gates, selection, text)
    this.#order = (await JointCoin.toss(gates)).permutation(rows.count)
    return rows.gather(this.#order).words
  }

  /** This server's half of them, in the order of the rows. */
  async #attributes(): Promise<Uint8Array> {
    const half = await this.#inputs.selection.picked.mask()
    const bytes = half.length / this.#order.length
    return Buffer.concat(Array.from(this.#order, round => half.subarray(round * bytes, (round + 1) * bytes)))
  }

  #addToShare(bytes: Uint8Array): Uint8Array {
    xorTo(this.#share, 0, this.#share, wordsOf(bytes))
    return bytesOf(this.#share)
  }
}
