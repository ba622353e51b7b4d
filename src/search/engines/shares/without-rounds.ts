/**
 * The steps that find a whole answer at once, as the `without-rounds` machine invokes them. Each method marks the rows of
 * one layer. Only `count` opens anything: the rounds that the loop would have run.
 */
import {bandAmong} from '../../../mpc/circuits/all-pairs.js'
import {spansFor} from '../../../mpc/circuits/benes.js'
import {bitsFrom, keepLanes, resized, xor, zeros, type Shares} from '../../../mpc/circuits/bits.js'
import {openBound} from '../../../mpc/circuits/bound.js'
import {depthOf} from '../../../mpc/circuits/cost.js'
import type {Gates} from '../../../mpc/circuits/gates.js'
import {conquer, divide, type Level} from '../../../mpc/circuits/halving.js'
import {fieldsOf, lanesFor, SwitchNetwork, planesIn, type Field} from '../../../mpc/circuits/network.js'
import {sweep} from '../../../mpc/circuits/sweep.js'
import {keepBest} from '../../kinds/skyline/ranking.js'
import type {KeptRows} from '../engine.js'
import {sizesOf} from '../sizes.js'
import {byWidth, layersOf, type SkylineMethod} from './methods.js'
import type {Problem} from './problem.js'

/** The problem's live rows are those that are in none of the layers so far. */
export interface Peeling {
  readonly gates: Gates
  readonly problem: Problem
  readonly method: SkylineMethod
  readonly layers: readonly Shares[]
}

/** The numbers of each row, in a network. */
export interface Moving<Name extends string> {
  readonly peeling: Peeling
  readonly network: SwitchNetwork
  readonly fields: Record<Name, Field>
}

export type TwoColumns = Moving<'x' | 'group' | 'y' | 'live'>
export type ThreeColumns = Moving<'z' | 'y' | 'x'>

/** A bit for each row, in the order in which the network has left them. */
export interface Marked extends Moving<never> {
  readonly marks: Shares
}

export interface Counted {
  readonly peeling: Peeling
  readonly selection: KeptRows
}

export const hasGroups = ({problem: {shape}}: Peeling): boolean => shape.widths.length > shape.distances

export const hasAllLayers = ({problem, layers}: Peeling): boolean => layers.length === layersOf(problem.shape)

export function mayBeCut({peeling, selection}: Counted): boolean {
  const {rows, limit} = peeling.problem.shape
  return selection.size === limit && limit < rows
}

function peeled(peeling: Peeling, layer: Shares): Peeling {
  const {problem, layers} = peeling
  return {...peeling, problem: {...problem, live: xor(problem.live, layer)}, layers: [...layers, layer]}
}

export async function compareAllPairs(peeling: Peeling): Promise<Peeling> {
  const {points, live, shape} = peeling.problem
  return peeled(peeling, await bandAmong(peeling.gates, points, live, shape.band))
}

function moving<Name extends string>(peeling: Peeling, numbers: Record<Name, readonly Shares[]>): Moving<Name> {
  const planes = Object.values<readonly Shares[]>(numbers).flat()
  const network = new SwitchNetwork(peeling.gates, planes, lanesFor(peeling.problem.points.count))
  return {peeling, network, fields: fieldsOf(numbers)}
}

const numbersIn = <Name extends string>({network, fields}: Moving<Name>) =>
  Object.fromEntries(
    Object.entries<Field>(fields).map(([name, field]) => [name, planesIn(network.planes, field)]),
  ) as Record<Name, Shares[]>

/** A problem of one column has no y. */
function twoColumns(peeling: Peeling, x: number, change = (plane: Shares) => plane): TwoColumns {
  const {
    shape,
    points: {columns},
    live,
  } = peeling.problem
  const y = shape.distances > 1 ? columns[1 - x]! : []
  return moving(peeling, {x: columns[x]!.map(change), group: columns[shape.distances] ?? [], y, live: [live]})
}

/** Along the stored order of a column, its distance from the query falls and then rises. The lanes past the rows rise last. */
export async function followStoredOrder(peeling: Peeling): Promise<TwoColumns> {
  const {gates, problem} = peeling
  const lanes = lanesFor(problem.points.count)
  const isRow = bitsFrom(lanes, lane => Number(lane < problem.points.count))
  const greatestPastRows = (plane: Shares) => gates.not(keepLanes(gates.not(resized(plane, lanes / 32)), isRow))
  const rows = twoColumns(peeling, problem.shape.ordered!, greatestPastRows)
  for (const [layer, span] of spansFor(problem.points.count).entries())
    await rows.network.cross(span, problem.order![layer]!)
  return rows
}

export async function merge(rows: TwoColumns): Promise<TwoColumns> {
  await rows.network.merge(rows.fields.x)
  return rows
}

export async function sortByGroup(rows: TwoColumns): Promise<TwoColumns> {
  await rows.network.sort(rows.fields.group, true)
  return rows
}

/** By group, and by the narrower column. */
export async function sortTwoColumns(peeling: Peeling): Promise<TwoColumns> {
  const rows = twoColumns(peeling, byWidth(peeling.problem.shape)[0]!)
  await rows.network.sort({first: 0, width: rows.fields.y.first}, false)
  return rows
}

export async function sweepRows(rows: TwoColumns): Promise<Marked> {
  const [{gates, problem}, {live, ...numbers}] = [rows.peeling, numbersIn(rows)]
  return {...rows, marks: await sweep(gates, {...numbers, live: live[0]!}, problem.shape.band)}
}

/**
 * To be no worse in x with a group's code on top, and in y with its complement, is to be in that group. A row that is not
 * live has a greater z than any that is.
 */
export async function sortThreeColumns(peeling: Peeling): Promise<ThreeColumns> {
  const {
    shape,
    points: {count, columns},
    live,
  } = peeling.problem
  const [y, z, x] = byWidth(shape).map(column => columns[column]!)
  const [code = [], complement = []] = columns.slice(shape.distances)
  const isOut = peeling.gates.not(resized(live, lanesFor(count) / 32))
  const rows = moving(peeling, {z: [...z!, isOut], y: [...y!, ...complement], x: [...x!, ...code]})
  await rows.network.sort({first: 0, width: rows.network.planes.length}, false)
  return rows
}

export async function divideRows(rows: ThreeColumns): Promise<ThreeColumns & {levels: Level[]}> {
  return {...rows, levels: await divide(rows.peeling.gates, numbersIn(rows))}
}

export async function conquerRows({levels, ...rows}: ThreeColumns & {levels: Level[]}): Promise<Marked> {
  const [{gates}, numbers] = [rows.peeling, numbersIn(rows)]
  return {...rows, marks: await gates.and(gates.not(numbers.z.at(-1)!), await conquer(gates, numbers, levels))}
}

export async function restoreOrder({peeling, network, marks}: Marked): Promise<Peeling> {
  return peeled(peeling, resized(await network.back(marks), peeling.problem.live.length))
}

export async function count(peeling: Peeling): Promise<Counted> {
  const {gates, problem, layers} = peeling
  const keep = xor(layers[0]!, ...layers.slice(1))
  const [{bound: size, exceeds: more}] = await gates.together([
    () => openBound(gates, 'size', {vector: keep, lanes: problem.points.count}, sizesOf(problem.shape)),
    // The rows leave in the order of a coin, whose toss need not wait.
    () => gates.coin(),
  ])
  return {peeling, selection: {keep, size, more}}
}

/** The rows that the loop would have picked first: by layer, and then by their weighted sums. */
export async function cut({peeling, selection}: Counted): Promise<Counted> {
  const {gates, problem, layers} = peeling
  const layerBit = (bit: number) => xor(zeros(problem.live.length), ...layers.filter((_, layer) => (layer >> bit) & 1))
  const layer = Array.from({length: depthOf(layers.length)}, (_, bit) => layerBit(bit))
  const key = [...(await problem.ranking.sumsOf(problem.points)), ...layer]
  return {peeling, selection: {...selection, keep: await keepBest(gates, key, selection.keep, selection.size)}}
}
