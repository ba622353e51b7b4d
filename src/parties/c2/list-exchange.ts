/**
 * C2's replicas keep each other's access lists up to date. A channel reaches only one replica, so they broadcast instead,
 * sealed under a key that they share: a list when they learn it, or hear that another lacks it, and now and then their serials.
 * The broker can drop a broadcast, but can neither read nor forge one, and an old one that it replays changes nothing.
 */
import {setTimeout as sleep} from 'node:timers/promises'
import {deflateRawSync, inflateRawSync} from 'node:zlib'
import {z} from 'zod'
import {accessListShape} from '../../trust/access/catalogue.js'
import {count, decode} from '../../base/document.js'
import type {SealingKey} from '../../mpc/crypto/sealing-key.js'
import {channelSubject} from '../../net/transport/subjects.js'
import type {Subscription} from '../../net/transport/transport.js'
import type {Endpoint} from '../endpoint.js'
import {failureEntry, type Log} from '../../base/log.js'
import type {AccessLists} from '../../trust/homes/access-lists.js'

const SUBJECT = channelSubject('c2', 'c2-key', 'lists')

/** How long a starting replica waits for newer lists, beyond two round trips to the broker. */
const ANSWERS_MS = 50

/** Makes up for broadcasts that were lost. */
const REPEAT_MS = 30_000

const broadcastShape = z.union([z.object({list: accessListShape}), z.object({serials: z.record(z.string(), count)})])

export class ListExchange {
  readonly #c2: Endpoint
  readonly #lists: AccessLists
  readonly #log: Log
  readonly #key: SealingKey
  #learning: Promise<unknown> = Promise.resolve()
  #subscription: Subscription | undefined
  #timer: NodeJS.Timeout | undefined

  constructor(c2: Endpoint, lists: AccessLists, log: Log) {
    this.#c2 = c2
    this.#lists = lists
    this.#log = log
    this.#key = c2.keyring.ownKey('access-list')
  }

  async open(): Promise<void> {
    const {transport} = this.#c2
    this.#subscription = transport.subscribe(SUBJECT, sealed => this.#hear(sealed))
    this.#timer = setInterval(() => void this.#tellSerials(), REPEAT_MS).unref()
    for (const list of this.#lists.all.values()) await this.broadcast({list})
    await this.#tellSerials()
    await transport.ping()
    await sleep(ANSWERS_MS)
    await transport.ping()
    await this.#learning
  }

  async close(): Promise<void> {
    clearInterval(this.#timer)
    this.#subscription?.unsubscribe()
    this.#subscription = undefined
    await this.#learning
  }

  /** Compressed, the longest list fits in one message. */
  async broadcast(news: z.infer<typeof broadcastShape>): Promise<void> {
    if (!this.#subscription) return
    const sealed = this.#key.seal(deflateRawSync(JSON.stringify(news)))
    // The next one may get through.
    await this.#c2.transport.publish(SUBJECT, sealed).catch(() => undefined)
  }

  #tellSerials(): Promise<void> {
    return this.broadcast({
      serials: Object.fromEntries([...this.#lists.all].map(([owner, {serial}]) => [owner, serial])),
    })
  }

  #hear(sealed: Uint8Array): void {
    const packed = this.#key.open(sealed)
    const news = packed && decode(broadcastShape, inflateRawSync(packed))
    if (!news) return
    if ('list' in news) {
      this.#learning = this.#lists.learn(news.list).catch((error: unknown) => {
        this.#log(failureEntry("a replica's access list was not taken", error))
      })
      return
    }
    for (const [owner, list] of this.#lists.all)
      if (list.serial > (news.serials[owner] ?? 0)) void this.broadcast({list})
  }
}
