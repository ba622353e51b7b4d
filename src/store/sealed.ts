/**
 * A store and a queue whose contents only the holder of a key can read or change, so that anyone may host the broker.
 * Names and lengths stay visible, and the host can still withhold a blob, or bring back an older one of the same name.
 *
 * A sealed blob is a version byte, a random salt, AES-256-GCM ciphertext and its tag. HKDF derives a key and a nonce
 * for this blob alone from the salt, the version, the blob's purpose and its name.
 */
import {
  createCipheriv,
  createDecipheriv,
  createHash,
  hkdfSync,
  randomBytes,
  type Cipher,
  type Decipher,
} from 'node:crypto'
import {setImmediate as nextTurn} from 'node:timers/promises'
import {UnavailableError} from '../errors.js'
import type {TaskQueue} from './queue.js'
import {slices} from './slices.js'
import type {Store} from './store.js'

const VERSION = 1
const KEY_BYTES = 32
const NONCE_BYTES = 12
const HEADER_BYTES = 1 + 32
const TAG_BYTES = 16
const SLICE_BYTES = 1024 * 1024

type Label = [purpose: 'blob' | 'task' | 'result', name: string]

export function sealedStore(store: Store, key: Uint8Array): Store {
  checkKey(key)
  return {
    put: async (name, blob) => store.put(name, await seal(key, ['blob', name], blob)),
    async get(name) {
      const sealed = await store.get(name)
      return sealed && (await open(key, ['blob', name], sealed))
    },
    delete: name => store.delete(name),
    list: prefix => store.list(prefix),
  }
}

export function sealedQueue(queue: TaskQueue, key: Uint8Array): TaskQueue {
  checkKey(key)
  return {
    submit: async (id, payload, signal) =>
      open(key, ['result', id], await queue.submit(id, await seal(key, ['task', id], payload), signal)),
    work: handler =>
      queue.work(async task => {
        const payload = await open(key, ['task', task.id], task.payload)
        return seal(key, ['result', task.id], await handler({...task, payload}))
      }),
    hasWorkers: () => queue.hasWorkers(),
    size: () => queue.size(),
  }
}

function checkKey(key: Uint8Array): void {
  if (key.length !== KEY_BYTES) throw new RangeError(`A sealing key has ${KEY_BYTES} bytes`)
}

async function seal(key: Uint8Array, label: Label, plain: Uint8Array): Promise<Uint8Array> {
  const header = randomBytes(HEADER_BYTES).fill(VERSION, 0, 1)
  const cipher = createCipheriv('aes-256-gcm', ...derive(key, header, label))
  const sealed = new Uint8Array(HEADER_BYTES + plain.length + TAG_BYTES)
  sealed.set(header)
  await transform(cipher, plain, sealed.subarray(HEADER_BYTES))
  sealed.set(cipher.getAuthTag(), HEADER_BYTES + plain.length)
  return sealed
}

async function open(key: Uint8Array, label: Label, sealed: Uint8Array): Promise<Uint8Array> {
  const unreadable = (why: string) => new UnavailableError(`The broker's copy of ${label.join(' ')} ${why}.`, 'broker')
  if (sealed.length < HEADER_BYTES + TAG_BYTES) throw unreadable('is cut short')
  if (sealed[0] !== VERSION) throw unreadable(`has format ${sealed[0]!}, and this release reads only ${VERSION}`)
  const decipher = createDecipheriv('aes-256-gcm', ...derive(key, sealed.subarray(0, HEADER_BYTES), label))
  decipher.setAuthTag(sealed.subarray(-TAG_BYTES))
  const plain = new Uint8Array(sealed.length - HEADER_BYTES - TAG_BYTES)
  await transform(decipher, sealed.subarray(HEADER_BYTES, -TAG_BYTES), plain).catch(() => {
    throw unreadable('was altered, or sealed under another key')
  })
  return plain
}

function derive(key: Uint8Array, header: Uint8Array, label: Label): [key: Buffer, nonce: Buffer] {
  // Node limits HKDF's info to 1,024 bytes.
  const info = createHash('sha256')
    .update(JSON.stringify(['skyline sealed', ...label]))
    .digest()
  const derived = Buffer.from(hkdfSync('sha256', key, header, info, KEY_BYTES + NONCE_BYTES))
  return [derived.subarray(0, KEY_BYTES), derived.subarray(KEY_BYTES)]
}

async function transform(cipher: Cipher | Decipher, input: Uint8Array, output: Uint8Array): Promise<void> {
  for (const [at, slice] of slices(input, SLICE_BYTES)) {
    if (at > 0) await nextTurn()
    output.set(cipher.update(slice), at)
  }
  cipher.final()
}
