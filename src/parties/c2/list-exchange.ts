/**
 * C2's replicas keep each other's access lists up to date. A channel reaches only one replica, so each broadcasts its list
 * instead, sealed under a key that they share: when it starts, when it learns a newer one, and when it hears an older one.
 * The broker can drop a broadcast, but can neither read nor forge one, and an old one that it replays changes nothing.
 */
import {setTimeout as sleep} from 'node:timers/promises'
import {deflateRawSync, inflateRawSync} from 'node:zlib'
import {accessListShape} from '../../trust/access/catalogue.js'
import {decode} from '../../base/document.js'
import type {SealingKey} from '../../mpc/crypto/sealing-key.js'
import {channelSubject} from '../../net/transport/subjects.js'
import type {Subscription} from '../../net/transport/transport.js'
import type {Endpoint} from '../endpoint.js'
import {failureEntry, type Log} from '../../base/log.js'
import type {C2Admission} from './admission.js'

const SUBJECT = channelSubject('c2', 'c2-key', 'lists')

/** How long a starting replica waits for newer lists, beyond two round trips to the broker. */
const ANSWERS_MS = 50

/** Makes up for broadcasts that were lost. */
const REPEAT_MS = 30_000

export class ListExchange {
  readonly #c2: Endpoint
  readonly #admission: C2Admission
  readonly #log: Log
  readonly #key: SealingKey
  #learning: Promise<unknown> = Promise.resolve()
  #subscription: Subscription | undefined
  #timer: NodeJS.Timeout | undefined

  constructor(c2: Endpoint, admission: C2Admission, log: Log) {
    this.#c2 = c2
    this.#admission = admission
    this.#log = log
    this.#key = c2.keyring.ownKey('access-list')
  }

  async open(): Promise<void> {
    const {transport} = this.#c2
    this.#subscription = transport.subscribe(SUBJECT, sealed => this.#hear(sealed))
    this.#timer = setInterval(() => void this.broadcast(), REPEAT_MS).unref()
    await this.broadcast()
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
  async broadcast(): Promise<void> {
    if (!this.#subscription) return
    const sealed = this.#key.seal(deflateRawSync(JSON.stringify(this.#admission.newest ?? null)))
    // The next one may get through.
    await this.#c2.transport.publish(SUBJECT, sealed).catch(() => undefined)
  }

  #hear(sealed: Uint8Array): void {
    const packed = this.#key.open(sealed)
    if (!packed) return
    const list = decode(accessListShape, inflateRawSync(packed))
    const [theirs, own] = [list?.serial ?? 0, this.#admission.newest?.serial ?? 0]
    if (theirs < own) void this.broadcast()
    if (!list || theirs <= own) return
    this.#learning = this.#admission.learn(list).catch((error: unknown) => {
      this.#log(failureEntry("a replica's access list was not taken", error))
    })
  }
}
