/** What every store must do. Each check takes an empty store. */
import assert from 'node:assert/strict'
import {randomBytes} from 'node:crypto'
import {assertBytes, type Check} from '../../base/contract.js'
import {UnavailableError} from '../../base/errors.js'
import type {Store} from './store.js'

const LONG = 3 * 1024 * 1024 + 1

export const storeContract: readonly Check<Store>[] = [
  {
    name: 'returns blobs of any length unchanged',
    async run(store) {
      for (const length of [0, 1, 2 ** 14, 2 ** 14 + 1, 2 ** 18, 2 ** 20, LONG]) {
        const blob = randomBytes(length)
        await store.put(`${length}`, blob)
        assertBytes(await store.get(`${length}`, LONG), blob)
      }
    },
  },
  {
    name: 'refuses a blob that is longer than its reader expects',
    async run(store) {
      for (const length of [1, LONG]) {
        await store.put(`${length}`, new Uint8Array(length))
        assert.equal((await store.get(`${length}`, length))?.length, length)
        await assert.rejects(store.get(`${length}`, length - 1), UnavailableError)
      }
    },
  },
  {
    name: 'shares no memory with its callers',
    async run(store) {
      const blob = Buffer.of(1, 2)
      await store.put('a', blob)
      blob.fill(0)
      const first = await store.get('a', LONG)
      first?.fill(0)
      assertBytes(await store.get('a', LONG), Buffer.of(1, 2))
    },
  },
  {
    name: 'takes any text as a name, and lists names by prefix',
    async run(store) {
      const names = ['t', 't/a', 't/a.b', 't/A', '*', '>', '../up', 'two words\r\n', '表'.repeat(200)]
      assert.deepEqual(await store.list(''), [])
      for (const name of names) await store.put(name, Buffer.from(name))
      for (const name of names) assertBytes(await store.get(name, LONG), Buffer.from(name))
      assert.deepEqual((await store.list('')).sort(), names.toSorted())
      assert.deepEqual((await store.list('t/a')).sort(), ['t/a', 't/a.b'])
    },
  },
  {
    name: 'forgets a deleted blob and no other, however often it is deleted',
    async run(store) {
      const blob = randomBytes(LONG)
      for (const name of ['a', 'a/b']) await store.put(name, blob)
      for (const name of ['a', 'a', '*', '>']) await store.delete(name)
      assert.equal(await store.get('a', LONG), undefined)
      assert.deepEqual(await store.list(''), ['a/b'])
      assertBytes(await store.get('a/b', LONG), blob)
    },
  },
  {
    name: 'shows a reader all of a blob or none of it, and keeps the last of a repeated put',
    async run(store) {
      let earlier: Uint8Array | undefined
      for (const blob of [randomBytes(LONG), randomBytes(LONG)]) {
        const putting = store.put('a', blob)
        for (let i = 0; i < 5; i++) {
          const seen = await store.get('a', LONG)
          if (seen ?? earlier) assertBytes(seen, seen && earlier && !blob.equals(seen) ? earlier : blob)
        }
        await putting
        assertBytes(await store.get('a', LONG), blob)
        earlier = blob
      }
    },
  },
]
