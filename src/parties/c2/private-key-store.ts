/**
 * C2's hold on the Paillier private key. The owner hands it to one replica, over the channel. A replica that was copied
 * before then asks the others for it, over the channel too.
 */
import {setTimeout as sleep} from 'node:timers/promises'
import type {Decryptor} from '../../crypto/paillier/decryptor.js'
import type {PrivateKey} from '../../crypto/paillier/private-key.js'
import {UnavailableError} from '../../errors.js'
import type {Wire} from '../../channel/wire.js'
import type {Endpoint} from '../endpoint.js'
import {ACK} from '../messages.js'
import {loadPrivateKey, MAX_PRIVATE_KEY_BYTES, privateKeyOf, savePrivateKey} from '../paillier-key.js'
import {Mutex} from '../mutex.js'

const SEEK_PAUSE_MS = 250

export class PrivateKeyStore {
  readonly #c2: Endpoint
  readonly #putToUse: (key: PrivateKey) => Promise<Decryptor>
  readonly #turns = new Mutex()
  readonly #seeking = new AbortController()
  #held: {key: PrivateKey; decryptor: Promise<Decryptor>} | undefined

  /** @param putToUse called once, as soon as this replica has the key */
  constructor(c2: Endpoint, putToUse: (key: PrivateKey) => Promise<Decryptor>) {
    this.#c2 = c2
    this.#putToUse = putToUse
  }

  async open(): Promise<void> {
    const key = await loadPrivateKey(this.#c2)
    if (key) await this.#hold(key)
  }

  /** Keeps asking until it has the key, so that losing the one replica that the owner reached loses nothing. */
  async seek(): Promise<void> {
    const {signal} = this.#seeking
    while (!signal.aborted) await this.#borrow(signal).catch(() => sleep(SEEK_PAUSE_MS, undefined, {ref: false}))
  }

  stopSeeking(): void {
    this.#seeking.abort()
  }

  /** Resolves once the key is on disk. */
  async receive(wire: Wire): Promise<void> {
    const bytes = await wire.receive('key', MAX_PRIVATE_KEY_BYTES)
    const key = privateKeyOf(this.#c2.deployment, bytes, 'What was sent to C2')
    await savePrivateKey(this.#c2.home, key)
    await this.#hold(key)
  }

  lend(wire: Wire): Promise<void> {
    return wire.send('key', this.#held!.key.toBytes())
  }

  decryptor(signal: AbortSignal, _keyId?: string): Promise<Decryptor> {
    return this.#turns.take(async () => {
      if (!this.#held) await this.open()
      if (!this.#held) await this.#borrow(signal)
      return this.#held!.decryptor
    })
  }

  async #borrow(signal: AbortSignal): Promise<void> {
    try {
      await this.#c2.call('c2-key', signal, async stream => {
        await ACK.send(stream, {})
        await this.receive(stream)
      })
    } catch (cause) {
      const message = "C2 lacks the private key, and no replica has it. The owner's next upload delivers it."
      throw new UnavailableError(message, 'owner', {cause})
    }
  }

  async #hold(key: PrivateKey): Promise<void> {
    this.#held ??= {key, decryptor: this.#putToUse(key)}
    await this.#held.decryptor.catch((error: unknown) => {
      this.#held = undefined
      throw error
    })
    this.stopSeeking()
  }
}
