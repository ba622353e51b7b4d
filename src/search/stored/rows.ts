/** One server's share of the rows that a task works on, and how it comes from the stored table. */
import {lanesFrom, unstacked, wordsFor, wordsOf, type Shares} from '../../mpc/circuits/bits.js'
import {Records, type RowSource} from '../../mpc/circuits/records.js'
import {xorKeystream} from '../../mpc/crypto/aes.js'
import {UnavailableError} from '../../base/errors.js'
import {indexesFor, indexShape} from '../engines/shares/column-index.js'
import {columnsOf, rowWords, type Plan} from '../query/plan.js'
import {streamKey} from './seed.js'
import {streamNames} from './segment.js'
import {isWide, KeystreamRows} from './wide-rows.js'

export interface SharedColumn {
  readonly present: Shares
  readonly planes: readonly Shares[]
  /** Planes that are equal just where the cells are, if the owner has stored fewer of those. */
  readonly group?: readonly Shares[] | undefined
  /** The layers of switches that sort the rows by this column, if the owner has stored them. */
  readonly order?: readonly Shares[] | undefined
}

export interface SharedRows {
  readonly count: number
  readonly live: Shares
  /** The columns that the query touches, by position. */
  readonly columns: ReadonlyMap<number, SharedColumn>
  /** Each row's number and text. */
  readonly text: RowSource
  /** For each of the query's targets, what C1 holds in the engine's `CellFormat`. C2 has none of it. */
  readonly cells: readonly Uint8Array[]
}

/** C1 has the streams, and C2 the seed. */
export type StoredShare = {readonly streams: ReadonlyMap<string, Uint8Array>} | {readonly seed: Uint8Array}

/** The rows of one of a plan's parts, at that part's own widths. */
export async function storedRows(
  plan: Plan,
  held: StoredShare,
  cellBytes: number,
  part = plan.parts[0]!,
): Promise<SharedRows> {
  const names = streamNames(part)
  const count = part.rows

  const stored = (streams: ReadonlyMap<string, Uint8Array>, name: string, bytes: number) => {
    const stream = streams.get(name)
    if (stream?.length !== bytes) throw new UnavailableError(`The stored stream "${name}" is damaged.`, 'c1')
    return stream
  }
  const share = async (name: string, length: number) =>
    wordsOf(
      'seed' in held
        ? await xorKeystream(streamKey(held.seed, part, name), new Uint8Array(4 * length))
        : stored(held.streams, name, 4 * length),
    )
  const vectors = async (name: string, length: number, words = wordsFor(count)) =>
    unstacked((await share(name, length * words)) as Shares, words)

  const columns = new Map<number, SharedColumn>()
  for (const column of columnsOf(plan)) {
    const [present, ...planes] = await vectors(names.bits(column), 1 + part.widths[column]!)
    columns.set(column, {present: present!, planes})
  }
  for (const {column, kind} of indexesFor(plan)) {
    const shape = indexShape(kind, count, part.widths[column]!)!
    const index = await vectors(names.index(column, kind), shape.vectors, shape.words)
    columns.set(column, {...columns.get(column)!, [kind]: index})
  }
  const cellsOf = (column: number) =>
    'streams' in held && cellBytes > 0 ? stored(held.streams, names.cells(column), count * cellBytes) : new Uint8Array()
  const width = rowWords(part)
  return {
    count,
    columns,
    // Circuits rely on no lane past the last row being live, whatever an owner has stored there.
    live: lanesFrom((await vectors(names.live, 1))[0]!, 0, count),
    text:
      'seed' in held && isWide(width)
        ? new KeystreamRows(streamKey(held.seed, part, names.rows), count, width)
        : new Records(await share(names.rows, count * width), width),
    cells: plan.targets.map(cellsOf),
  }
}
