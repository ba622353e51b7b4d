/**
 * The two halves of a result, and the client's last step in Algorithm 4: taking C1's masks off C2's masked values.
 * A half is a byte for `more`, an entry for each round, and on the `paillier` engine each round's queried attributes.
 * The attributes are masked by addition, and all else by XOR.
 */
import {bytesOf, wordsOf} from '../circuits/bits.js'
import {Records} from '../circuits/records.js'
import {listFromBytes} from '../crypto/bigint.js'
import {UnavailableError} from '../errors.js'
import {ENVELOPE_WORDS, openEnvelopes} from './envelopes.js'
import {maskBitsFor} from './paillier/fit.js'
import {ROW_NUMBER_BYTES, rowWords, widthOf, type Plan} from './plan.js'

export interface ReturnedRow {
  readonly row: number
  readonly text: Uint8Array
  /** On the `paillier` engine, p in each of the query's targets. */
  readonly attributes?: bigint[]
}

export const attributeBits = (plan: Plan): number => Math.max(...plan.targets.map(column => widthOf(plan, column)))

export const attributeBytes = (plan: Plan): number => Math.ceil((maskBitsFor(attributeBits(plan)) + 1) / 8)

/** Where positions are opened, an entry is the row itself. */
const entryWords = ({layout, protocol}: Plan) => rowWords(layout) + (protocol === 'fssp' ? ENVELOPE_WORDS : 0)

const attributesOf = ({layout, targets}: Plan) => (layout.engine === 'paillier' ? targets.length : 0)

const roundBytes = (plan: Plan) => 4 * entryWords(plan) + attributesOf(plan) * attributeBytes(plan)

export function maxHalfBytes(plan: Plan): number {
  return 1 + Math.min(plan.limit ?? Infinity, plan.layout.rows + plan.pad) * roundBytes(plan)
}

/** The rows of the answer, by row number. Padding rounds yield the number 0, and are dropped. */
export function unmask(plan: Plan, masks: Uint8Array, masked: Uint8Array): {rows: ReturnedRow[]; more: boolean} {
  const mismatch = () => new UnavailableError('The query was aborted: the halves from C1 and C2 do not match.')
  const rounds = (masks.length - 1) / roundBytes(plan)
  if (masked.length !== masks.length || !Number.isInteger(rounds)) throw mismatch()

  const end = 1 + 4 * rounds * entryWords(plan)
  const plain = Uint8Array.from(masked.subarray(0, end), (byte, i) => byte ^ masks[i]!)
  const entries = new Records(wordsOf(plain.subarray(1)), entryWords(plan))
  const records = plan.protocol === 'fssp' ? openEnvelopes(entries) : entries
  const [r, sums] = [masks, masked].map(half => listFromBytes(half.subarray(end), attributeBytes(plan)))
  const attributes = sums!.map((sum, i) => sum - r![i]!)

  const rows = Array.from({length: rounds}, (_, round): ReturnedRow => {
    const {words} = records.range(round, round + 1)
    const found = {row: words[0]!, text: bytesOf(words).subarray(ROW_NUMBER_BYTES)}
    return attributesOf(plan) > 0 ? {...found, attributes: attributes.splice(0, attributesOf(plan))} : found
  }).filter(({row}) => row !== 0)
  rows.sort((a, b) => a.row - b.row)

  const isSound = rows.every(({row}, i) => row > (rows[i - 1]?.row ?? 0) && row <= plan.layout.rows)
  if (!isSound || plain[0]! > 1) throw mismatch()
  return {rows, more: plain[0] === 1}
}
