/** One command of the owner: the steps that the `owner` machine takes, and the secrets between them. */
import {isAuthentic, serialOf, signCatalogue, type Catalogue} from '../../access/catalogue.js'
import type {PrivateKey} from '../../crypto/paillier/private-key.js'
import {InputError, UnavailableError} from '../../errors.js'
import type {Channel, Stream} from '../../channel/channel.js'
import {loadCatalogue} from '../enrolment.js'
import {FILES, save} from '../home.js'
import type {Endpoint} from '../endpoint.js'
import {ACK} from '../messages.js'
import {CATALOGUE, OWNER_TO_C1, OWNER_TO_C2} from './messages.js'
import {loadPrivateKey} from '../paillier-key.js'
import type {Change} from './changes.js'
import {Upload} from './upload.js'

export class CatalogueUpdate {
  readonly #owner: Endpoint
  readonly #upload: Upload | undefined
  readonly #change: Change | undefined
  #channel: Channel | undefined
  #stream!: Stream
  #key!: PrivateKey
  #catalogue: Catalogue | undefined
  #serialAtC1 = 0

  /** @param change none, only to bring the owner and C1 to the same catalogue */
  constructor(owner: Endpoint, change?: Upload | Change) {
    this.#owner = owner
    this.#upload = change instanceof Upload ? change : undefined
    this.#change = change instanceof Upload ? contents => change.addTo(contents) : change
  }

  get uploads(): boolean {
    return this.#upload !== undefined
  }

  /** The newest that is known: once `commit` has resolved, the one in force. */
  get catalogue(): Catalogue | undefined {
    return this.#catalogue
  }

  /** On a channel of its own, since reading a large file would leave an open one silent for too long. */
  consult(signal: AbortSignal): Promise<void> {
    return this.#owner.call('c1', signal, async stream => {
      await OWNER_TO_C1.send(stream, {type: 'catalogue'})
      await this.#adopt(stream)
    })
  }

  read(): Promise<void> {
    return this.#upload!.read(this.#catalogue)
  }

  async deliverKey(signal: AbortSignal): Promise<void> {
    const key = await loadPrivateKey(this.#owner)
    if (!key)
      throw new InputError(`${this.#owner.home.pathOf(FILES.paillierKey)} is missing. Restore it from a back-up.`)
    this.#key = key
    await this.#owner.call('c2', signal, async stream => {
      await OWNER_TO_C2.send(stream, {type: 'key'})
      await stream.send('key', key.toBytes())
      await ACK.receive(stream)
    })
  }

  encrypt(signal: AbortSignal): Promise<void> {
    return this.#upload!.encrypt(this.#key, signal)
  }

  async connect(signal: AbortSignal): Promise<void> {
    this.#channel = await this.#owner.dial('c1', signal)
    this.#stream = this.#owner.open(this.#channel)
    await OWNER_TO_C1.send(this.#stream, {type: 'amend', upload: this.#upload?.manifest})
  }

  async store(): Promise<void> {
    await this.#upload!.send(this.#stream)
    await ACK.receive(this.#stream)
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

  /** The owner's copy changes only after C1's, so a command that C1 never heard takes no effect later. */
  async commit(): Promise<void> {
    const next = this.#catalogue
    await CATALOGUE.send(this.#stream, next && serialOf(next) > this.#serialAtC1 ? next : null)
    await ACK.receive(this.#stream)
    const own = await loadCatalogue(this.#owner)
    if (next && serialOf(next) > serialOf(own)) await save(this.#owner.home, FILES.catalogue, next)
  }

  async hangUp(): Promise<void> {
    await this.#channel?.close()
  }

  /** Takes the newer of C1's catalogue and the owner's own, since either may have been restored from a back-up. */
  async #adopt(stream: Stream): Promise<void> {
    const atC1 = (await CATALOGUE.receive(stream)) ?? undefined
    if (atC1 && !isAuthentic(this.#owner.deployment, atC1)) {
      throw new UnavailableError("C1's catalogue is not as the owner signed it.", 'c1')
    }
    const own = await loadCatalogue(this.#owner)
    this.#serialAtC1 = serialOf(atC1)
    this.#catalogue = serialOf(own) > serialOf(atC1) ? own : atC1
  }
}
