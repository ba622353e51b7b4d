/** One server's share of the rows that a task works on, and how it comes from the stored table. */
import {wordsFor, wordsOf, type Shares} from '../circuits/bits.js'
import {Records} from '../circuits/records.js'
import {xorKeystream} from '../crypto/aes.js'
import {UnavailableError} from '../errors.js'
import type {Encrypted, Side} from './paillier/side.js'
import {columnsOf, rowWords, widthOf, type Plan} from './plan.js'
import {streamKey} from './seed.js'
import {STREAMS} from './segment.js'

export interface Column {
  readonly present: Shares
  readonly planes: readonly Shares[]
}

export interface Rows {
  readonly count: number
  readonly live: Shares
  /** The columns that the query touches, by position. */
  readonly columns: ReadonlyMap<number, Column>
  /** Each row's number and text. */
  readonly text: Records
  /** On the `paillier` engine, E(p) for each of the query's targets. */
  readonly cells: readonly Encrypted[]
}

/** C1 has the streams, and C2 the seed. */
export type Holding = {readonly streams: ReadonlyMap<string, Uint8Array>} | {readonly seed: Uint8Array}

export async function storedRows(plan: Plan, holding: Holding, side?: Side): Promise<Rows> {
  const {layout} = plan
  const count = layout.rows
  const words = wordsFor(count)

  const stored = (streams: ReadonlyMap<string, Uint8Array>, name: string, bytes: number) => {
    const stream = streams.get(name)
    if (stream?.length !== bytes) throw new UnavailableError(`The stored stream "${name}" is damaged.`, 'c1')
    return stream
  }
  const share = async (name: string, length: number) =>
    wordsOf(
      'seed' in holding
        ? await xorKeystream(streamKey(holding.seed, layout, name), new Uint8Array(4 * length))
        : stored(holding.streams, name, 4 * length),
    )
  const vectors = async (name: string, length: number) => {
    const all = await share(name, length * words)
    return Array.from({length}, (_, i) => all.subarray(i * words, (i + 1) * words) as Shares)
  }

  const columns = new Map<number, Column>()
  for (const column of columnsOf(plan)) {
    const [present, ...planes] = await vectors(STREAMS.bits(column), 1 + widthOf(plan, column))
    columns.set(column, {present: present!, planes})
  }
  const cellsOf = (side: Side, column: number) =>
    side.fromBytes(count, bytes =>
      stored('streams' in holding ? holding.streams : new Map(), STREAMS.cells(column), bytes),
    )
  return {
    count,
    columns,
    live: (await vectors(STREAMS.live, 1))[0]!,
    text: new Records(await share(STREAMS.rows, count * rowWords(layout)), rowWords(layout)),
    cells: side ? plan.targets.map(column => cellsOf(side, column)) : [],
  }
}
