/**
 * A store and a queue whose contents only the holder of a key can read or change, so that anyone may host the broker.
 * Each blob is bound to its purpose and its name. Names and lengths stay visible, and the host can still withhold a
 * blob, or bring back an older one of the same name.
 */
import {SEAL_OVERHEAD, SEAL_VERSION, SealingKey} from '../../mpc/crypto/sealing-key.js'
import {UnavailableError} from '../../base/errors.js'
import type {TaskQueue} from '../../net/queue/queue.js'
import type {Store} from '../../net/store/store.js'

type Label = [purpose: 'blob' | 'task' | 'result', name: string]

export function sealedStore(store: Store, key: Uint8Array): Store {
  return {
    put: async (name, blob) => store.put(name, await seal(key, ['blob', name], blob)),
    async get(name, maxBytes) {
      const sealed = await store.get(name, maxBytes + SEAL_OVERHEAD)
      return sealed && (await open(key, ['blob', name], sealed))
    },
    delete: name => store.delete(name),
    list: prefix => store.list(prefix),
  }
}

/** @param keyOf gives the key of a task, which also seals its result */
export function sealedQueue(queue: TaskQueue, keyOf: (id: string) => Uint8Array | Promise<Uint8Array>): TaskQueue {
  return {
    async submit(id, payload, signal) {
      const key = await keyOf(id)
      return open(key, ['result', id], await queue.submit(id, await seal(key, ['task', id], payload), signal))
    },
    work: handler =>
      queue.work(async task => {
        const key = await keyOf(task.id)
        const payload = await open(key, ['task', task.id], task.payload)
        return seal(key, ['result', task.id], await handler({...task, payload}))
      }),
    hasWorkers: () => queue.hasWorkers(),
    size: () => queue.size(),
  }
}

function seal(key: Uint8Array, label: Label, plain: Uint8Array): Promise<Uint8Array> {
  return new SealingKey(key, ...label).sealLong(plain)
}

async function open(key: Uint8Array, label: Label, sealed: Uint8Array): Promise<Uint8Array> {
  const plain = await new SealingKey(key, ...label).openLong(sealed)
  if (plain) return plain
  const [version = SEAL_VERSION] = sealed
  const why =
    version === SEAL_VERSION
      ? 'was altered, or sealed under another key'
      : `has format ${version}, and this release reads only ${SEAL_VERSION}`
  throw new UnavailableError(`The broker's copy of ${label.join(' ')} ${why}.`, 'broker')
}
