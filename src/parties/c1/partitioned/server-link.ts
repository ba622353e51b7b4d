/** A worker's channel to `c1 serve`. It is kept open, since a server that drains takes no new one. */
import {setTimeout as sleep} from 'node:timers/promises'
import {catalogueShape} from '../../../trust/access/catalogue.js'
import type {Channel, ChannelStream} from '../../../net/channel/channel.js'
import {KEY_BYTES} from '../../../mpc/crypto/sealing-key.js'
import {UnavailableError} from '../../../base/errors.js'
import type {Endpoint} from '../../endpoint.js'
import {filesOfAllOwners, loadForAllOwners} from '../../../trust/homes/owners-files.js'
import {FILES} from '../../../trust/homes/home.js'
import {failureEntry, type Log} from '../../../base/log.js'
import {destroyFormat1Keys} from '../../../trust/homes/format-1-keys.js'
import {IN_FORCE, sumOfSerials, WORKER_TO_C1} from './worker-requests.js'

const REDIAL_MS = 250

export class ServerLink {
  readonly #worker: Endpoint
  readonly #log: Log
  readonly #closing = new AbortController()
  #channel: Promise<Channel> | undefined

  constructor(worker: Endpoint, log: Log) {
    this.#worker = worker
    this.#log = log
  }

  async taskKey(task: string): Promise<Uint8Array> {
    const ask = () =>
      this.#exchange(async stream => {
        await WORKER_TO_C1.send(stream, {type: 'task-key', task})
        return stream.receive('key', KEY_BYTES)
      })
    // A channel to a server that has been killed fails only once it is used, or has been silent for long.
    const key = await ask().catch(ask)
    if (key.length === KEY_BYTES) return key
    throw new UnavailableError('Nobody awaits the result any more.', 'c1')
  }

  /**
   * A worker's home is often a copy of the server's, with keys that would outlive what the owner erases. So until it is
   * closed, this removes from the home whatever the server has destroyed in its own.
   */
  async follow(): Promise<void> {
    const {signal} = this.#closing
    for (let serial = 0; !signal.aborted;) {
      const inForce = await this.#exchange(async stream => {
        await WORKER_TO_C1.send(stream, {type: 'watch', serial})
        return IN_FORCE.receive(stream)
      }).catch(() => sleep(REDIAL_MS, undefined, {ref: false}))
      if (!inForce) continue
      serial = inForce.serial
      try {
        const {home} = this.#worker
        // The server's own catalogues are never older than those that it announces.
        if (sumOfSerials(await loadForAllOwners(home, FILES.catalogue, catalogueShape)) < serial) {
          for (const file of await filesOfAllOwners(home, FILES.catalogue)) await home.remove(file)
        }
        if (!inForce.needsFormat1Keys) await destroyFormat1Keys(home)
      } catch (error) {
        this.#log(failureEntry('old keys stay in the home for now', error))
      }
    }
  }

  async close(): Promise<void> {
    this.#closing.abort()
    await (await this.#channel?.catch(() => undefined))?.close()
  }

  async #exchange<Result>(talk: (stream: ChannelStream) => Promise<Result>): Promise<Result> {
    const dialled = (this.#channel ??= this.#worker.dial('c1', this.#closing.signal))
    let stream: ChannelStream | undefined
    try {
      return await talk((stream = this.#worker.open(await dialled)))
    } catch (error) {
      if (this.#channel === dialled) this.#channel = undefined
      await (await dialled.catch(() => undefined))?.close()
      throw error
    } finally {
      stream?.close()
    }
  }
}
