/**
 * Tests some short numbers for zero, and multiplies a row by each outcome, in one exchange where gates would take three.
 *
 * The server that is ahead asks, and evaluates. The other garbles a tree of ANDs for each number, with half gates (Zahur,
 * Rosulek and Evans) and a fresh offset. Labels are hashed as pi(pi(x) + tweak) + pi(x) (Guo, Katz, Wang and Yu).
 * No wire is decoded: the colour of the last label, and the garbler's colour for zero, are shares of the outcome.
 *
 * The question is under the pads of transfers, and the evaluator never checks a label. So a garbler that cheats can change
 * what the shares mean, as it can with any gate, and sees nothing of the effect.
 */
import {createCipheriv} from 'node:crypto'
import {randomBytes} from '../crypto/random.js'
import {bitAt, bitsFrom, bytesOf, joined, wordsFor, wordsOf, xor, xorTo, type Shares} from './bits.js'
import type {Work} from './cost.js'
import type {Gates} from './gates.js'
import {Records} from './records.js'
import {xorWhere} from './row-products.js'

const NUMBER_BITS = 64

/** In words. Below, a list of labels is a `Shares` too, end to end. */
const LABEL = 4

/** An input takes one label's length on the wire, and an AND two. @param rowBits of all the rows together */
export const garbledWork = (numbers: number, rowBits: number): Work => ({
  exchanges: 1,
  transfers: 2 * NUMBER_BITS * numbers,
  products: 3 * 128 * NUMBER_BITS * numbers + 2.5 * rowBits,
})

export interface Outcomes {
  /** A lane for each number. */
  readonly areSet: Shares
  /** Each row, or zeros where its number is zero. */
  readonly products: Shares
}

/** @param numbers of 8 bytes each @param rows a stack of as many @param key for the hash, public and fresh */
export async function timesNonZero(
  gates: Gates,
  numbers: Uint8Array,
  rows: Shares,
  key: Uint8Array,
): Promise<Outcomes> {
  const count = (8 * numbers.length) / NUMBER_BITS
  const wires = NUMBER_BITS * count
  // Bit b of every number comes before bit b + 1 of any, so that each level of the trees joins two halves of a list.
  const words = wordsOf(numbers)
  const inputs = bitsFrom(wires, wire => bitAt(words, NUMBER_BITS * (wire % count) + Math.floor(wire / count)))
  const transfers = {
    labels: inWords(await gates.ots.long(wires, 4 * LABEL)),
    rows: inWords(await gates.ots.long(count, rows.byteLength / count)),
  }
  const step = {gates, count, inputs: inputs as Int32Array as Shares, rows, transfers, hash: new LabelHash(key)}
  return gates.asksNext ? evaluate(step) : garble(step)
}

type Pads = Record<'choices' | 'chosen' | 'zero' | 'mask', Shares>

const inWords = ({choices, chosen, zero, mask}: Record<keyof Pads, Uint8Array>) =>
  ({choices: wordsOf(choices), chosen: wordsOf(chosen), zero: wordsOf(zero), mask: wordsOf(mask)}) as Pads

interface Step {
  readonly gates: Gates
  readonly count: number
  readonly inputs: Shares
  readonly rows: Shares
  /** The evaluator chooses among labels, and the garbler among the evaluator's rows. */
  readonly transfers: {readonly labels: Pads; readonly rows: Pads}
  readonly hash: LabelHash
}

async function evaluate({gates, count, inputs, rows, transfers, hash}: Step): Promise<Outcomes> {
  const {choices, chosen} = transfers.labels
  const question = joined([xor(inputs, choices), xor(rows, transfers.rows.mask)])
  const answerWords = LABEL * count * (3 * NUMBER_BITS - 2) + rows.length + wordsFor(count)
  const next = reader(await gates.askMasked('garbled', bytesOf(question), 4 * answerWords))

  const labels = addWhere(chosen, next(chosen.length), LABEL, choices)
  const last = andTrees(labels, count, (a, b) => {
    const [garblerHalf, evaluatorHalf] = [next(a.length), xor(next(a.length), a)]
    const hashes = xor(hash.of([a])[0]!, hash.of([b])[0]!)
    return addWhere(addWhere(hashes, garblerHalf, LABEL, coloursOf(a)), evaluatorHalf, LABEL, coloursOf(b))
  })
  const [areSet, width] = [coloursOf(last), rows.length / count]
  const products = xor(hash.of([last], width / LABEL)[0]!, transfers.rows.zero)
  addWhere(products, xor(next(rows.length), rows), width, areSet)
  return {areSet, products: addWhere(products, transfers.rows.mask, width, next(wordsFor(count)))}
}

function garble({gates, count, inputs, rows, transfers, hash}: Step): Promise<Outcomes> {
  const offset = wordsOf(randomBytes(4 * LABEL)) as Shares
  offset[0]! |= 1
  const offsets = new Int32Array(transfers.labels.zero.length).map((_, i) => offset[i % LABEL]!) as Shares
  const forOne = (labels: Shares) => xor(labels, offsets.subarray(0, labels.length) as Shares)

  return gates.answerMasked('garbled', inputs.byteLength + rows.byteLength, question => {
    const next = reader(question)
    const answer = [forOne(transfers.labels.mask)]
    // An input's wire is 1 where the number's bit is 0.
    const flips = xor(next(inputs.length), inputs).map(word => ~word)
    const isZero = andTrees(addWhere(transfers.labels.zero, offsets, LABEL, flips), count, (a, b) => {
      const [[a0, a1], [b0, b1]] = [hash.of([a, forOne(a)]), hash.of([b, forOne(b)])]
      const garblerHalf = addWhere(xor(a0!, a1!), offsets, LABEL, coloursOf(b))
      answer.push(garblerHalf, xor(b0!, b1!, a))
      return addWhere(addWhere(xor(a0!, b0!), garblerHalf, LABEL, coloursOf(a)), xor(b0!, b1!), LABEL, coloursOf(b))
    })
    const last = forOne(isZero)
    const [areSet, width] = [coloursOf(last), rows.length / count]
    const ofColour0 = addWhere(last, offsets, LABEL, areSet)
    const [pad0, pad1] = hash.of([ofColour0, forOne(ofColour0)], width / LABEL)
    answer.push(xor(pad0!, pad1!, rows), xor(areSet, transfers.rows.choices))
    const products = addWhere(xor(pad0!, transfers.rows.chosen), xor(next(rows.length), rows), width, areSet)
    return {answer: bytesOf(joined(answer)), result: {areSet, products}}
  })
}

function andTrees(labels: Shares, count: number, and: (a: Shares, b: Shares) => Shares): Shares {
  for (let half = labels.length / 2; half >= LABEL * count; half /= 2) {
    labels = and(labels.subarray(0, half) as Shares, labels.subarray(half) as Shares)
  }
  return labels
}

const coloursOf = (labels: Shares) =>
  bitsFrom(labels.length / LABEL, i => labels[LABEL * i]! & 1) as Int32Array as Shares

/** In place: adds each item of `source`, of `width` words, where its lane of `bits` is set. */
function addWhere(target: Shares, source: Shares, width: number, bits: Int32Array): Shares {
  xorWhere(new Records(target, width), source, bits)
  return target
}

function reader(message: Uint8Array): (words: number) => Shares {
  const all = wordsOf(message)
  let at = 0
  return words => all.subarray(at, (at += words)) as Shares
}

class LabelHash {
  readonly #cipher
  #calls = 0

  constructor(key: Uint8Array) {
    this.#cipher = createCipheriv('aes-128-ecb', key, null)
  }

  /** So many blocks for each label. The tweak is the call, the label's place in its list, and the block. */
  of(lists: readonly Shares[], blocks = 1): Shares[] {
    const call = ++this.#calls
    return lists.map(labels => {
      const once = this.#permuted(labels)
      const repeated = new Int32Array(blocks * once.length)
      const tweaked = new Int32Array(repeated.length)
      for (let label = 0, at = 0; label < once.length; label += LABEL) {
        for (let block = 0; block < blocks; block++, at += LABEL) {
          tweaked[at] = (repeated[at] = once[label]!) ^ call
          tweaked[at + 1] = (repeated[at + 1] = once[label + 1]!) ^ label
          tweaked[at + 2] = (repeated[at + 2] = once[label + 2]!) ^ block
          tweaked[at + 3] = repeated[at + 3] = once[label + 3]!
        }
      }
      xorTo(repeated, 0, repeated, this.#permuted(tweaked))
      return repeated as Shares
    })
  }

  #permuted(blocks: Int32Array): Int32Array {
    return wordsOf(this.#cipher.update(bytesOf(blocks)))
  }
}
