/** What C1 does for the owner: it hands out the catalogue and stored streams, and puts the next catalogue in force. */
import type {z} from 'zod'
import {serialOf, type Catalogue} from '../../trust/access/catalogue.js'
import {hashOf} from '../../base/document.js'
import type {Manifest} from '../../trust/access/manifest.js'
import type {ChannelStream} from '../../net/channel/channel.js'
import type {Endpoint} from '../endpoint.js'
import type {Log} from '../../base/log.js'
import {ACK} from '../messages.js'
import {Mutex} from '../../base/mutex.js'
import {changedMeanwhile} from '../owner/changes.js'
import {CATALOGUE, COMMITTED, DELIVERY, type ownerToC1Shape} from '../owner/messages.js'
import type {TableStore} from './table-store.js'

interface Context {
  readonly tables: TableStore
  readonly log: Log
  /** Called the moment that a change is in force. */
  readonly onCommit: (previous: Catalogue | undefined, next: Catalogue) => void
  /** Called before any of a table is sent. */
  readonly onFetch: (manifest: Manifest) => void
}

export class C1OwnerRequests {
  readonly #context: Context
  readonly #updates = new Mutex()

  constructor(_c1: Endpoint, context: Context) {
    this.#context = context
  }

  handle(request: z.infer<typeof ownerToC1Shape>, stream: ChannelStream): Promise<void> {
    switch (request.type) {
      case 'catalogue':
        return CATALOGUE.send(stream, this.#context.tables.catalogue ?? null)
      case 'fetch':
        return this.#fetch(stream, request.manifest, request.streams)
      case 'amend':
        return this.#amend(stream, request.delivers)
    }
  }

  /** Resolves once all that it has begun to write is on disk. */
  async close(): Promise<void> {
    this.#context.tables.close()
    await this.#updates.settled()
  }

  async #fetch(stream: ChannelStream, hash: string, names: readonly string[]): Promise<void> {
    const {tables, onFetch} = this.#context
    const entry = tables.catalogue?.tables.find(({manifest}) => hashOf(manifest) === hash)
    if (!entry) throw changedMeanwhile()
    onFetch(entry.manifest)
    const release = tables.hold(entry.manifest)
    await tables.send(entry.manifest, names, stream).finally(release)
  }

  async #amend(stream: ChannelStream, delivers: boolean): Promise<void> {
    const {tables} = this.#context
    const delivery = delivers ? await DELIVERY.receive(stream) : undefined
    const release = delivery && tables.keep(delivery)
    try {
      if (delivery) {
        await tables.receive(delivery, stream)
        await ACK.send(stream, {})
      }
      // Commands that run at once take turns, so that none builds on a catalogue that another is replacing.
      await COMMITTED.send(stream, {isSwept: await this.#updates.take(() => this.#exchange(stream))})
    } finally {
      release?.()
    }
  }

  async #exchange(stream: ChannelStream): Promise<boolean> {
    const {tables, log, onCommit} = this.#context
    const previous = tables.catalogue
    await CATALOGUE.send(stream, previous ?? null)
    const next = await CATALOGUE.receive(stream)
    if (!next) return tables.retry()
    return tables.commit(next, () => {
      onCommit(previous, next)
      log({level: 'info', message: 'catalogue changed', details: {serial: serialOf(next)}})
    })
  }
}
