/** The paper's loop, on Paillier ciphertexts at C1 with the key at C2. */
import {laneOf, spread, wordsFor, type SharedBit, type Shares} from '../../../mpc/circuits/bits.js'
import {toBytes} from '../../../mpc/crypto/bigint.js'
import type {ServerRole} from '../../../mpc/crypto/peer.js'
import type {Engine, PickedCells} from '../engine.js'
import {indexBits} from '../../query/plan.js'
import {atMost, smin} from './comparison.js'
import {sdom} from './dominance.js'
import {attributeBytesFor, flaggedBitsFor} from './fit.js'
import type {Mapped} from './mapping.js'
import {MaskedTable} from './masked-table.js'
import {encryptBits, encryptParts, lowestBits, mask, type Parts} from './masking.js'
import {rowSums, timesBits} from './multiplication.js'
import type {Encrypted, PaillierParty} from './party.js'
import {ZeroTest} from './zero-test.js'

export class PaillierEngine implements Engine {
  readonly dropsAt = 1
  readonly role: ServerRole

  readonly #party: PaillierParty
  readonly #cellBits: number
  readonly #sumBits: number
  readonly #flaggedBits: number
  #p: readonly Encrypted[]
  #t: readonly Encrypted[]
  /** The columns of t and then of p. */
  #table?: MaskedTable
  #perturbed: Encrypted = []
  #flagged: Encrypted = []
  #live!: Shares
  #anyLive!: SharedBit
  #zeroTest!: ZeroTest
  #selector!: Shares
  #winner: Parts = []
  readonly #picked: Encrypted[] = []

  constructor(party: PaillierParty, {p, t, cellBits, sumBits}: Mapped) {
    this.role = party.gates.role
    this.#party = party
    this.#p = p
    this.#t = t
    this.#cellBits = cellBits
    this.#sumBits = sumBits
    this.#flaggedBits = flaggedBitsFor(sumBits, t[0]!.length)
  }

  get selector(): Shares {
    return this.#selector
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

  /** This round's zero test, whose steps the FindOneSkyline machine takes before `extractRow`. */
  get zeroTest(): ZeroTest {
    return this.#zeroTest
  }

  /** S 2^log n + (n - 1 - i): the index of the paper's example, appended without decomposing S. */
  async perturb(): Promise<void> {
    const sums = await rowSums(this.#party, this.#t)
    const scale = 1n << BigInt(indexBits(sums.length))
    this.#perturbed = await this.#party.combine(sums.length, i => ({
      terms: [[scale, sums[i]!]],
      constant: BigInt(sums.length - 1 - i),
    }))
  }

  /** A flagged row's sum is its perturbed sum plus MAX. That takes no multiplication, and all sums stay distinct. */
  async flag(live: Shares): Promise<void> {
    const party = this.#party
    this.#live = live
    const flags = await encryptBits(party, party.gates.not(live), this.#perturbed.length, this.#max)
    this.#flagged = await rowSums(party, [this.#perturbed, flags])
  }

  async findMinimum(): Promise<SharedBit> {
    const party = this.#party
    const minimum = await smin(party, this.#flagged, this.#flaggedBits)
    this.#zeroTest = new ZeroTest(party, this.#flagged, minimum, this.#flaggedBits)
    const lastLive = await party.combine(1, () => ({terms: [], constant: this.#max - 1n}))
    return (this.#anyLive = laneOf(await atMost(party, [minimum], lastLive, this.#flaggedBits), 0))
  }

  /** The rest of Algorithm 6: the inner products of V with each column. In a padding round, p and V come out as zero. */
  async extractRow(): Promise<void> {
    const party = this.#party
    this.#table ??= await MaskedTable.of(party, [...this.#t, ...this.#p], Math.max(this.#sumBits, this.#cellBits))
    const selector = await mask(party, this.#zeroTest.selector, 1)
    const row = await this.#table.select(selector)
    this.#winner = row.slice(0, this.#t.length)
    const p = await encryptParts(party, row.slice(this.#t.length))
    this.#picked.push(await timesBits(party, p, spread(this.#anyLive, wordsFor(p.length))))
    this.#selector = await party.gates.and(this.#anyLive, lowestBits(selector))
  }

  async dominated(): Promise<Shares> {
    const t = this.#table!.columns.slice(0, this.#t.length)
    return this.#party.gates.and(this.#live, await sdom(this.#party, this.#winner, t, this.#sumBits))
  }

  keep(lanes: readonly number[]): void {
    const kept = <Value>(column: readonly Value[]) => lanes.map(lane => column[lane]!)
    this.#p = this.#p.map(kept)
    this.#t = this.#t.map(kept)
    this.#table = this.#table?.keep(lanes)
    this.#perturbed = kept(this.#perturbed)
  }

  get #max(): bigint {
    return 1n << BigInt(this.#flaggedBits - 1)
  }
}
