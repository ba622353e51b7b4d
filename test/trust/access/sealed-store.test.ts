import {randomBytes} from 'node:crypto'
import {expect, test} from 'vitest'
import {MemoryQueue} from '../../../src/net/queue/memory.js'
import {MemoryStore} from '../../../src/net/store/memory.js'
import {sealedQueue, sealedStore} from '../../../src/trust/access/sealed-store.js'

const key = Buffer.alloc(32, 7)
const secret = Buffer.from('cholesterol')

async function stored() {
  const host = new MemoryStore()
  const store = sealedStore(host, key)
  await store.put('a', secret)
  return {host, store, sealed: Buffer.from((await host.get('a'))!)}
}

test('the host sees no plaintext, and never the same ciphertext twice', async () => {
  const [first, second] = [await stored(), await stored()]
  expect(first.sealed.includes(secret)).toBe(false)
  expect(first.sealed.subarray(33)).not.toEqual(second.sealed.subarray(33))
})

test('a blob that is altered anywhere, or cut anywhere, does not open', async () => {
  const {host, store, sealed} = await stored()
  for (const [at, byte] of sealed.entries()) {
    for (const damaged of [sealed.with(at, byte ^ 1), sealed.subarray(0, at)]) {
      await host.put('a', damaged)
      await expect(store.get('a', 100)).rejects.toMatchObject({party: 'broker'})
    }
  }
})

test('a blob opens under neither another name nor another key', async () => {
  const {host, store, sealed} = await stored()
  await host.put('b', sealed)
  await expect(store.get('b', 100)).rejects.toThrow('was altered')
  await expect(sealedStore(host, randomBytes(32)).get('a', 100)).rejects.toThrow('another key')
})

test('a blob of format 1 opens, and one of a later format says so', async () => {
  const {host, store} = await stored()
  const format1 = Buffer.from(
    'ASk32RQuILVse7o+6Acdwa0nOLSJB9xeJKbdMKi/yg+tO9oy5uVBHVmV+bK2lUMc7w64oRbHZPaLhP5b',
    'base64',
  )
  await host.put('a', format1)
  expect(Buffer.from((await store.get('a', 100))!)).toEqual(secret)
  await host.put('a', format1.with(0, 2))
  await expect(store.get('a', 100)).rejects.toThrow('has format 2')
})

test('the host of a queue can neither read a task nor pass it off as its result', async () => {
  const host = new MemoryQueue()
  let seen = secret
  await host.work(async ({payload}) => (seen = Buffer.from(payload)))
  await expect(sealedQueue(host, () => key).submit('t', secret, new AbortController().signal)).rejects.toThrow(
    'was altered',
  )
  expect(seen.includes(secret)).toBe(false)
})
