/** One change of the owner's: the steps that the `owner` machine takes, and the secrets between them. */
import {isAuthentic, serialOf, signCatalogue, type Catalogue} from '../../trust/access/catalogue.js'
import {hashOf} from '../../base/document.js'
import {inStoreOrder} from '../../trust/access/manifest.js'
import {partsOf} from '../../trust/access/storage-key.js'
import type {Channel, ChannelStream} from '../../net/channel/channel.js'
import {release} from '../../base/release.js'
import {SkylineError, UnavailableError} from '../../base/errors.js'
import type {Endpoint} from '../endpoint.js'
import {loadCatalogue} from '../../trust/homes/enrolment.js'
import {FILES, save} from '../../trust/homes/home.js'
import {ACK} from '../messages.js'
import type {Change} from './changes.js'
import {C1_STANDING, CATALOGUE, COMMITTED, DELIVERY, C2_STANDING, OWNER_TO_C1, OWNER_TO_C2} from './messages.js'
import {dropRetiredKey, findPrivateKey, privateKeyFor} from './private-keys.js'
import {fetchTable, type StoredTable} from './versions/stored-table.js'
import type {Encrypted, Needs, StreamChange} from './versions/stream-change.js'

/** A change is in force without C2, so the owner does not wait long for it. */
const C2_PATIENCE_MS = 5000

export class CatalogueUpdate {
  readonly #owner: Endpoint
  readonly #streamChange: StreamChange | undefined
  readonly #change: Change | undefined
  readonly #warn: (warning: string) => void
  #channel: Channel | undefined
  #stream!: ChannelStream
  #needs: Needs | undefined
  #stored: StoredTable | undefined
  #encrypted: Encrypted | undefined
  #catalogue: Catalogue | undefined
  #serialAtC1 = 0

  /** @param change none, only to bring the owner and both servers to the same catalogue */
  constructor(owner: Endpoint, change: StreamChange | Change | undefined, warn: (warning: string) => void) {
    this.#owner = owner
    this.#streamChange = typeof change === 'object' ? change : undefined
    this.#change = typeof change === 'object' ? change.addTo.bind(change) : change
    this.#warn = warn
  }

  get changesStreams(): boolean {
    return this.#streamChange !== undefined
  }

  get buildsOnStoredRows(): boolean {
    return this.#needs?.stored !== undefined
  }

  get isKeyNew(): boolean {
    return this.#needs?.isKeyNew === true
  }

  get hasStreams(): boolean {
    return this.#encrypted !== undefined
  }

  /** The newest that is known: once `commit` has resolved, the one in force. */
  get catalogue(): Catalogue | undefined {
    return this.#catalogue
  }

  /** On a channel of its own, since reading a large file would leave an open one silent for too long. */
  async consult(signal: AbortSignal | undefined): Promise<void> {
    await this.#owner.call('c1', signal, async stream => {
      await OWNER_TO_C1.send(stream, {type: 'amend', delivers: false})
      await this.#adopt(stream)
      await this.#commitOn(stream)
    })
    this.#needs = this.#streamChange?.begin(this.#catalogue)
  }

  async fetch(signal: AbortSignal): Promise<void> {
    const entry = this.#needs!.stored!
    const key = await privateKeyFor(this.#owner, this.#catalogue, entry.manifest.keyId)
    this.#stored = await fetchTable(this.#owner, entry, key, signal)
  }

  async read(): Promise<void> {
    await this.#streamChange!.read(this.#stored)
    this.#stored = undefined
  }

  async deliverKey(signal: AbortSignal): Promise<void> {
    await privateKeyFor(this.#owner, this.#catalogue, this.#needs!.keyId)
    await this.#callC2(signal)
  }

  async encrypt(signal: AbortSignal): Promise<void> {
    const key = await privateKeyFor(this.#owner, this.#catalogue, this.#needs!.keyId)
    this.#encrypted = await this.#streamChange!.encrypt(key, signal)
  }

  async connect(signal: AbortSignal): Promise<void> {
    this.#channel = await this.#owner.dial('c1', signal)
    this.#stream = this.#owner.open(this.#channel)
    await OWNER_TO_C1.send(this.#stream, {type: 'amend', delivers: this.hasStreams})
  }

  async store(): Promise<void> {
    const {delivery, streams} = this.#encrypted!
    this.#encrypted = undefined
    await DELIVERY.send(this.#stream, delivery)
    for (const {name, bytes} of delivery.sets.flatMap(set => inStoreOrder(set.streams))) {
      for (const part of partsOf(bytes)) await this.#stream.send('stream', streams.get(name)!.subarray(...part))
    }
    await ACK.receive(this.#stream)
    // Under `run` this thread then idles, and would not collect them before the servers load their copies.
    for (const stream of streams.values())
      if ('buffer' in stream && stream.length === stream.buffer.byteLength) release(stream)
  }

  async sign(): Promise<void> {
    await this.#adopt(this.#stream)
    if (!this.#change) return
    const serial = serialOf(this.#catalogue) + 1
    try {
      const contents = this.#change(this.#catalogue ?? {tables: [], grants: []}, serial)
      this.#catalogue = signCatalogue(this.#owner.keyring, this.#owner.deployment, serial, contents)
    } catch (error) {
      // "There is no such grant" must be true at C1 too, which may have been restored from a back-up.
      if (serialOf(this.#catalogue) > this.#serialAtC1) await this.commit()
      throw error
    }
  }

  async commit(): Promise<void> {
    if (await this.#commitOn(this.#stream)) return
    this.#warn(
      "Warning: C1 could not yet remove all that is out of force from the broker's store, or from its home. It keeps " +
        'trying, and "skyline owner list" warns until it has succeeded.',
    )
  }

  /** Never fails, since the change is in force. */
  async tellC2(signal: AbortSignal): Promise<void> {
    const own = this.#catalogue?.list
    if (!own) return
    const impatient = new AbortController()
    const timer = setTimeout(() => impatient.abort(new UnavailableError('C2 did not answer.', 'c2')), C2_PATIENCE_MS)
    try {
      const {serial, list} = await this.#callC2(AbortSignal.any([signal, impatient.signal]))
      // Another command may have brought C2 a newer list meanwhile, and then C1 has that one too.
      if (list === hashOf(own) || (serial > own.serial && serial <= (await this.#serialNowAtC1(signal)))) return
      this.#warn(
        'Warning: C2 holds an access list that neither the owner nor C1 has, and refuses new grants. Both homes have ' +
          "been restored from back-ups. Stop C2's replicas, delete their access-list.json, and repeat the lost changes.",
      )
    } catch (error) {
      if (!(error instanceof SkylineError)) throw error
      const outstanding = this.#change
        ? 'this is in force at C1, but C2 has not been told'
        : 'C2 may lack the newest change'
      this.#warn(
        `Warning: ${outstanding}. ${error.message} Until C2 has it, a restore of C1's home could undo it. C2 learns of ` +
          'it with the next query, or from "skyline owner list".',
      )
    } finally {
      clearTimeout(timer)
    }
  }

  async hangUp(): Promise<void> {
    await this.#channel?.close()
  }

  /** Brings C2 the newest list, and whichever of its keys C2 lacks. */
  #callC2(signal: AbortSignal) {
    return this.#owner.call('c2', signal, async stream => {
      await OWNER_TO_C2.send(stream, {type: 'list', list: this.#catalogue?.list ?? null})
      const holdings = await C2_STANDING.receive(stream)
      for (const keyId of holdings.lacks) {
        const key = await findPrivateKey(this.#owner, this.#catalogue, keyId)
        await stream.send('key', key?.toBytes() ?? new Uint8Array())
      }
      await ACK.receive(stream)
      return holdings
    })
  }

  #serialNowAtC1(signal: AbortSignal): Promise<number> {
    return this.#owner.call('c1', signal, async stream => {
      await OWNER_TO_C1.send(stream, {type: 'catalogue'})
      return serialOf((await C1_STANDING.receive(stream)).catalogue)
    })
  }

  /** Takes the newer of C1's catalogue and the owner's own, since either may have been restored from a back-up. */
  async #adopt(stream: ChannelStream): Promise<void> {
    const atC1 = (await C1_STANDING.receive(stream)).catalogue
    if (atC1 && !isAuthentic(this.#owner.deployment, atC1)) {
      throw new UnavailableError("C1's catalogue is not as the owner signed it.", 'c1')
    }
    const own = await loadCatalogue(this.#owner)
    this.#serialAtC1 = serialOf(atC1)
    this.#catalogue = serialOf(own) > serialOf(atC1) ? own : atC1
  }

  /** The owner's copy changes only after C1's, so a command that C1 never heard takes no effect later. */
  async #commitOn(stream: ChannelStream): Promise<boolean> {
    const next = this.#catalogue
    await CATALOGUE.send(stream, next && serialOf(next) > this.#serialAtC1 ? next : null)
    const {isSwept} = await COMMITTED.receive(stream)
    if (next && serialOf(next) > serialOf(await loadCatalogue(this.#owner))) {
      await save(this.#owner.home, FILES.catalogue, next)
    }
    if (next) await dropRetiredKey(this.#owner, next)
    return isSwept
  }
}

/** The catalogue in force, once the owner and C1 both have it. */
export async function consult(owner: Endpoint, signal: AbortSignal | undefined): Promise<Catalogue | undefined> {
  const update = new CatalogueUpdate(owner, undefined, () => undefined)
  await update.consult(signal)
  return update.catalogue
}
