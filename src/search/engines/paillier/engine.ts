/** The paper's loop, on Paillier ciphertexts at C1 with the key at C2. */
import {laneOf, spread, wordsFor, type SharedBit, type Shares} from '../../../mpc/circuits/bits.js'
import {toBytes} from '../../../mpc/crypto/bigint.js'
import type {ServerRole} from '../../../mpc/crypto/peer.js'
import type {Engine, Minimum, PickedCells, PickedRow} from '../engine.js'
import {indexBits} from '../../query/plan.js'
import {atMost, smin} from './comparison.js'
import {sdom} from './dominance.js'
import {attributeBytesFor, flaggedBitsFor} from './fit.js'
import type {Mapped} from './mapping.js'
import {MaskedTable} from './masked-table.js'
import {encryptBits, encryptParts, lowestBits, mask} from './masking.js'
import {rowSums, timesBits} from './multiplication.js'
import type {Encrypted, PaillierParty} from './party.js'
import {ZeroTest} from './zero-test.js'

/** The FindOneSkyline machine takes the steps of the zero test, and then `extractRow`. */
export interface PaillierMinimum extends Minimum {
  readonly role: ServerRole
  readonly zeroTest: ZeroTest
  extractRow(): Promise<PickedRow>
}

export class PaillierEngine implements Engine {
  readonly dropsAt = 1

  readonly #party: PaillierParty
  readonly #cellBits: number
  readonly #sumBits: number
  readonly #flaggedBits: number
  #p: readonly Encrypted[]
  #t: readonly Encrypted[]
  #perturbed: Encrypted
  /** The columns of t and then of p. It is made when a first row is picked. */
  #table?: MaskedTable
  readonly #picked: Encrypted[] = []

  private constructor(party: PaillierParty, {p, t, cellBits, sumBits}: Mapped, perturbed: Encrypted) {
    this.#party = party
    this.#p = p
    this.#t = t
    this.#perturbed = perturbed
    this.#cellBits = cellBits
    this.#sumBits = sumBits
    this.#flaggedBits = flaggedBitsFor(sumBits, perturbed.length)
  }

  /** S 2^log n + (n - 1 - i): the index of the paper's example, appended without decomposing S. */
  static async perturb(party: PaillierParty, mapped: Mapped): Promise<PaillierEngine> {
    const sums = await rowSums(party, mapped.t)
    const scale = 1n << BigInt(indexBits(sums.length))
    const perturbed = await party.combine(sums.length, i => ({
      terms: [[scale, sums[i]!]],
      constant: BigInt(sums.length - 1 - i),
    }))
    return new PaillierEngine(party, mapped, perturbed)
  }

  /** E(p) of each round's row. */
  get pickedRows(): readonly Encrypted[] {
    return this.#picked
  }

  get picked(): PickedCells {
    const [party, rows, bits] = [this.#party, this.#picked, this.#cellBits]
    return {
      stored: () =>
        this.#p.map((_, j) =>
          toBytes(
            rows.map(row => row[j]!),
            party.key.ciphertextBytes,
          ),
        ),
      mask: async () =>
        toBytes(
          (await mask(party, rows.flat(), bits)).map(({part}) => part),
          attributeBytesFor(bits),
        ),
    }
  }

  /** A flagged row's sum is its perturbed sum plus MAX. That takes no multiplication, and all sums stay distinct. */
  async findMinimum(live: Shares): Promise<PaillierMinimum> {
    const [party, bits] = [this.#party, this.#flaggedBits]
    const max = 1n << BigInt(bits - 1)
    const flags = await encryptBits(party, party.gates.not(live), this.#perturbed.length, max)
    const flagged = await rowSums(party, [this.#perturbed, flags])
    const minimum = await smin(party, flagged, bits)
    const zeroTest = new ZeroTest(party, flagged, minimum, bits)
    const lastLive = await party.combine(1, () => ({terms: [], constant: max - 1n}))
    const anyLive = laneOf(await atMost(party, [minimum], lastLive, bits), 0)
    return {
      anyLive,
      role: party.gates.role,
      zeroTest,
      extractRow: () => this.#extractRow(zeroTest.selector, live, anyLive),
    }
  }

  keep(lanes: readonly number[]): void {
    const kept = <Value>(column: readonly Value[]) => lanes.map(lane => column[lane]!)
    this.#p = this.#p.map(kept)
    this.#t = this.#t.map(kept)
    this.#table = this.#table?.keep(lanes)
    this.#perturbed = kept(this.#perturbed)
  }

  /** The rest of Algorithm 6: the inner products of V with each column. In a padding round, p and V come out as zero. */
  async #extractRow(v: Encrypted, live: Shares, anyLive: SharedBit): Promise<PickedRow> {
    const [party, {length: columns}, bits] = [this.#party, this.#t, this.#sumBits]
    const table = (this.#table ??= await MaskedTable.of(
      party,
      [...this.#t, ...this.#p],
      Math.max(bits, this.#cellBits),
    ))
    const marks = await mask(party, v, 1)
    const row = await table.select(marks)
    const p = await encryptParts(party, row.slice(columns))
    this.#picked.push(await timesBits(party, p, spread(anyLive, wordsFor(p.length))))
    const selector = await party.gates.and(anyLive, lowestBits(marks))
    const dominates = () => sdom(party, row.slice(0, columns), table.columns.slice(0, columns), bits)
    return {testDominance: async () => ({selector, dominated: await party.gates.and(live, await dominates())})}
  }
}
