/**
 * C2's hold on the Paillier private keys that its access list names: one, except during a rotation. The owner hands a key
 * to one replica, over the channel. A replica that lacks one asks the others for it, over the channel too.
 */
import {setTimeout as sleep} from 'node:timers/promises'
import {z} from 'zod'
import {keyIdsOf, type AccessList} from '../../trust/access/catalogue.js'
import {keyIdShape} from '../../trust/access/deployment.js'
import {TICKET_LIFETIME_MS} from '../../trust/access/ticket.js'
import type {Wire} from '../../net/channel/wire.js'
import type {Decryptor} from '../../mpc/crypto/paillier/decryptor.js'
import type {PrivateKey} from '../../mpc/crypto/paillier/private-key.js'
import {UnavailableError} from '../../base/errors.js'
import type {Endpoint} from '../endpoint.js'
import {Message} from '../../net/channel/message.js'
import {Mutex} from '../../base/mutex.js'
import {loadPrivateKeys, MAX_PRIVATE_KEY_BYTES, privateKeyOf, savePrivateKeys} from '../../trust/homes/paillier-key.js'

const SEEK_PAUSE_MS = 250

/** Any replica that has some key may answer, this one included. */
const REPLICAS_ASKED = 12

const KEY_REQUEST = new Message('request', z.strictObject({keyId: keyIdShape}), 1024)

export interface KeyUses {
  readonly decryptorOf: (key: PrivateKey) => Decryptor
  /** Called once, as soon as this replica has a key. */
  readonly startLending: () => Promise<void>
}

export class PrivateKeyStore {
  readonly #c2: Endpoint
  readonly #uses: KeyUses
  readonly #writes = new Mutex()
  readonly #closing = new AbortController()
  readonly #held = new Map<string, {key: PrivateKey; decryptor: Decryptor}>()
  #needed: readonly string[] = []
  #onDisk: readonly string[] = []
  #lending: Promise<void> | undefined
  #isSeeking = false

  constructor(c2: Endpoint, uses: KeyUses) {
    this.#c2 = c2
    this.#uses = uses
  }

  get lacking(): string[] {
    return this.#needed.filter(keyId => !this.#onDisk.includes(keyId))
  }

  /**
   * Removes from the home the keys that the list does not name. They stay in memory for as long as a ticket lasts, so that a query that has
   * begun keeps its version.
   */
  async follow(list: AccessList | undefined): Promise<void> {
    // With no list to go by, it removes nothing.
    const found = list ? [] : idsOf(await loadPrivateKeys(this.#c2.home))
    const keyIds = found.length > 0 ? found : keyIdsOf(this.#c2.deployment, list)
    for (const retired of this.#needed.filter(keyId => !keyIds.includes(keyId))) {
      setTimeout(() => this.#held.delete(retired), TICKET_LIFETIME_MS.partitioned).unref()
    }
    this.#needed = keyIds
    await this.#store()
  }

  /** Keeps asking until it lacks no key, so that losing the one replica that the owner reached loses nothing. */
  async seek(): Promise<void> {
    if (this.#isSeeking) return
    this.#isSeeking = true
    const {signal} = this.#closing
    for (let keyId; !signal.aborted && (keyId = this.lacking[0]) !== undefined;) {
      const found = await this.#borrow(keyId, signal).catch(() => false)
      if (!found) await sleep(SEEK_PAUSE_MS, undefined, {ref: false})
    }
    this.#isSeeking = false
  }

  async close(): Promise<void> {
    this.#closing.abort()
    await this.#writes.settled()
  }

  /** Resolves once the key is on disk, or with false if the sender lacks it too. */
  async receive(wire: Wire, keyId: string): Promise<boolean> {
    const bytes = await wire.receive('key', MAX_PRIVATE_KEY_BYTES)
    if (bytes.length > 0) await this.#store(privateKeyOf(keyId, bytes, 'What was sent to C2'))
    return bytes.length > 0
  }

  async lend(wire: Wire): Promise<void> {
    const {keyId} = await KEY_REQUEST.receive(wire)
    await wire.send('key', this.#held.get(keyId)?.key.toBytes() ?? new Uint8Array())
  }

  async decryptor(signal: AbortSignal, keyId: string): Promise<Decryptor> {
    try {
      if (!this.#held.has(keyId)) await this.#store()
      for (let asked = 0; !this.#held.has(keyId) && asked < REPLICAS_ASKED; asked++) await this.#borrow(keyId, signal)
    } catch (cause) {
      if (!this.#held.has(keyId)) throw lacksKey(cause)
    }
    const held = this.#held.get(keyId)
    if (!held) throw lacksKey()
    return held.decryptor
  }

  #borrow(keyId: string, signal: AbortSignal): Promise<boolean> {
    return this.#c2.call('c2-key', signal, async stream => {
      await KEY_REQUEST.send(stream, {keyId})
      return this.receive(stream, keyId)
    })
  }

  /** Replicas may share a home, so it first takes up whatever is there. */
  #store(...received: PrivateKey[]): Promise<void> {
    return this.#writes.take(async () => {
      const found = await loadPrivateKeys(this.#c2.home)
      for (const key of [...found, ...received]) {
        const {id} = key.publicKey
        if (!this.#held.has(id)) this.#held.set(id, {key, decryptor: this.#uses.decryptorOf(key)})
      }
      const kept = this.#needed.flatMap(keyId => this.#held.get(keyId)?.key ?? [])
      if (idsOf(kept).join() !== idsOf(found).join()) await savePrivateKeys(this.#c2.home, kept)
      this.#onDisk = idsOf(kept)
      if (this.#held.size === 0 || this.#closing.signal.aborted) return
      await (this.#lending ??= this.#uses.startLending()).catch((error: unknown) => {
        this.#lending = undefined
        throw error
      })
    })
  }
}

const idsOf = (keys: readonly PrivateKey[]) => keys.map(({publicKey}) => publicKey.id)

const lacksKey = (cause?: unknown) =>
  new UnavailableError(
    'C2 lacks the private key, and no replica has it. The owner\'s next command, such as "skyline owner list", delivers it.',
    'owner',
    {cause},
  )
