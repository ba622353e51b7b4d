/**
 * The two halves of a result, and the client's last step in Algorithm 4: taking C1's masks off C2's masked values.
 * A half is two words of head, an entry for each round, and on the `paillier` engine each round's queried attributes.
 * The head says whether there are `more` rows, and whether an entry is an envelope or the row itself.
 * The attributes are masked by addition, and all else by XOR.
 */
import {bytesOf, wordsOf, xorTo} from '../../circuits/bits.js'
import {Records} from '../../circuits/records.js'
import {listFromBytes} from '../../crypto/bigint.js'
import {UnavailableError} from '../../errors.js'
import {ENVELOPE_WORDS, openEnvelopes} from './envelopes.js'
import {engineOf} from '../registry.js'
import {ROW_NUMBER_BYTES, rowWords, type Plan} from '../../query/plan.js'

export interface ReturnedRow {
  readonly row: number
  readonly text: Uint8Array
  /** On the `paillier` engine, p in each of the query's targets. */
  readonly attributes?: bigint[]
}

const HEAD_BYTES = 8

/** A result is held whole, by both servers and the client. Padding may not blow it up past this. */
const MAX_PADDING_BYTES = 1 << 28

const entryWords = ({layout}: Plan, isEnvelope: boolean) => rowWords(layout) + (isEnvelope ? ENVELOPE_WORDS : 0)

const attributesOf = (plan: Plan) => engineOf(plan.layout.engine).attributes(plan)

const roundBytes = (plan: Plan, isEnvelope: boolean) =>
  4 * entryWords(plan, isEnvelope) + attributesOf(plan).count * attributesOf(plan).bytes

export function maxHalfBytes(plan: Plan): number {
  return HEAD_BYTES + Math.min(plan.limit ?? Infinity, plan.layout.rows + plan.pad) * roundBytes(plan, true)
}

/** The largest `pad` that rows of this length allow. */
export const mostPadding = (plan: Plan): number => Math.floor(MAX_PADDING_BYTES / roundBytes(plan, true))

/** The rows of the answer, by row number. Padding rounds yield the number 0, and are dropped. */
export function unmask(plan: Plan, masks: Uint8Array, masked: Uint8Array): {rows: ReturnedRow[]; more: boolean} {
  const mismatch = () => new UnavailableError('The query was aborted: the halves from C1 and C2 do not match.')
  const plain = (start: number, end: number) => {
    const words = wordsOf(new Uint8Array(masked.subarray(start, end)))
    xorTo(words, 0, words, wordsOf(masks.subarray(start, end)))
    return words
  }
  if (masked.length !== masks.length || masks.length < HEAD_BYTES) throw mismatch()
  const head = plain(0, HEAD_BYTES)
  const [more, isEnvelope] = [head[0] === 1, head[1] === 1]
  const rounds = (masks.length - HEAD_BYTES) / roundBytes(plan, isEnvelope)
  if (head.some(word => word >>> 1 > 0) || !Number.isInteger(rounds)) throw mismatch()

  const end = HEAD_BYTES + 4 * rounds * entryWords(plan, isEnvelope)
  const entries = new Records(plain(HEAD_BYTES, end), entryWords(plan, isEnvelope))
  const records = isEnvelope ? openEnvelopes(entries) : entries
  const {count, bytes} = attributesOf(plan)
  const [r, sums] = [masks, masked].map(half => (count > 0 ? listFromBytes(half.subarray(end), bytes) : []))
  const attributes = sums!.map((sum, i) => sum - r![i]!)

  const rows = Array.from({length: rounds}, (_, round): ReturnedRow => {
    const {words} = records.range(round, round + 1)
    const found = {row: words[0]!, text: bytesOf(words).subarray(ROW_NUMBER_BYTES)}
    return count > 0 ? {...found, attributes: attributes.splice(0, count)} : found
  }).filter(({row}) => row !== 0)
  rows.sort((a, b) => a.row - b.row)

  if (!rows.every(({row}, i) => row > (rows[i - 1]?.row ?? 0))) throw mismatch()
  return {rows, more}
}
