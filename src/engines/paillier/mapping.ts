/** Algorithm 3, the mapping of the rows to the query point, on Paillier ciphertexts. */
import {bitsFrom, type SharedBit, type Shares} from '../../circuits/bits.js'
import {QUERY_EXTRA_BITS} from '../../query/plan.js'
import {admit} from '../admission.js'
import type {TaskInputs} from '../engine.js'
import {sumBitsFor} from './fit.js'
import {encryptBits, mask, recomposed} from './masking.js'
import {products} from './multiplication.js'
import type {Encrypted, PaillierParty} from './party.js'

/** The paper's E(P) and E(T), column by column. No p reaches 2^cellBits, and no row's sum of t reaches 2^sumBits. */
export interface Mapped {
  readonly p: readonly Encrypted[]
  readonly t: readonly Encrypted[]
  readonly cellBits: number
  readonly sumBits: number
}

/** Algorithm 3: t = (4p - Q)^2. E(Q) is built from the client's two shares, so it cannot be oversized. */
export async function preprocess(
  party: PaillierParty,
  p: readonly Encrypted[],
  point: readonly (readonly SharedBit[])[],
): Promise<Mapped> {
  const t = []
  for (const [j, bits] of point.entries()) {
    const shares = bitsFrom(bits.length, i => bits[i]!) as Int32Array as Shares
    const encryptedBits = await encryptBits(party, shares, bits.length)
    const [q] = await party.combine(1, () => recomposed(encryptedBits))
    const offsets = await party.combine(p[j]!.length, i => ({
      terms: [
        [1n << BigInt(QUERY_EXTRA_BITS), p[j]![i]!],
        [-1n, q!],
      ],
    }))
    const masked = await mask(party, offsets, bits.length)
    t.push(await products(party, masked, masked))
  }
  const widths = point.map(bits => bits.length - QUERY_EXTRA_BITS)
  return {p, t, cellBits: Math.max(...widths), sumBits: sumBitsFor(widths)}
}

export async function mapRows(
  party: PaillierParty,
  {gates, plan, rows, query}: TaskInputs,
): Promise<Mapped & {live: Shares}> {
  const live = await admit(gates, plan, rows, query)
  const p = plan.targets.map((_, j) => party.fromBytes(rows.count, () => rows.cells[j]!))
  return {...(await preprocess(party, p, query.point)), live}
}
