/** What C1 does for the owner: it hands out the catalogue, stores streams, and puts the next catalogue in force. */
import type {z} from 'zod'
import {serialOf, type Catalogue} from '../../access/catalogue.js'
import {isIssuedBy} from '../../access/deployment.js'
import type {Manifest} from '../../access/manifest.js'
import type {Stream} from '../../channel/channel.js'
import {InputError} from '../../errors.js'
import type {Endpoint} from '../endpoint.js'
import type {Log} from '../log.js'
import {ACK} from '../messages.js'
import {Mutex} from '../mutex.js'
import {CATALOGUE, type ownerToC1Shape} from '../owner/messages.js'
import type {TableStore} from './table-store.js'

interface Context {
  readonly tables: TableStore
  readonly log: Log
  /** Called the moment that a change is in force. */
  readonly onCommit: (previous: Catalogue | undefined, next: Catalogue) => void
}

export class C1OwnerRequests {
  readonly #c1: Endpoint
  readonly #context: Context
  readonly #updates = new Mutex()

  constructor(c1: Endpoint, context: Context) {
    this.#c1 = c1
    this.#context = context
  }

  handle(request: z.infer<typeof ownerToC1Shape>, stream: Stream): Promise<void> {
    if (request.type === 'catalogue') return CATALOGUE.send(stream, this.#context.tables.catalogue ?? null)
    return this.#amend(stream, request.upload)
  }

  /** Resolves once all that it has begun to write is on disk. */
  async close(): Promise<void> {
    await this.#updates.settled()
  }

  async #amend(stream: Stream, upload: Manifest | undefined): Promise<void> {
    const {tables, log, onCommit} = this.#context
    if (upload && !isIssuedBy(this.#c1.deployment, upload)) throw new InputError("That manifest is not the owner's.")
    const release = upload && tables.hold(upload)
    try {
      if (upload) {
        await tables.receive(upload, stream)
        await ACK.send(stream, {})
      }
      await this.#updates.take(async () => {
        const previous = tables.catalogue
        await CATALOGUE.send(stream, previous ?? null)
        const next = await CATALOGUE.receive(stream)
        if (!next) return
        await tables.commit(next, () => onCommit(previous, next))
        log({level: 'info', message: 'catalogue changed', details: {serial: serialOf(next)}})
      })
      await ACK.send(stream, {})
    } finally {
      release?.()
    }
  }
}
