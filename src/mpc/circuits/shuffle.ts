/**
 * An oblivious shuffle: C1 applies its secret permutation to the shared rows, and then C2 applies its own. Either knows
 * only half of the way, so the final order is uniform to both.
 *
 * The hard part is to permute the peer's share. A server sends random rows a through the peer's switching network, one
 * transfer a switch (Mohassel and Sadeghian), which leaves them shared and permuted. Later it sends its real share under
 * the pad a, and the peer permutes that in the clear. The random rows do not depend on the table, so both networks run at
 * once. Nor do they wait for the peer, so many layers share two exchanges.
 */
import {randomBytes, randomPermutation} from '../crypto/random.js'
import {lowerRow, route, type Layer} from './benes.js'
import {bitAt, bitsFrom, bytesOf, wordsOf, xorTo} from './bits.js'
import type {Gates} from './gates.js'
import {Records} from './records.js'
import {PIECE_WORDS, piecesOf, xorWhere} from './row-products.js'

export async function shuffled(gates: Gates, rows: Records): Promise<Records> {
  const {count, width} = rows
  const order = randomPermutation(count)
  const pad = wordsOf(randomBytes(rows.words.byteLength))
  // This server's shares of its own pad in the peer's network, and of the peer's pad in its own.
  const ownPad = new Records(pad.slice(), width)
  const peerPad = Records.blank(count, width)
  for (const runs of batchesOf(await route(order), width)) await passSwitches(gates, runs, ownPad, peerPad)

  for (const turn of ['c1', 'c2']) {
    if (turn === gates.role) {
      const padded = wordsOf(await gates.receiveMasked('shuffle', pad.byteLength))
      xorTo(padded, 0, padded, rows.words)
      rows = new Records(padded, width).gather(order)
      xorTo(rows.words, 0, rows.words, peerPad.words)
    } else {
      xorTo(pad, 0, pad, rows.words)
      await gates.sendMasked('shuffle', bytesOf(pad))
      rows = ownPad
    }
  }
  return rows
}

/** Neighbouring switches of one layer. `at` is the place of the first in its batch. */
interface Run extends Layer {
  readonly first: number
  readonly end: number
  readonly at: number
}

function* batchesOf(layers: readonly Layer[], width: number): Generator<Run[]> {
  let [batch, at]: [Run[], number] = [[], 0]
  for (const layer of layers) {
    for (const [first, end] of piecesOf(layer.switches, width)) {
      if (at * width >= PIECE_WORDS) {
        yield batch
        ;[batch, at] = [[], 0]
      }
      batch.push({...layer, first, end, at})
      at += end - first
    }
  }
  if (at > 0) yield batch
}

/** A switch adds its setting times the difference of its two rows to both of them. */
async function passSwitches(gates: Gates, runs: readonly Run[], ownPad: Records, peerPad: Records) {
  const {width} = ownPad
  const count = runs.reduce((sum, {first, end}) => sum + end - first, 0)
  const pads = await gates.ots.long(count, 4 * width)
  const partOf = (bytes: Uint8Array, {first, end, at}: Run) =>
    new Records(wordsOf(bytes), width).range(at, at + end - first)

  const flips = bitsFrom(count, () => 0)
  for (const {crossed, first, end, at} of runs) {
    for (let i = first, to = at; i < end; i++, to++) flips[to >> 5]! |= bitAt(crossed, i) << to
  }
  xorTo(flips, 0, flips, wordsOf(pads.choices))
  const peerFlips = wordsOf(await gates.swapMasked('switches', bytesOf(flips)))

  for (const run of runs) {
    const [offered, mask] = [partOf(pads.zero, run), partOf(pads.mask, run).words]
    xorWhere(offered, mask, peerFlips, run.at)
    xorTo(mask, 0, mask, differences(ownPad, run))
    addToBoth(ownPad, run, offered.words)
  }
  const reply = new Uint8Array(await gates.swapMasked('differences', pads.mask))

  for (const run of runs) {
    const [chosen, difference] = [partOf(pads.chosen, run), differences(peerPad, run)]
    xorTo(difference, 0, difference, partOf(reply, run).words)
    xorWhere(chosen, difference, run.crossed, run.first)
    addToBoth(peerPad, run, chosen.words)
  }
}

function differences({words, width}: Records, {span, first, end}: Run): Int32Array {
  const result = new Int32Array((end - first) * width)
  for (let i = first, to = 0; i < end; i++) {
    const lower = lowerRow(i, span) * width
    for (let at = lower; at < lower + width; at++) result[to++] = words[at]! ^ words[at + span * width]!
  }
  return result
}

function addToBoth({words, width}: Records, {span, first, end}: Run, changes: Int32Array): void {
  for (let i = first, from = 0; i < end; i++) {
    const lower = lowerRow(i, span) * width
    for (let at = lower; at < lower + width; at++) {
      const change = changes[from++]!
      words[at]! ^= change
      words[at + span * width]! ^= change
    }
  }
}
