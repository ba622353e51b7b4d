/**
 * A Benes network for any number of rows, which can be set to any permutation.
 * It works in place. A layer of span s, a power of two, has a switch between x and x + s for every x whose bit s is
 * clear, as far as the rows go. The spans rise from 1 and fall back to it.
 */
import {setImmediate as nextTurn} from 'node:timers/promises'
import {bitsFrom, type Bits} from './bits.js'

export interface Layer {
  readonly span: number
  readonly switches: number
  /** Bit i is set where switch i crosses. */
  readonly crossed: Bits
}

/** The lower of the two rows that switch i joins. */
export const lowerRow = (i: number, span: number): number => 2 * i - (i & (span - 1))

/** The layers that bring row `order[i]` to place i. */
export async function route(order: Uint32Array): Promise<Layer[]> {
  const rows = order.length
  const [inward, outward]: [Layer[], Layer[]] = [[], []]
  let source = order
  for (let span = 1; span < rows; span *= 2) {
    const side = chooseSides(source, span)
    const switches = Math.floor(rows / (2 * span)) * span + Math.max(0, (rows % (2 * span)) - span)
    // In the middle, the subnetworks are single switches, and the way in never crosses.
    if (2 * span < rows) inward.push({span, switches, crossed: bitsFrom(switches, i => side[lowerRow(i, span)]!)})
    outward.unshift({span, switches, crossed: bitsFrom(switches, i => side[source[lowerRow(i, span)]!]!)})
    source = within(source, side, span)
    await nextTurn()
  }
  return [...inward, ...outward]
}

/**
 * The looping algorithm: picks the half, 0 or 1, through which each row travels. Two rows that share a switch on the way
 * in, or on the way out, take different halves. A row without a partner has no switch, and must take half 0.
 */
function chooseSides(source: Uint32Array, span: number): Uint8Array {
  const rows = source.length
  const target = new Uint32Array(rows)
  for (let place = 0; place < rows; place++) target[source[place]!] = place

  const UNSET = 2
  const side = new Uint8Array(rows).fill(UNSET)
  const follow = (row: number) => {
    while (side[row] === UNSET) {
      side[row] = 0
      const neighbour = target[row]! ^ span
      if (neighbour >= rows) return
      side[source[neighbour]!] = 1
      row = source[neighbour]! ^ span
    }
  }
  for (let row = Math.max(0, rows - span); row < rows; row++) if ((row ^ span) >= rows) follow(row)
  for (let row = 0; row < rows; row++) follow(row)
  return side
}

/** The permutation that is left for the two halves. */
function within(source: Uint32Array, side: Uint8Array, span: number): Uint32Array {
  const inner = new Uint32Array(source.length)
  for (let place = 0; place < source.length; place++) {
    const row = source[place]!
    const half = side[row]! * span
    inner[(place & ~span) | half] = (row & ~span) | half
  }
  return inner
}
