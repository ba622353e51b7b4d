/**
 * A partition, or a task's result, put back into the stored form, so that workers and replicas keep no state.
 * C2 picks a new seed and sends C1 its share under that seed's keystream. C1 adds its own share, and so holds the rows
 * encrypted. C2 seals the seed for its replicas, and C1 keeps the seal beside them.
 */
import {bytesOf, wordsOf, xorTo} from '../../mpc/circuits/bits.js'
import type {Gates} from '../../mpc/circuits/gates.js'
import {Records, toPlanes, toRecords, widthFor} from '../../mpc/circuits/records.js'
import {xorKeystream} from '../../mpc/crypto/aes.js'
import {fromBytes, toBytes} from '../../mpc/crypto/bigint.js'
import {randomBytes} from '../../mpc/crypto/random.js'
import {UnavailableError} from '../../base/errors.js'
import {returnedWords} from '../engines/parts.js'
import {columnsOf, widthOf, type Plan} from '../query/plan.js'
import type {SharedRows} from './rows.js'
import {SEED_BYTES} from './seed.js'

export interface SealedRows {
  readonly rows: number
  readonly seal: Uint8Array
  /** A label, the encrypted rows, and their cells in the engine's format, target by target. */
  readonly body: Uint8Array
}

/** Authenticated encryption under a key that C2's replicas share, bound to one query. */
export interface Sealer {
  seal(plain: Uint8Array): Uint8Array
  open(sealed: Uint8Array): Uint8Array
}

/** The row count and a random name. It is in both the body and the seal, so a seal opens only the body it was made for. */
const LABEL_BYTES = 16
const COUNT_BYTES = 4
const MAX_SEAL_BYTES = 1024

const planeCount = (plan: Plan) => columnsOf(plan).reduce((count, column) => count + 1 + widthOf(plan, column), 1)
const recordWords = (plan: Plan) => widthFor(planeCount(plan)) + returnedWords(plan)

/** All that a later task needs of each row, as one record. */
export function packRows({count, live, columns, text}: SharedRows): Records {
  const planes = [live, ...[...columns.values()].flatMap(({present, planes}) => [present, ...planes])]
  return toRecords(planes, count).beside(text)
}

function unpackRows(plan: Plan, records: Records, cells: readonly Uint8Array[]): SharedRows {
  const planes = toPlanes(records, planeCount(plan))
  const live = planes.shift()!
  const columns = new Map(
    columnsOf(plan).map(column => [
      column,
      {present: planes.shift()!, planes: planes.splice(0, widthOf(plan, column))},
    ]),
  )
  return {count: records.count, live, columns, cells, text: records.field(widthFor(planeCount(plan)))}
}

/** C2's half of sealing rows. */
export async function sealRows(gates: Gates, sealer: Sealer, records: Records): Promise<void> {
  const seed = randomBytes(SEED_BYTES)
  const label = Buffer.concat([toBytes([BigInt(records.count)], COUNT_BYTES), randomBytes(LABEL_BYTES - COUNT_BYTES)])
  await gates.sendMasked(
    'sealed-rows',
    Buffer.concat([label, await xorKeystream(seed, bytesOf(records.words.slice()))]),
  )
  await gates.sendMasked('seal', sealer.seal(Buffer.concat([label, seed])))
}

/** C1's half. */
export async function receiveSealedRows(gates: Gates, records: Records, cells: Uint8Array): Promise<SealedRows> {
  const theirs = await gates.receiveMasked('sealed-rows', LABEL_BYTES + records.words.byteLength)
  const seal = await gates.receiveMasked('seal', {most: MAX_SEAL_BYTES})
  const encrypted = wordsOf(theirs.subarray(LABEL_BYTES))
  xorTo(encrypted, 0, encrypted, records.words)
  return {rows: records.count, seal, body: Buffer.concat([theirs.subarray(0, LABEL_BYTES), bytesOf(encrypted), cells])}
}

/** C1's half of turning sealed rows back into shared ones: it hands C2 the seals. */
export async function unsealAtC1(
  gates: Gates,
  plan: Plan,
  sealed: readonly SealedRows[],
  cellBytes: number,
): Promise<SharedRows> {
  const width = recordWords(plan)
  await gates.sendMasked('seal-count', toBytes([BigInt(sealed.length)], COUNT_BYTES))
  const parts: {records: Records; cells: Uint8Array}[] = []
  for (const {rows, seal, body} of sealed) {
    const cellsAt = LABEL_BYTES + 4 * rows * width
    if (body.length !== cellsAt + rows * plan.targets.length * cellBytes) {
      throw new UnavailableError('The query was aborted: a partition is damaged.', 'c1')
    }
    await gates.sendMasked('seal', Buffer.concat([body.subarray(0, LABEL_BYTES), seal]))
    const cells = body.subarray(cellsAt)
    parts.push({records: new Records(wordsOf(body.subarray(LABEL_BYTES, cellsAt)), width), cells})
  }
  const cellsOf = (target: number) =>
    Buffer.concat(
      parts.map(({records: {count}, cells}) =>
        cells.subarray(target * count * cellBytes, (target + 1) * count * cellBytes),
      ),
    )
  const records = Records.stack(
    parts.map(part => part.records),
    width,
  )
  return unpackRows(
    plan,
    records,
    plan.targets.map((_, target) => cellsOf(target)),
  )
}

/** C2's half: its share is the keystream. */
export async function unsealAtC2(gates: Gates, plan: Plan, sealer: Sealer): Promise<SharedRows> {
  const width = recordWords(plan)
  const parts = []
  let room = plan.layout.rows
  for (let left = fromBytes(await gates.receiveMasked('seal-count', COUNT_BYTES)); left > 0n; left--) {
    const message = await gates.receiveMasked('seal', {most: LABEL_BYTES + MAX_SEAL_BYTES})
    const [label, opened] = [message.subarray(0, LABEL_BYTES), sealer.open(message.subarray(LABEL_BYTES))]
    const rows = Number(fromBytes(label.subarray(0, COUNT_BYTES)))
    if (Buffer.compare(label, opened.subarray(0, LABEL_BYTES)) !== 0 || (room -= rows) < 0) {
      throw gates.fault('sent a seal that does not belong to its partition')
    }
    const keystream = await xorKeystream(opened.subarray(LABEL_BYTES), new Uint8Array(4 * rows * width))
    parts.push(new Records(wordsOf(keystream), width))
  }
  return unpackRows(plan, Records.stack(parts, width), [])
}
