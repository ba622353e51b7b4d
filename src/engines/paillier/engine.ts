/** The paper's loop, on Paillier ciphertexts at C1 with the key at C2. */
import {bitsFrom, laneOf, spread, wordsFor, type SharedBit, type Shares} from '../../circuits/bits.js'
import type {Role} from '../../crypto/peer.js'
import type {Engine} from '../engine.js'
import {indexBits, QUERY_EXTRA_BITS} from '../plan.js'
import {atMost, smin} from './comparison.js'
import {rowSums, sdom} from './dominance.js'
import {flaggedBitsFor, sumBitsFor} from './fit.js'
import {encryptBits, lowestBits, mask, recomposed, type Masked} from './masking.js'
import {innerProducts, products, sm} from './multiplication.js'
import type {Encrypted, Side} from './side.js'
import {ZeroTest} from './zero-test.js'

/** The paper's E(P) and E(T), column by column. No p reaches 2^cellBits, and no row's sum of t reaches 2^sumBits. */
export interface Mapped {
  readonly p: readonly Encrypted[]
  readonly t: readonly Encrypted[]
  readonly cellBits: number
  readonly sumBits: number
}

/** Algorithm 3: t = (4p - Q)^2. E(Q) is built from the client's two shares, so it cannot be oversized. */
export async function preprocess(
  side: Side,
  p: readonly Encrypted[],
  point: readonly (readonly SharedBit[])[],
): Promise<Mapped> {
  const t = []
  for (const [j, bits] of point.entries()) {
    const shares = bitsFrom(bits.length, i => bits[i]!) as Int32Array as Shares
    const encryptedBits = await encryptBits(side, shares, bits.length)
    const [q] = await side.combine(1, () => recomposed(encryptedBits))
    const offsets = await side.combine(p[j]!.length, i => ({
      terms: [
        [1n << BigInt(QUERY_EXTRA_BITS), p[j]![i]!],
        [-1n, q!],
      ],
    }))
    const masked = await mask(side, offsets, bits.length)
    t.push(await products(side, masked, masked))
  }
  const widths = point.map(bits => bits.length - QUERY_EXTRA_BITS)
  return {p, t, cellBits: Math.max(...widths), sumBits: sumBitsFor(widths)}
}

export class PaillierEngine implements Engine {
  readonly dropsAt = 1
  readonly role: Role

  readonly #side: Side
  readonly #cellBits: number
  readonly #sumBits: number
  readonly #flaggedBits: number
  #p: readonly Encrypted[]
  #t: readonly Encrypted[]
  /** The columns of t and then of p. They never change, so one mask each serves every round's extraction. */
  #masked?: Masked[][]
  #perturbed: Encrypted = []
  #flagged: Encrypted = []
  #live!: Shares
  #anyLive!: SharedBit
  #zeroTest!: ZeroTest
  #selector!: Shares
  #winner: Encrypted = []
  readonly #picked: Encrypted[] = []

  constructor(side: Side, {p, t, cellBits, sumBits}: Mapped) {
    this.role = side.gates.peer.role
    this.#side = side
    this.#p = p
    this.#t = t
    this.#cellBits = cellBits
    this.#sumBits = sumBits
    this.#flaggedBits = flaggedBitsFor(sumBits, t[0]!.length)
  }

  get selector(): Shares {
    return this.#selector
  }

  get picked(): readonly Encrypted[] {
    return this.#picked
  }

  /** This round's zero test, whose steps the FindOneSkyline machine takes before `extractRow`. */
  get zeroTest(): ZeroTest {
    return this.#zeroTest
  }

  /** S 2^log n + (n - 1 - i): the index of the paper's example, appended without decomposing S. */
  async perturb(): Promise<void> {
    const sums = await rowSums(this.#side, this.#t)
    const scale = 1n << BigInt(indexBits(sums.length))
    this.#perturbed = await this.#side.combine(sums.length, i => ({
      terms: [[scale, sums[i]!]],
      constant: BigInt(sums.length - 1 - i),
    }))
  }

  /** A flagged row's sum is its perturbed sum plus MAX. That takes no multiplication, and all sums stay distinct. */
  async flag(live: Shares): Promise<void> {
    const side = this.#side
    this.#live = live
    const flags = await encryptBits(side, side.gates.not(live), this.#perturbed.length, this.#max)
    this.#flagged = await rowSums(side, [this.#perturbed, flags])
  }

  async findMinimum(): Promise<SharedBit> {
    const side = this.#side
    const minimum = await smin(side, this.#flagged, this.#flaggedBits)
    this.#zeroTest = new ZeroTest(side, this.#flagged, minimum, this.#flaggedBits)
    const lastLive = await side.combine(1, () => ({terms: [], constant: this.#max - 1n}))
    return (this.#anyLive = laneOf(await atMost(side, [minimum], lastLive, this.#flaggedBits), 0))
  }

  /** The rest of Algorithm 6: the inner products of V with each column. In a padding round, p and V come out as zero. */
  async extractRow(): Promise<void> {
    const side = this.#side
    const columns = (this.#masked ??= await this.#maskColumns())
    const selector = await mask(side, this.#zeroTest.selector, 1)
    const row = await innerProducts(
      side,
      columns.map(column => column.map((value, i) => [selector[i]!, value] as const)),
    )
    this.#winner = row.slice(0, this.#t.length)
    const p = row.slice(this.#t.length)
    const anyLive = await encryptBits(side, spread(this.#anyLive, wordsFor(p.length)), p.length)
    this.#picked.push(await sm(side, p, anyLive, this.#cellBits))
    this.#selector = await side.gates.and(this.#anyLive, lowestBits(selector))
  }

  async dominated(): Promise<Shares> {
    return this.#side.gates.and(this.#live, await sdom(this.#side, this.#winner, this.#t, this.#sumBits))
  }

  keep(lanes: readonly number[]): void {
    const kept = <Value>(column: readonly Value[]) => lanes.map(lane => column[lane]!)
    this.#p = this.#p.map(kept)
    this.#t = this.#t.map(kept)
    this.#masked = this.#masked?.map(kept)
    this.#perturbed = kept(this.#perturbed)
  }

  get #max(): bigint {
    return 1n << BigInt(this.#flaggedBits - 1)
  }

  async #maskColumns(): Promise<Masked[][]> {
    const masked = []
    for (const column of this.#t) masked.push(await mask(this.#side, column, this.#sumBits))
    for (const column of this.#p) masked.push(await mask(this.#side, column, this.#cellBits))
    return masked
  }
}
