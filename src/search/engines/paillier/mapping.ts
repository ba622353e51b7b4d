/** Algorithm 3, the mapping of the rows to the query point, on Paillier ciphertexts. */
import {bitsFrom, type SharedBit, type Shares} from '../../../mpc/circuits/bits.js'
import {isRanked, weightedSums, weightsOf} from '../../kinds/skyline/ranking.js'
import {QUERY_EXTRA_BITS} from '../../query/plan.js'
import {admit} from '../admission.js'
import {chooseColumns} from '../chosen-columns.js'
import type {TaskInputs} from '../engine.js'
import {distancesOf, groupColumns} from '../shares/mapping.js'
import {cellBitsOf, isSquared, sumBitsFor, sumBitsOf} from './fit.js'
import {encryptPlanes} from './from-planes.js'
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

/**
 * The paper's mapping serves points in columns that the header names. All else is mapped on the bit planes, which every
 * table has, and then encrypted. Those distances stay unsquared, which changes no dominance, and nor do their weights.
 */
export async function mapRows(
  party: PaillierParty,
  {gates, plan, rows, query}: TaskInputs,
): Promise<Mapped & {live: Shares}> {
  const columns = await chooseColumns(gates, rows, query)
  const live = await admit(gates, rows.live, columns, query)
  const p = plan.targets.map((_, j) => party.fromBytes(rows.count, () => rows.cells[j]!))
  const points = query.points.map(([point]) => point!)
  const t = isSquared(plan) ? [...(await preprocess(party, p, points)).t] : []
  const weights = weightsOf(plan, query)
  const weighted = (planes: Shares[], j: number) => () =>
    isRanked(plan) ? weightedSums(gates, {count: rows.count, columns: [planes]}, [weights[j]!]) : planes
  const inPlanes = isSquared(plan) ? [] : await gates.together((await distancesOf(gates, columns, query)).map(weighted))
  for (const planes of [...inPlanes, ...groupColumns(gates, columns)]) {
    t.push(await encryptPlanes(party, planes, rows.count))
  }
  return {p, t, cellBits: cellBitsOf(plan), sumBits: sumBitsOf(plan), live}
}
