/**
 * Tests some short numbers for zero, and multiplies a row by each outcome, in one exchange where gates would take three.
 *
 * The server that is ahead asks, and evaluates. The other garbles an AND of each number's clear bits, with half gates (Zahur,
 * Rosulek and Evans) and a fresh offset. Labels are hashed as pi(pi(x) + tweak) + pi(x) (Guo, Katz, Wang and Yu).
 * No wire is decoded: the colour of the last label, and the garbler's colour for zero, are shares of the outcome.
 *
 * The question is under the pads of transfers, and the evaluator never checks a label. So a garbler that cheats can change
 * what the shares mean, as it can with any gate, and sees nothing of the effect.
 */
import {createCipheriv} from 'node:crypto'
import {randomBytes} from '../crypto/random.js'
import {bitAt, bitsFrom, bytesOf, joined, unstacked, wordsFor, wordsOf, xor, zeros, type Shares} from './bits.js'
import type {Work} from './cost.js'
import type {Gates} from './gates.js'
import {Records} from './records.js'
import {xorWhere} from './row-products.js'

const NUMBER_BITS = 64

/** In words. Below, a list of labels is a `Shares` too, end to end. */
const LABEL = 4

/**
 * A number's bits are ANDed in this many chains, and the chains in a tree. Only a chain's first bit needs a label. Each
 * other is the XOR of the evaluator's random choice in a transfer and of a bit that the garbler knows, which is just what
 * half gates ask for. The transfer's pads then serve as the hashes of the evaluator's half.
 */
const CHAINS = 8

/** The labels' lengths that the answer takes for one number. */
const ANSWER_LABELS = CHAINS + 2 * (NUMBER_BITS - 1)

/** Each bit that is garbled or evaluated takes about as long as a product, but only one of two crosses. */
export const garbledWork = (numbers: number, rowBits: number): Work => ({
  exchanges: 1,
  transfers: NUMBER_BITS * numbers,
  products: 128 * ANSWER_LABELS * numbers + 2 * rowBits,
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
  // Bit b of every number comes before bit b + 1 of any, so that each step works on neighbouring labels.
  const [words, inputs] = [wordsOf(numbers), zeros(wordsFor(wires))]
  for (let bit = 0, wire = 0; bit < NUMBER_BITS; bit++) {
    for (let i = 0; i < count; i++, wire++) inputs[wire >> 5]! |= bitAt(words, NUMBER_BITS * i + bit) << wire
  }
  const transfers = {
    labels: inWords(await gates.ots.long(wires, 4 * LABEL)),
    rows: inWords(await gates.ots.long(count, rows.byteLength / count)),
  }
  const step = {gates, count, inputs, rows, transfers, hash: new LabelHash(key)}
  return gates.asksNext ? evaluate(step) : garble(step)
}

type WordPads = Record<'choices' | 'chosen' | 'zero' | 'mask', Shares>

const inWords = ({choices, chosen, zero, mask}: Record<keyof WordPads, Uint8Array>) =>
  ({choices: wordsOf(choices), chosen: wordsOf(chosen), zero: wordsOf(zero), mask: wordsOf(mask)}) as WordPads

interface Step {
  readonly gates: Gates
  readonly count: number
  readonly inputs: Shares
  readonly rows: Shares
  /** The evaluator chooses among labels, and the garbler among the evaluator's rows. */
  readonly transfers: {readonly labels: WordPads; readonly rows: WordPads}
  readonly hash: LabelHash
}

async function evaluate({gates, count, inputs, rows, transfers, hash}: Step): Promise<Outcomes> {
  const {choices, chosen} = transfers.labels
  const question = joined([xor(inputs, choices), xor(rows, transfers.rows.mask)])
  const answerWords = LABEL * count * ANSWER_LABELS + rows.length + wordsFor(count)
  const next = reader(await gates.askMasked('garbled', bytesOf(question), 4 * answerWords))

  const garblerHalf = (a: Shares) => addWhere(hash.of([a])[0]!, next(a.length), LABEL, coloursOf(a))
  const evaluatorHalf = (a: Shares, pads: Shares, bits: Shares, first = 0) =>
    addWhere(pads, xor(next(a.length), a), LABEL, bits, first)

  const [heads, ...links] = unstacked(chosen, LABEL * CHAINS * count)
  const chains = links.reduce(
    (a, pads, link) => xor(garblerHalf(a), evaluatorHalf(a, pads, choices, (link + 1) * CHAINS * count)),
    addWhere(heads!, next(heads!.length), LABEL, choices),
  )
  const last = andTrees(chains, count, (a, b) => xor(garblerHalf(a), evaluatorHalf(a, hash.of([b])[0]!, coloursOf(b))))
  const [areSet, width] = [coloursOf(last), rows.length / count]
  const products = xor(hash.of([last], width / LABEL)[0]!, transfers.rows.zero)
  addWhere(products, xor(next(rows.length), rows), width, areSet)
  return {areSet, products: addWhere(products, transfers.rows.mask, width, next(wordsFor(count)))}
}

function garble({gates, count, inputs, rows, transfers, hash}: Step): Promise<Outcomes> {
  const offset = wordsOf(randomBytes(4 * LABEL)) as Shares
  offset[0]! |= 1
  const offsets = joined(new Array<Shares>(CHAINS * count).fill(offset))
  const forOne = (labels: Shares) => xor(labels, offsets.subarray(0, labels.length) as Shares)

  return gates.answerMasked('garbled', inputs.byteLength + rows.byteLength, question => {
    const next = reader(question)
    const [heads, ...links] = unstacked(transfers.labels.zero, offsets.length)
    const [headMasks, ...linkMasks] = unstacked(transfers.labels.mask, offsets.length)
    const answer = [forOne(headMasks!)]
    const garblerHalf = (a: Shares, bits: Shares, first = 0) => {
      const [a0, a1] = hash.of([a, forOne(a)])
      answer.push(addWhere(xor(a0!, a1!), offsets, LABEL, bits, first))
      return addWhere(a0!, answer.at(-1)!, LABEL, coloursOf(a))
    }
    // Added to the evaluator's choices, these give 1 where a number's bit is 0.
    const flips = xor(next(inputs.length), inputs).map(word => ~word) as Shares
    const chains = links.reduce(
      (a, pads, link) => {
        const half = garblerHalf(a, flips, (link + 1) * CHAINS * count)
        answer.push(xor(linkMasks[link]!, a))
        return xor(half, pads)
      },
      addWhere(heads!, offsets, LABEL, flips),
    )
    const isZero = andTrees(chains, count, (a, b) => {
      const half = garblerHalf(a, coloursOf(b))
      const [b0, b1] = hash.of([b, forOne(b)])
      answer.push(xor(b0!, b1!, a))
      return addWhere(xor(half, b0!), xor(b0!, b1!), LABEL, coloursOf(b))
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

/** In place: adds each item of `source`, of `width` words, where its lane of `bits`, counted from `first`, is set. */
function addWhere(target: Shares, source: Shares, width: number, bits: Shares, first = 0): Shares {
  xorWhere(new Records(target, width), source, bits, first)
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
      const tweaked = new Int32Array(blocks * once.length)
      for (let label = 0, at = 0; label < once.length; label += LABEL) {
        for (let block = 0; block < blocks; block++, at += LABEL) {
          tweaked[at] = once[label]! ^ call
          tweaked[at + 1] = once[label + 1]! ^ label
          tweaked[at + 2] = once[label + 2]! ^ block
          tweaked[at + 3] = once[label + 3]!
        }
      }
      const hashes = this.#permuted(tweaked)
      for (let label = 0, at = 0; label < once.length; label += LABEL) {
        for (const end = at + LABEL * blocks; at < end; at++) hashes[at]! ^= once[label + (at & (LABEL - 1))]!
      }
      return hashes as Shares
    })
  }

  #permuted(blocks: Int32Array): Int32Array {
    return wordsOf(this.#cipher.update(bytesOf(blocks)))
  }
}
