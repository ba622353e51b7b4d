/**
 * The skyline of three columns by divide and conquer (Kung, Luccio and Preparata), with nothing opened.
 *
 * A row's rank is its place in the order of (x, y, z). Its dominators all have lesser ranks, and also come before it in
 * the order of y and rank. In that order, the lesser half of the ranks offers its least z so far to the greater half.
 * Then the halves are split apart, each still in order, and the same goes on within both. At the end the rows are back in
 * the order of their ranks. Equal rows would beat each other, so they take the outcome of the first of them.
 */
import type {LinkClass} from '../crypto/peer.js'
import {comparisonWork} from './arithmetic.js'
import {keepLanes, xor, zeros, type Bits, type Shares} from './bits.js'
import {depthOf, timeOf} from './cost.js'
import type {Gates} from './gates.js'
import {lanesWithBit, reversed} from './lanes.js'
import {layersWork, SwitchNetwork, sortWork} from './network.js'
import {firstOfRun, isAtLeast, repeats, runningMinimum, runningMinimumTime, runsTime} from './scan.js'

/** In the order of (x, y, z), on a power of two of lanes. */
export interface RankedRows {
  readonly x: readonly Shares[]
  readonly y: readonly Shares[]
  readonly z: readonly Shares[]
}

/** The rows in blocks of neighbouring ranks, each in the order of y. */
export interface Level {
  readonly block: number
  readonly z: readonly Shares[]
  readonly isInGreaterHalf: Shares
  /** Leads to the next level. */
  readonly split: SwitchNetwork
}

/** In milliseconds. */
export function halvingTime(link: LinkClass, lanes: number, [x, y, z]: readonly [number, number, number]): number {
  const levels = depthOf(lanes)
  const moving = [
    sortWork(lanes, y + 1, y + z + levels),
    layersWork((levels * (levels + 1)) / 2, lanes, z + levels / 2),
  ]
  // The levels' scans share their exchanges.
  const scans = runningMinimumTime(link, z + 1, lanes * levels, lanes)
  const comparing = comparisonWork(link, z + 1, lanes * levels, false)
  return timeOf(link, ...moving, comparing) + scans + runsTime(link, x + y + z, 1, lanes)
}

/** Sorts by y, and splits by each bit of the rank, from the top. */
export async function divide(gates: Gates, {y, z}: RankedRows): Promise<Level[]> {
  const words = y[0]!.length
  const lanes = 32 * words
  const rank = Array.from({length: depthOf(lanes)}, (_, bit) =>
    gates.input('c1', lanesWithBit(2 ** bit, words) as Bits),
  )
  const byY = new SwitchNetwork(gates, [...y, ...z, ...rank], lanes)
  await byY.sort({first: 0, width: y.length}, true)

  const levels = []
  for (let block = lanes, planes = byY.planes.slice(y.length); block > 1; block /= 2) {
    const split = new SwitchNetwork(gates, planes, lanes)
    await split.split([planes.length - 1], block)
    levels.push({block, z: planes.slice(0, z.length), isInGreaterHalf: planes.at(-1)!, split})
    planes = split.planes.slice(0, -1).map(plane => upright(plane, block))
  }
  return levels
}

/** The rows that no other dominates, in the order of their ranks. */
export async function conquer(gates: Gates, {x, y, z}: RankedRows, levels: readonly Level[]): Promise<Shares> {
  const beatenIn = async ({block, z, isInGreaterHalf}: Level) => {
    const least = await runningMinimum(gates, [...z, isInGreaterHalf], block)
    return gates.and(isInGreaterHalf, await isAtLeast(gates, [...z, zeros(isInGreaterHalf.length)], least))
  }
  const [repeat, ...beaten] = await gates.together([
    () => repeats(gates, [...x, ...y, ...z]),
    ...levels.map(level => () => beatenIn(level)),
  ])
  let stands = gates.not(zeros(repeat.length))
  for (const [i, {block, split}] of levels.entries()) {
    stands = upright(await split.forth(await gates.and(stands, gates.not(beaten[i]!))), block)
  }
  return (await firstOfRun(gates, repeat, [stands]))[0]!
}

/** A split leaves the greater half of each block in reverse. */
const upright = (plane: Shares, block: number) =>
  xor(plane, keepLanes(xor(plane, reversed(plane, block / 2)), lanesWithBit(block / 2, plane.length) as Bits))
