import {expect, test} from 'vitest'
import {bitsFrom, bytesOf, xor} from '../../src/circuits/bits.js'
import {Records} from '../../src/circuits/records.js'
import {selectEnvelopes} from '../../src/engines/answer/envelopes.js'
import {staleness} from '../support/distinguisher.js'
import {atBoth} from '../support/servers.js'

test('an envelope has a fresh lock, nonce and key from each server, which no other row has', async () => {
  const selectors = gates => [0, 1].map(row => bitsFrom(2, lane => gates.one & Number(lane === row)))
  const envelopes = async () => {
    const [a, b] = await atBoth(gates => selectEnvelopes(gates, selectors(gates), Records.blank(2, 4)))
    const words = xor(a.words, b.words)
    expect(new Set(new BigUint64Array(words.buffer)).size).toBe(words.length / 2)
    return bytesOf(words)
  }
  expect(await staleness(envelopes)).toEqual([])
})
