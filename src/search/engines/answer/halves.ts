/**
 * The two halves of a result, and the client's last step in Algorithm 4: taking C1's masks off C2's masked values.
 * A half is two words of head, the rows, and on the `paillier` engine each round's queried attributes. The head says
 * whether there are `more` rows, and whether the rows come as a sketch. If not, rows of zeros stand among them.
 * The attributes are masked by addition, and all else by XOR.
 */
import {bytesOf, wordsOf, xorTo} from '../../../mpc/circuits/bits.js'
import {Records} from '../../../mpc/circuits/records.js'
import {listFromBytes} from '../../../mpc/crypto/bigint.js'
import {UnavailableError} from '../../../base/errors.js'
import {kindOf} from '../../kinds/registry.js'
import {returnedWords} from '../parts.js'
import {engineOf} from '../registry.js'
import {ROW_NUMBER_BYTES, type Plan} from '../../query/plan.js'
import {mostSent, solveSketch} from './sketch.js'

export interface ReturnedRow {
  /** Its place among the plan's parts. */
  readonly part: number
  readonly row: number
  readonly text: Uint8Array
  /** On the `paillier` engine, p in each of the query's targets. */
  readonly attributes?: bigint[]
}

const HEAD_BYTES = 8

/** A result is held whole, by both servers and the client. Padding may not blow it up past this. */
const MAX_PADDING_BYTES = 1 << 28

const attributesOf = (plan: Plan) => engineOf(plan.layout.engine).ciphertexts?.attributes(plan) ?? {count: 0, bytes: 0}

const roundBytes = (plan: Plan) => 4 * returnedWords(plan) + attributesOf(plan).count * attributesOf(plan).bytes

export function maxHalfBytes(plan: Plan): number {
  const kind = kindOf(plan)
  if (kind.valueWords) return 4 * kind.valueWords(plan)
  const rounds = Math.min(plan.limit ?? Infinity, kind.mostRows(plan) + plan.pad)
  const {rows, words} = mostSent(plan.layout.rows, rounds)
  return HEAD_BYTES + 4 * words + Math.max(rounds, rows) * roundBytes(plan)
}

/** The largest `pad` that rows of this length allow. */
export const mostPadding = (plan: Plan): number => Math.floor(MAX_PADDING_BYTES / roundBytes(plan))

const mismatch = () => new UnavailableError('The query was aborted: the halves from C1 and C2 do not match.')

/** A result that is so many words in place of rows. */
export function unmaskValues(masks: Uint8Array, masked: Uint8Array, words: number): Int32Array {
  if (masks.length !== 4 * words || masked.length !== 4 * words) throw mismatch()
  const values = wordsOf(new Uint8Array(masked))
  xorTo(values, 0, values, wordsOf(masks))
  return values
}

/** The rows of the answer, by part and row number. Padding rounds yield the number 0, and are dropped. */
export function unmask(plan: Plan, masks: Uint8Array, masked: Uint8Array): {rows: ReturnedRow[]; more: boolean} {
  const plain = (start: number, end: number) =>
    unmaskValues(masks.subarray(start, end), masked.subarray(start, end), (end - start) / 4)
  if (masked.length !== masks.length || masks.length < HEAD_BYTES) throw mismatch()
  const head = plain(0, HEAD_BYTES)
  const [more, isSketch, width] = [head[0] === 1, head[1] === 1, returnedWords(plan)]
  const entries = (masks.length - HEAD_BYTES) / (isSketch ? 4 : roundBytes(plan))
  if (head.some(word => word >>> 1 > 0) || !Number.isInteger(entries)) throw mismatch()

  const end = isSketch ? masks.length : HEAD_BYTES + 4 * entries * width
  const words = plain(HEAD_BYTES, end)
  const records = isSketch ? solveSketch(words, plan.layout.rows, width) : new Records(words, width)
  if (!records) throw mismatch()
  const {count, bytes} = attributesOf(plan)
  const [r, sums] = [masks, masked].map(half => (count > 0 ? listFromBytes(half.subarray(end), bytes) : []))
  const attributes = sums!.map((sum, i) => sum - r![i]!)

  const rows = Array.from({length: records.count}, (_, round): ReturnedRow => {
    const {words} = records.range(round, round + 1)
    const part = plan.parts.length > 1 ? words[width - 4]! : 0
    if (!plan.parts[part]) throw mismatch()
    const text = bytesOf(words).subarray(ROW_NUMBER_BYTES, ROW_NUMBER_BYTES + plan.parts[part].textBytes)
    const found = {part, row: words[0]! >>> 0, text}
    return count > 0 ? {...found, attributes: attributes.splice(0, count)} : found
  }).filter(({row}) => row !== 0)
  const order = (a: ReturnedRow, b: ReturnedRow) => a.part - b.part || a.row - b.row
  if (rows.sort(order).some((row, i) => i > 0 && order(rows[i - 1]!, row) === 0)) throw mismatch()
  return {rows, more}
}
