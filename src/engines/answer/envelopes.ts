/**
 * Carries the selected rows out of the table, at a cost that hardly grows with their length.
 *
 * Each server encrypts its share of every row under a fresh key for that row, and they swap the results once. Both then
 * hold every row under two locks, and can select from what they both know without talking. Only the keys go through
 * oblivious transfer. The selected envelopes and keys stay shared, so none but the client opens one.
 *
 * An envelope is the locked row, then a block with each server's nonce, then C1's key, then C2's. The nonces keep the
 * hash's tweaks apart without telling the client where a row is stored.
 */
import {bytesOf, wordsOf, xorTo, type Shares} from '../../circuits/bits.js'
import {piecesOf} from '../../circuits/cross-terms.js'
import type {Gates} from '../../circuits/gates.js'
import {Records} from '../../circuits/records.js'
import {selectFromEach, selectKnownRows} from '../../circuits/select.js'
import {HASH_KEYS, TweakableHash} from '../../crypto/hash.js'
import {BLOCK, heapWords, MAX_OPERAND_BYTES, WORKSPACE} from '../../crypto/kernels.js'
import type {Role} from '../../crypto/peer.js'
import {randomBytes} from '../../crypto/random.js'

const BLOCK_WORDS = BLOCK / 4

/** What an envelope adds to a row. */
export const ENVELOPE_WORDS = 3 * BLOCK_WORDS

/** Where each server's two words of nonce lie in their block. */
const NONCE_AT = {c1: 0, c2: 2}

const hash = new TweakableHash('envelope')

/** Shares of an envelope for each selector. For an empty selector, the envelope is all zero. */
export async function selectEnvelopes(gates: Gates, selectors: readonly Shares[], rows: Records): Promise<Records> {
  const {role} = gates.peer
  const keys = new Records(wordsOf(randomBytes(rows.count * BLOCK)), BLOCK_WORDS)
  const selected = Records.blank(selectors.length, rows.width + BLOCK_WORDS)
  if (selectors.length > 0) {
    for (const [first, end] of piecesOf(rows.count, selected.width)) {
      const locked = rows.range(first, end).beside(freshNonces(end - first, role))
      applyLock(locked, keys.range(first, end), role)
      xorTo(locked.words, 0, locked.words, wordsOf(await gates.peer.swap('envelopes', bytesOf(locked.words))))
      await selectKnownRows(selected, selectors, locked, first)
    }
  }
  const {mine, theirs} = await selectFromEach(gates, selectors, keys)
  return selected.beside(role === 'c1' ? mine.beside(theirs) : theirs.beside(mine))
}

/** The client's part. An envelope that is all zero gives a row that is. */
export function openEnvelopes(envelopes: Records): Records {
  const keysAt = envelopes.width - 2 * BLOCK_WORDS
  const locked = envelopes.field(0, keysAt)
  applyLock(locked, envelopes.field(keysAt, keysAt + BLOCK_WORDS), 'c1')
  applyLock(locked, envelopes.field(keysAt + BLOCK_WORDS), 'c2')
  const rows = locked.field(0, keysAt - BLOCK_WORDS)
  for (let row = 0; row < rows.count; row++) {
    if (envelopes.range(row, row + 1).words.every(word => word === 0)) rows.range(row, row + 1).words.fill(0)
  }
  return rows
}

function freshNonces(count: number, role: Role): Records {
  const nonces = wordsOf(randomBytes(count * BLOCK))
  const others = NONCE_AT[role === 'c1' ? 'c2' : 'c1']
  for (let at = others; at < nonces.length; at += BLOCK_WORDS) nonces[at] = nonces[at + 1] = 0
  return new Records(nonces, BLOCK_WORDS)
}

/** Puts on, or takes off, one server's lock: XORs all but the nonces with the row's key, stretched. */
function applyLock({words, width, count}: Records, keys: Records, role: Role): void {
  const rowWords = width - BLOCK_WORDS
  const [pads, names] = [WORKSPACE / 4, (WORKSPACE + MAX_OPERAND_BYTES) / 4]
  const atOnce = Math.min(HASH_KEYS, Math.floor(MAX_OPERAND_BYTES / 4 / rowWords))
  for (let first = 0; first < count; first += atOnce) {
    const rows = Math.min(atOnce, count - first)
    heapWords.fill(0, names, names + rows * BLOCK_WORDS)
    for (let row = 0; row < rows; row++) {
      const nonce = (first + row) * width + rowWords + NONCE_AT[role]
      heapWords[names + row * BLOCK_WORDS + 2] = words[nonce]!
      heapWords[names + row * BLOCK_WORDS + 3] = words[nonce + 1]!
    }
    hash.stretchTo(4 * pads, bytesOf(keys.range(first, first + rows).words), 4 * names, rowWords / BLOCK_WORDS)
    for (let row = 0, pad = pads; row < rows; row++) {
      for (let at = (first + row) * width, end = at + rowWords; at < end; at++) words[at]! ^= heapWords[pad++]!
    }
  }
}
