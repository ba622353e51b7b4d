/**
 * C2's hold on the keys that the owners' access lists name: one for each owner, except during a rotation. An owner hands its
 * key to one replica, over the channel. A replica that lacks one asks the others for it, over the channel too.
 */
import {setTimeout as sleep} from 'node:timers/promises'
import {z} from 'zod'
import {bytes, toBytes} from '../../base/document.js'
import {InputError, UnavailableError} from '../../base/errors.js'
import {Mutex} from '../../base/mutex.js'
import type {Decryptor} from '../../mpc/crypto/paillier/decryptor.js'
import type {PrivateKey} from '../../mpc/crypto/paillier/private-key.js'
import {Message} from '../../net/channel/message.js'
import type {Wire} from '../../net/channel/wire.js'
import {openSeed} from '../../search/stored/seed.js'
import {keyIdsOf, type AccessList} from '../../trust/access/catalogue.js'
import {keyIdShape, ownerOf} from '../../trust/access/deployment.js'
import type {Manifest} from '../../trust/access/manifest.js'
import {isSeedKeyId, openSecrets, openSeedKey} from '../../trust/access/seed-key.js'
import {
  loadHeldKeys,
  MAX_SEED_KEY_BYTES,
  saveHeldKeys,
  type HeldKey,
  type KeyName,
} from '../../trust/homes/held-keys.js'
import {MAX_PRIVATE_KEY_BYTES, privateKeyOf} from '../../trust/homes/paillier-key.js'
import type {Endpoint} from '../endpoint.js'

/** The pause doubles, since an owner may name a key that it never delivers. */
const SEEK_PAUSE_MS = {first: 250, most: 30_000}

/** Any replica that has some key may answer, this one included. */
const REPLICAS_ASKED = 12

/** A seed key that no list names stays in memory so long, for a query whose ticket names the version before. */
const RETIRED_MS = 6 * 3600_000

const KEY_REQUEST = new Message('request', z.strictObject({owner: bytes(32), keyId: keyIdShape}), 1024)

export interface KeyUses {
  readonly decryptorOf: (key: PrivateKey) => Decryptor
  /** Called once, as soon as this replica has a key. */
  readonly startLending: () => Promise<void>
}

const nameOf = ({owner, keyId}: KeyName) => `${owner} ${keyId}`

export class PrivateKeyStore {
  readonly #c2: Endpoint
  readonly #uses: KeyUses
  readonly #writes = new Mutex()
  readonly #closing = new AbortController()
  readonly #held = new Map<string, HeldKey>()
  #needed: readonly KeyName[] = []
  #onDisk: readonly string[] = []
  #lending: Promise<void> | undefined
  #isSeeking = false
  #pauseMs = SEEK_PAUSE_MS.first

  constructor(c2: Endpoint, uses: KeyUses) {
    this.#c2 = c2
    this.#uses = uses
  }

  get lacking(): KeyName[] {
    return this.#needed.filter(key => !this.#onDisk.includes(nameOf(key)))
  }

  /** While it does, a cheating C1 can have C2 open the seeds that were sealed under that key. */
  get holdsOldPaillierKey(): boolean {
    return [...this.#held.values()].some(({keyId}) => !isSeedKeyId(keyId))
  }

  /** Removes from the home the keys that their owner's list does not name. With no list to go by, it removes nothing. */
  async follow(lists: ReadonlyMap<string, AccessList>): Promise<void> {
    const unlisted = (await loadHeldKeys(this.#c2)).filter(({owner}) => !lists.has(owner))
    const listed = [...lists].flatMap(([owner, list]) =>
      keyIdsOf(this.#c2.deployment, list).map(keyId => ({owner, keyId})),
    )
    const founder = this.#c2.deployment.owner.identityKey
    const first = lists.has(founder) || unlisted.length > 0 ? [] : keyIdsOf(this.#c2.deployment, undefined)
    const needed = [...unlisted, ...listed, ...first.map(keyId => ({owner: founder, keyId}))]
    const names = needed.map(nameOf)
    for (const retired of this.#needed.filter(key => !names.includes(nameOf(key)))) {
      const forget = () => this.#held.delete(nameOf(retired))
      if (isSeedKeyId(retired.keyId)) setTimeout(forget, RETIRED_MS).unref()
      else forget()
    }
    this.#needed = needed
    await this.#store()
  }

  /** Keeps asking until it lacks no key, so that losing the one replica that an owner reached loses nothing. */
  async seek(): Promise<void> {
    this.#pauseMs = SEEK_PAUSE_MS.first
    if (this.#isSeeking) return
    this.#isSeeking = true
    const {signal} = this.#closing
    while (!signal.aborted && this.lacking.length > 0) {
      for (const key of this.lacking) await this.#borrow(key, signal).catch(() => undefined)
      if (this.lacking.length > 0) await this.#pause()
    }
    this.#isSeeking = false
  }

  async close(): Promise<void> {
    this.#closing.abort()
    await this.#writes.settled()
  }

  /** Resolves once the key is on disk, or at once if the sender lacks it too. */
  async receive(wire: Wire, {owner, keyId}: KeyName): Promise<void> {
    const bytes = await wire.receive('key', isSeedKeyId(keyId) ? MAX_SEED_KEY_BYTES : MAX_PRIVATE_KEY_BYTES)
    if (bytes.length === 0) return
    if (isSeedKeyId(keyId)) {
      if (!openSeedKey(this.#c2.keyring, keyId, bytes))
        throw new InputError('What was sent to C2 is not that seed key.')
    } else if (owner === this.#c2.deployment.owner.identityKey) privateKeyOf(keyId, bytes, 'What was sent to C2')
    else throw new InputError('Only the founder has tables from before format 3.')
    await this.#store({owner, keyId, bytes})
  }

  async lend(wire: Wire): Promise<void> {
    await wire.send('key', this.#held.get(nameOf(await KEY_REQUEST.receive(wire)))?.bytes ?? new Uint8Array())
  }

  /** Opens a version's seed, with a key of the owner that signed its manifest and of no other. */
  async open(
    manifest: Manifest,
    sealedSeed: string,
    signal: AbortSignal,
  ): Promise<{seed: Uint8Array; paillier: Decryptor | undefined}> {
    const {keyId, engine} = manifest
    const bytes = await this.#find({owner: ownerOf(this.#c2.deployment, manifest).identityKey, keyId}, signal)
    if (!isSeedKeyId(keyId)) {
      const decryptor = this.#uses.decryptorOf(privateKeyOf(keyId, bytes, "C2's home"))
      return {seed: openSeed(toBytes(sealedSeed), decryptor), paillier: engine === 'paillier' ? decryptor : undefined}
    }
    const key = openSeedKey(this.#c2.keyring, keyId, bytes)
    const secrets = key && openSecrets(key, toBytes(sealedSeed))
    if (!secrets) throw new UnavailableError('The table is sealed under a key that C2 does not hold.', 'c2')
    return {seed: secrets.seed, paillier: secrets.paillier && this.#uses.decryptorOf(secrets.paillier)}
  }

  /** It ends early once a new list has set the pause back. */
  async #pause(): Promise<void> {
    for (let slept = 0; slept < this.#pauseMs; slept += SEEK_PAUSE_MS.first) {
      await sleep(SEEK_PAUSE_MS.first, undefined, {ref: false})
    }
    this.#pauseMs = Math.min(2 * this.#pauseMs, SEEK_PAUSE_MS.most)
  }

  async #find(key: KeyName, signal: AbortSignal): Promise<Uint8Array> {
    const name = nameOf(key)
    try {
      if (!this.#held.has(name)) await this.#store()
      for (let asked = 0; !this.#held.has(name) && asked < REPLICAS_ASKED; asked++) await this.#borrow(key, signal)
    } catch (cause) {
      if (!this.#held.has(name)) throw lacksKey(cause)
    }
    const held = this.#held.get(name)
    if (!held) throw lacksKey()
    return held.bytes
  }

  #borrow({owner, keyId}: KeyName, signal: AbortSignal): Promise<void> {
    return this.#c2.call('c2-key', signal, async stream => {
      await KEY_REQUEST.send(stream, {owner, keyId})
      await this.receive(stream, {owner, keyId})
    })
  }

  /** Replicas may share a home, so it first takes up whatever is there. */
  #store(...received: HeldKey[]): Promise<void> {
    return this.#writes.take(async () => {
      const found = await loadHeldKeys(this.#c2)
      const needed = this.#needed.map(nameOf)
      for (const key of [...found, ...received]) {
        if (isSeedKeyId(key.keyId) || needed.includes(nameOf(key))) this.#held.set(nameOf(key), key)
      }
      const kept = needed.flatMap(name => this.#held.get(name) ?? [])
      this.#onDisk = await this.#replace(found, kept)
      if (this.#held.size === 0 || this.#closing.signal.aborted) return
      await (this.#lending ??= this.#uses.startLending()).catch((error: unknown) => {
        this.#lending = undefined
        throw error
      })
    })
  }

  async #replace(found: readonly HeldKey[], kept: readonly HeldKey[]): Promise<string[]> {
    const names = kept.map(nameOf).sort()
    if (names.join() !== found.map(nameOf).sort().join()) await saveHeldKeys(this.#c2, kept)
    return names
  }
}

const lacksKey = (cause?: unknown) =>
  new UnavailableError(
    'C2 lacks the private key, and no replica has it. The owner\'s next command, such as "skyline owner list", delivers it.',
    'owner',
    {cause},
  )
