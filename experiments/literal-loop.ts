/**
 * Algorithm 5 as it is written, with SBD and an SOR for every bit: the baseline that the tuned loop is timed against.
 * It is corrected only as far as a right answer needs: a sum has a spare top bit, so that no live row equals MAX.
 */
import {createRequire} from 'node:module'
import {join} from 'node:path'
import {bitAt} from '../src/mpc/circuits/bits.js'
import {indexBits} from '../src/search/query/plan.js'
import type {Mapped} from '../src/search/engines/paillier/mapping.js'
import {recomposed} from '../src/search/engines/paillier/masking.js'
import {beside, rowSums} from '../src/search/engines/paillier/multiplication.js'
import type {Encrypted, PaillierParty} from '../src/search/engines/paillier/party.js'
import {atMost, markMinimum, sand, sbd, sleq, sless, sm, smin, sor} from './literal-blocks.js'

/** For `PaillierThreads`. It lies in the build, beside the experiments' other worker. */
export const LITERAL_WORKER = join(createRequire(import.meta.url).resolve('#replay-worker'), '../literal-worker.js')

/** E(p) of each row of the skyline. The table has at least one row. */
export async function literalSkyline(party: PaillierParty, {p, t, sumBits}: Mapped): Promise<Encrypted[]> {
  const sums = await rowSums(party, t)
  const n = sums.length
  const constants = (value: (i: number) => number) => party.combine(n, i => ({terms: [], constant: BigInt(value(i))}))

  let planes: Encrypted[] = []
  for (let bit = 0; bit < indexBits(n); bit++) planes.push(await constants(i => ((n - 1 - i) >> bit) & 1))
  planes.push(...(await sbd(party, sums, sumBits)), await constants(() => 0))
  const bits = planes.length
  const max = await party.combine(1, () => ({terms: [], constant: (1n << BigInt(bits)) - 1n}))

  for (const skyline: Encrypted[] = []; ;) {
    const perturbed = await party.combine(n, i => recomposed(planes.map(plane => plane[i]!)))
    const minimum = await smin(party, perturbed, bits)
    if (bitAt(await party.gates.open('done', await atMost(party, max, [minimum], bits), 1), 0)) return skyline

    const selector = await markMinimum(party, perturbed, minimum)
    const winner = await extract(party, selector, t)
    skyline.push(await extract(party, selector, p))
    planes = await flag(party, planes, selector)
    planes = await flag(party, planes, await literalSdom(party, winner, t, sumBits))
  }
}

async function extract(party: PaillierParty, selector: Encrypted, columns: readonly Encrypted[]) {
  const chosen: Encrypted[] = []
  for (const column of columns) chosen.push(await sm(party, selector, column))
  return party.combine(columns.length, j => ({terms: chosen[j]!.map(value => [1n, value])}))
}

async function flag(party: PaillierParty, planes: readonly Encrypted[], rows: Encrypted): Promise<Encrypted[]> {
  const flagged = []
  for (const plane of planes) flagged.push(await sor(party, rows, plane))
  return flagged
}

/** Algorithm 2 as it is written, with an SAND for every column. */
export async function literalSdom(party: PaillierParty, a: Encrypted, columns: readonly Encrypted[], bits: number) {
  const sums = await rowSums(party, columns)
  const [sumOfA] = await party.combine(1, () => ({terms: a.map(value => [1n, value])}))
  let dominates = await sless(party, beside(sumOfA!, sums), sums, bits)
  for (const [j, column] of columns.entries()) {
    dominates = await sand(party, dominates, await sleq(party, beside(a[j]!, column), column, bits))
  }
  return dominates
}
