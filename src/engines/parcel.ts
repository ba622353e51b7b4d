/**
 * A partition, or a task's result, put back into the stored form, so that workers and replicas keep no state.
 * C2 picks a new seed and sends C1 its share under that seed's keystream. C1 adds its own share, and so holds the rows
 * encrypted. C2 seals the seed for its replicas, and C1 keeps the seal beside them.
 */
import {bytesOf, wordsOf, xorTo} from '../circuits/bits.js'
import {Records, toPlanes, toRecords, widthFor} from '../circuits/records.js'
import {xorKeystream} from '../crypto/aes.js'
import {fromBytes, toBytes} from '../crypto/bigint.js'
import type {Peer} from '../crypto/peer.js'
import {randomBytes} from '../crypto/random.js'
import {UnavailableError} from '../errors.js'
import type {Encrypted, Side} from './paillier/side.js'
import {columnsOf, rowWords, widthOf, type Plan} from './plan.js'
import type {Rows} from './rows.js'
import {SEED_BYTES} from './seed.js'

export interface Parcel {
  readonly rows: number
  readonly seal: Uint8Array
  /** A label, the encrypted rows, and on the `paillier` engine their cells, target by target. */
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
const recordWords = (plan: Plan) => widthFor(planeCount(plan)) + rowWords(plan.layout)

/** All that a later task needs of each row, as one record. */
export function packRows({count, live, columns, text}: Rows): Records {
  const planes = [live, ...[...columns.values()].flatMap(({present, planes}) => [present, ...planes])]
  return toRecords(planes, count).beside(text)
}

function unpackRows(plan: Plan, records: Records, cells: readonly Encrypted[]): Rows {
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

/** C2's half of making a parcel. */
export async function sealParcel(peer: Peer, sealer: Sealer, records: Records): Promise<void> {
  const seed = randomBytes(SEED_BYTES)
  const label = Buffer.concat([toBytes([BigInt(records.count)], COUNT_BYTES), randomBytes(LABEL_BYTES - COUNT_BYTES)])
  await peer.send('parcel', Buffer.concat([label, await xorKeystream(seed, bytesOf(records.words.slice()))]))
  await peer.send('parcel-seal', sealer.seal(Buffer.concat([label, seed])))
}

/** C1's half. */
export async function wrapParcel(peer: Peer, records: Records, cells: Uint8Array): Promise<Parcel> {
  const theirs = await peer.receive('parcel', LABEL_BYTES + records.words.byteLength)
  const seal = await peer.receiveUpTo('parcel-seal', MAX_SEAL_BYTES)
  const encrypted = wordsOf(theirs.subarray(LABEL_BYTES))
  xorTo(encrypted, 0, encrypted, records.words)
  return {rows: records.count, seal, body: Buffer.concat([theirs.subarray(0, LABEL_BYTES), bytesOf(encrypted), cells])}
}

/** C1's half of turning parcels back into shared rows: it hands C2 the seals. */
export async function unwrapParcels(peer: Peer, plan: Plan, parcels: readonly Parcel[], side?: Side): Promise<Rows> {
  const width = recordWords(plan)
  const cellBytes = side ? side.key.ciphertextBytes : 0
  await peer.send('parcel-count', toBytes([BigInt(parcels.length)], COUNT_BYTES))
  const parts: {records: Records; cells: Encrypted}[] = []
  for (const {rows, seal, body} of parcels) {
    const cellsAt = LABEL_BYTES + 4 * rows * width
    if (body.length !== cellsAt + rows * plan.targets.length * cellBytes) {
      throw new UnavailableError('The query was aborted: a partition is damaged.', 'c1')
    }
    await peer.send('parcel-seal', Buffer.concat([body.subarray(0, LABEL_BYTES), seal]))
    const cells = side?.fromBytes(rows * plan.targets.length, () => body.subarray(cellsAt)) ?? []
    parts.push({records: new Records(wordsOf(body.subarray(LABEL_BYTES, cellsAt)), width), cells})
  }
  const cellsOf = (target: number) =>
    parts.flatMap(({records: {count}, cells}) => cells.slice(target * count, (target + 1) * count))
  const records = Records.stack(
    parts.map(part => part.records),
    width,
  )
  return unpackRows(plan, records, side ? plan.targets.map((_, target) => cellsOf(target)) : [])
}

/** C2's half: its share is the keystream. */
export async function unsealParcels(peer: Peer, plan: Plan, sealer: Sealer, side?: Side): Promise<Rows> {
  const width = recordWords(plan)
  const parts = []
  let room = plan.layout.rows
  for (let left = fromBytes(await peer.receive('parcel-count', COUNT_BYTES)); left > 0n; left--) {
    const message = await peer.receiveUpTo('parcel-seal', LABEL_BYTES + MAX_SEAL_BYTES)
    const [label, opened] = [message.subarray(0, LABEL_BYTES), sealer.open(message.subarray(LABEL_BYTES))]
    const rows = Number(fromBytes(label.subarray(0, COUNT_BYTES)))
    if (Buffer.compare(label, opened.subarray(0, LABEL_BYTES)) !== 0 || (room -= rows) < 0) {
      throw peer.fault('sent a seal that does not belong to its partition')
    }
    const keystream = await xorKeystream(opened.subarray(LABEL_BYTES), new Uint8Array(4 * rows * width))
    parts.push(new Records(wordsOf(keystream), width))
  }
  const records = Records.stack(parts, width)
  const cells = side ? plan.targets.map(() => side.fromBytes(records.count, () => new Uint8Array())) : []
  return unpackRows(plan, records, cells)
}
