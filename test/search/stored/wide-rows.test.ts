import {expect, test} from 'vitest'
import {skyline} from '../../../api/index.js'
import {bytesOf} from '../../../src/mpc/circuits/bits.js'
import {xorKeystream} from '../../../src/mpc/crypto/aes.js'
import {SingleReadStore} from '../../../src/net/store/single-read.js'
import {EncryptedRows, KeystreamRows} from '../../../src/search/stored/wide-rows.js'
import {WEAK_KEY} from '../../support/patients.js'

const [key, count, rowBytes] = [new Uint8Array(32).fill(7), 300, 1040]
const hex = (bytes: Uint8Array) => Buffer.from(bytes).toString('hex')

test("any part of the owner's stream is that part of the whole stream", async () => {
  const plain = new Uint8Array(count * rowBytes).map((_, at) => at % 251)
  const whole = await xorKeystream(key, plain.slice())
  const rows = new EncryptedRows(key, count, rowBytes / 4, (first, end) =>
    plain.slice(first * rowBytes, end * rowBytes),
  )
  for (const start of [0, 5, rowBytes, 99_999]) {
    for (const end of [start + 1, whole.length])
      expect(hex(rows.subarray(start, end))).toBe(hex(whole.subarray(start, end)))
  }
})

test("any of C2's rows is that row of the whole keystream", async () => {
  const whole = await xorKeystream(key, new Uint8Array(count * rowBytes))
  const rowsAt = (...rows: number[]) =>
    rows.map(row => hex(whole.subarray(row * rowBytes, (row + 1) * rowBytes))).join('')
  const share = new KeystreamRows(key, count, rowBytes / 4)
  expect(hex(bytesOf(share.gather([299, 0, 17]).words))).toBe(rowsAt(299, 0, 17))
  expect(hex(bytesOf(share.range(40, 42).words))).toBe(rowsAt(40, 41))
})

test("a run's store gives each blob up as it is read", async () => {
  const store = new SingleReadStore()
  await store.put('a', Uint8Array.of(1, 2))
  await expect(store.get('a', 1)).rejects.toThrow('too long')
  expect([await store.get('a', 2), await store.list('')]).toEqual([Uint8Array.of(1, 2), []])
})

test.each([
  ['in several parts', 900, {}],
  ['in partitions', 8, {partitions: 2}],
  ['under bssp', 8, {protocol: 'bssp'}],
  ['on paillier', 4, {engine: 'paillier'}],
])('a table with one long cell is answered %s', async (_, length, options) => {
  const note = 'long'.repeat(5000)
  const rows = Array.from({length}, (_, x) => ({x, note: x === 0 ? note : 'short'}))
  const answer = await skyline(rows, {min: ['x'], threads: 1, ...WEAK_KEY, ...options})
  expect(answer.rows.map(({values}) => values)).toEqual([{x: '0', note}])
})
