/**
 * An oblivious shuffle: C1 applies its secret permutation to the shared rows, and then C2 applies its own. Either knows
 * only half of the way, so the final order is uniform to both.
 *
 * The hard part is to permute the peer's share. A server sends random rows a through the peer's switching network, one
 * transfer a switch (Mohassel and Sadeghian), which leaves them shared and permuted. Later it sends its real share under
 * the pad a, and the peer permutes that in the clear. The random rows do not depend on the table, so both networks run at
 * once.
 */
import {randomBytes, randomPermutation} from '../crypto/random.js'
import {release} from '../crypto/release.js'
import {lowerRow, route, type Layer} from './benes.js'
import {bytesOf, lanesFrom, wordsOf, xorTo} from './bits.js'
import {crossTerms, piecesOf, xorWhere} from './cross-terms.js'
import type {Gates} from './gates.js'
import {Records} from './records.js'

export async function shuffle(gates: Gates, rows: Records): Promise<Records> {
  const {peer} = gates
  const {count, width} = rows
  const order = randomPermutation(count)
  const pad = wordsOf(randomBytes(rows.words.byteLength))
  // This server's shares of its own pad in the peer's network, and of the peer's pad in its own.
  const ownPad = new Records(pad.slice(), width)
  const peerPad = Records.blank(count, width)
  for (const layer of await route(order)) await passLayer(gates, layer, ownPad, peerPad)

  for (const turn of ['c1', 'c2']) {
    if (turn === peer.role) {
      const padded = wordsOf(await peer.receive('shuffle', pad.byteLength))
      xorTo(padded, 0, padded, rows.words)
      rows = new Records(padded, width).gather(order)
      xorTo(rows.words, 0, rows.words, peerPad.words)
    } else {
      xorTo(pad, 0, pad, rows.words)
      await peer.send('shuffle', bytesOf(pad))
      rows = ownPad
    }
  }
  return rows
}

/** A switch adds its setting times the difference of its two rows to both of them. */
async function passLayer(gates: Gates, {span, switches, crossed}: Layer, ownPad: Records, peerPad: Records) {
  for (const [first, end] of piecesOf(switches, ownPad.width)) {
    const settings = lanesFrom(crossed, first, end - first)
    const [own, peers] = [differences(ownPad, span, first, end), differences(peerPad, span, first, end)]
    await crossTerms(gates, settings, own, ({chosen, offered}) => {
      xorWhere(chosen, peers.words, settings)
      addToBoth(ownPad, span, first, offered)
      addToBoth(peerPad, span, first, chosen)
    })
    release(own.words)
    release(peers.words)
  }
}

function differences({words, width}: Records, span: number, first: number, end: number): Records {
  const result = new Int32Array((end - first) * width)
  for (let i = first, to = 0; i < end; i++) {
    const lower = lowerRow(i, span) * width
    for (let at = lower; at < lower + width; at++) result[to++] = words[at]! ^ words[at + span * width]!
  }
  return new Records(result, width)
}

function addToBoth({words, width}: Records, span: number, first: number, changes: Records): void {
  for (let i = first, from = 0; i < first + changes.count; i++) {
    const lower = lowerRow(i, span) * width
    for (let at = lower; at < lower + width; at++) {
      const change = changes.words[from++]!
      words[at]! ^= change
      words[at + span * width]! ^= change
    }
  }
}
