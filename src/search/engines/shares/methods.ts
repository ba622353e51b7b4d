/** The ways to find a whole answer without rounds, and what each takes on a problem of some shape. */
import {allPairsWork} from '../../../mpc/circuits/all-pairs.js'
import {spansFor} from '../../../mpc/circuits/benes.js'
import {boundTime} from '../../../mpc/circuits/bound.js'
import {cheapest, timeOf} from '../../../mpc/circuits/cost.js'
import {halvingTime} from '../../../mpc/circuits/halving.js'
import {lanesFor, layersWork, mergeWork, sortWork} from '../../../mpc/circuits/network.js'
import {sweepTime} from '../../../mpc/circuits/sweep.js'
import {mostRounds} from '../sizes.js'
import {totalOf, type Shape} from './shape.js'

export type SkylineMethod = 'allPairs' | 'merge' | 'network' | 'halving'

/** Past this, the switches that a network keeps for the way back would take too much memory. */
export const MOST_NETWORK_LANES = 2 ** 21

/** The distance columns, narrowest first. */
export const byWidth = ({widths, distances}: Shape): number[] =>
  [...widths.slice(0, distances).keys()].sort((a, b) => widths[a]! - widths[b]!)

/** No layer is empty while a later one is not. One past the limit tells whether there is more. */
export const layersOf = ({layers, rows, limit = Infinity}: Shape): number => Math.min(layers, rows, limit + 1)

const codeBitsOf = ({widths, distances}: Shape) => widths[distances] ?? 0

/** In milliseconds, for one layer. `undefined` if the method does not serve the shape. */
const TIMES: Record<SkylineMethod, (shape: Shape, lanes: number) => number | undefined> = {
  allPairs: ({link, widths, rows, band}) => timeOf(link, ...allPairsWork(link, widths, rows, band)),

  merge(shape, lanes) {
    const {link, rows, widths, ordered} = shape
    if (ordered === undefined) return undefined
    const [group, planes] = [codeBitsOf(shape), planesOf(shape)]
    const following = layersWork(spansFor(rows).length, lanes, planes)
    const grouping = sortWork(lanes, group + Math.sign(group), planes)
    return (
      timeOf(link, following, ...mergeWork(link, lanes, widths[ordered]!, planes), grouping) + sweeping(shape, ordered)
    )
  },

  network(shape, lanes) {
    if (shape.distances > 2) return undefined
    const x = byWidth(shape)[0]!
    return (
      timeOf(shape.link, sortWork(lanes, shape.widths[x]! + codeBitsOf(shape), planesOf(shape))) + sweeping(shape, x)
    )
  },

  halving(shape, lanes) {
    if (shape.distances !== 3 || shape.band > 1) return undefined
    const [y, z, x] = byWidth(shape).map(column => shape.widths[column]!)
    const bits = [x! + codeBitsOf(shape), y! + codeBitsOf(shape), z! + 1] as const
    return timeOf(shape.link, sortWork(lanes, totalOf(bits), totalOf(bits))) + halvingTime(shape.link, lanes, bits)
  },
}

const planesOf = (shape: Shape) => totalOf(shape.widths) - codeBitsOf(shape) + 1

function sweeping(shape: Shape, x: number): number {
  const sorted = shape.widths[x]! + codeBitsOf(shape)
  return sweepTime(shape.link, lanesFor(shape.rows), [sorted, planesOf(shape) - 1 - sorted], shape.band)
}

/** The quickest, and its time in milliseconds for all layers and the count. */
export function methodOf(shape: Shape): {method: SkylineMethod; time: number} {
  const {link, rows, pad} = shape
  const methods: SkylineMethod[] =
    lanesFor(rows) > MOST_NETWORK_LANES ? ['allPairs'] : (Object.keys(TIMES) as SkylineMethod[])
  const timed = methods.map(method => ({method, time: TIMES[method](shape, lanesFor(rows)) ?? Infinity}))
  const {method, time} = cheapest(timed, ({time}) => time)
  return {method, time: layersOf(shape) * time + boundTime(link, rows, mostRounds(shape) / pad + 1)}
}
