/**
 * Algorithm 5 as it is written, with SBD and an SOR for every bit: the baseline that the tuned loop is timed against.
 * It is corrected only as far as a right answer needs: a sum has a spare top bit, so that no live row equals MAX.
 */
import {bitAt} from '../../circuits/bits.js'
import {indexBits} from '../plan.js'
import {atMost, sleq, sless, smin} from './comparison.js'
import {beside, rowSums} from './dominance.js'
import type {Mapped} from './engine.js'
import {recomposed} from './masking.js'
import {sand, sbd, sm, sor} from './multiplication.js'
import type {Encrypted, Side} from './side.js'
import {ZeroTest} from './zero-test.js'

/** E(p) of each row of the skyline. The table has at least one row. */
export async function literalSkyline(side: Side, {p, t, cellBits, sumBits}: Mapped): Promise<Encrypted[]> {
  const sums = await rowSums(side, t)
  const n = sums.length
  const constants = (value: (i: number) => number) => side.combine(n, i => ({terms: [], constant: BigInt(value(i))}))

  let planes: Encrypted[] = []
  for (let bit = 0; bit < indexBits(n); bit++) planes.push(await constants(i => ((n - 1 - i) >> bit) & 1))
  planes.push(...(await sbd(side, sums, sumBits)), await constants(() => 0))
  const bits = planes.length
  const max = await side.combine(1, () => ({terms: [], constant: (1n << BigInt(bits)) - 1n}))

  for (const skyline: Encrypted[] = []; ;) {
    const perturbed = await side.combine(n, i => recomposed(planes.map(plane => plane[i]!)))
    const minimum = await smin(side, perturbed, bits)
    if (bitAt(await side.gates.open('done', await atMost(side, max, [minimum], bits)), 0)) return skyline

    const selector = await findSelector(side, new ZeroTest(side, perturbed, minimum, bits))
    const winner = await extract(side, selector, t, sumBits)
    skyline.push(await extract(side, selector, p, cellBits))
    planes = await flag(side, planes, selector)
    planes = await flag(side, planes, await literalSdom(side, winner, t, sumBits))
  }
}

async function findSelector({gates}: Side, test: ZeroTest): Promise<Encrypted> {
  const atC1 = gates.peer.role === 'c1'
  await (atC1 ? test.blindAndPermute() : test.findZero())
  await test.passSelector()
  if (atC1) test.unpermute()
  return test.selector
}

async function extract(side: Side, selector: Encrypted, columns: readonly Encrypted[], bits: number) {
  const chosen: Encrypted[] = []
  for (const column of columns) chosen.push(await sm(side, selector, column, bits))
  return side.combine(columns.length, j => ({terms: chosen[j]!.map(value => [1n, value])}))
}

async function flag(side: Side, planes: readonly Encrypted[], rows: Encrypted): Promise<Encrypted[]> {
  const flagged = []
  for (const plane of planes) flagged.push(await sor(side, rows, plane))
  return flagged
}

/** Algorithm 2 as it is written, with an SAND for every column. */
export async function literalSdom(side: Side, a: Encrypted, columns: readonly Encrypted[], bits: number) {
  const sums = await rowSums(side, columns)
  const [sumOfA] = await side.combine(1, () => ({terms: a.map(value => [1n, value])}))
  let dominates = await sless(side, beside(sumOfA!, sums), sums, bits)
  for (const [j, column] of columns.entries()) {
    dominates = await sand(side, dominates, await sleq(side, beside(a[j]!, column), column, bits))
  }
  return dominates
}
