/** From numbers in shared bit planes to ciphertexts, for one encryption a number. */
import {sum} from '../../../mpc/circuits/arithmetic.js'
import {bitAt, bytesOf, planesFrom, wordsOf, xorTo, type Shares} from '../../../mpc/circuits/bits.js'
import {randomBits} from '../../../mpc/crypto/random.js'
import {STATISTICAL_BITS} from './fit.js'
import type {Encrypted, PaillierParty} from './party.js'

/** C1 draws a mask r for each row, and a circuit adds it. C2 alone is shown x + r, and encrypts it. C1 takes r off. */
export async function encryptPlanes(party: PaillierParty, planes: readonly Shares[], rows: number): Promise<Encrypted> {
  const {gates} = party
  const maskBits = planes.length + STATISTICAL_BITS
  const masks = Array.from({length: rows}, () => (gates.role === 'c1' ? randomBits(maskBits) : 0n))
  const maskPlanes = planesFrom(masks, maskBits).map(plane => gates.input('c1', plane))
  const masked = await sum(gates, [planes, maskPlanes], planes[0]!.length)

  // The lanes past the last row have no mask, so only the rows' own bits cross.
  const stride = Math.ceil(masked.length / 32)
  const mine = new Int32Array(rows * stride)
  masked.forEach((plane, bit) => {
    for (let row = 0; row < rows; row++) mine[row * stride + (bit >> 5)]! |= bitAt(plane, row) << bit
  })
  if (gates.role === 'c1') await gates.sendMasked('masked-planes', bytesOf(mine))
  else xorTo(mine, 0, mine, wordsOf(await gates.receiveMasked('masked-planes', mine.byteLength)))

  const seen = (row: number) =>
    mine.subarray(row * stride, (row + 1) * stride).reduceRight((high, word) => (high << 32n) | BigInt(word >>> 0), 0n)
  const theirs = await party.fromC2('masked-numbers', rows, seen)
  return party.combine(rows, row => ({terms: [[1n, theirs[row]!]], constant: -masks[row]!}))
}
