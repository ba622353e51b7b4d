/** What C1 does for an owner: it hands out that owner's catalogue and streams, and puts its next catalogue in force. */
import type {z} from 'zod'
import type {Card} from '../../trust/access/card.js'
import {serialOf, type Catalogue} from '../../trust/access/catalogue.js'
import {hashOf} from '../../base/document.js'
import {memberOf, newestOf} from '../../trust/access/joint-table.js'
import type {Manifest} from '../../trust/access/manifest.js'
import type {ChannelStream} from '../../net/channel/channel.js'
import type {Log} from '../../base/log.js'
import {ACK} from '../messages.js'
import {Mutex} from '../../base/mutex.js'
import {changedMeanwhile} from '../owner/in-force.js'
import {C1_STANDING, CATALOGUE, COMMITTED, DELIVERY, LOST} from '../owner/messages.js'
import type {C1Standing, FetchPurpose, ownerToC1Shape} from '../owner/messages.js'
import type {TableStore} from './table-store.js'

type Request = z.infer<typeof ownerToC1Shape>

interface Context {
  readonly tables: TableStore
  readonly log: Log
  /** Called the moment that a change is in force. */
  readonly onCommit: (previous: Catalogue | undefined, next: Catalogue, owner: Card) => void
  /** Called before any of a table is sent. */
  readonly onFetch: (manifest: Manifest, purpose: FetchPurpose, owner: Card) => void
}

export class C1OwnerRequests {
  readonly #context: Context
  /** One for each owner, so that none can hold up another. */
  readonly #updates = new Map<string, Mutex>()

  constructor(context: Context) {
    this.#context = context
  }

  /** @param owner the one at the other end of the channel */
  async handle(request: Request, stream: ChannelStream, owner: Card): Promise<void> {
    switch (request.type) {
      case 'catalogue':
        return C1_STANDING.send(stream, this.#standingOf(owner))
      case 'lost':
        return LOST.send(stream, await this.#context.tables.lost(owner.identityKey))
      case 'fetch':
        return this.#fetch(stream, owner, request)
      case 'amend':
        return this.#amend(stream, owner, request)
    }
  }

  /** Resolves once all that it has begun to write is on disk. */
  async close(): Promise<void> {
    this.#context.tables.close()
    for (const updates of this.#updates.values()) await updates.settled()
  }

  #standingOf({identityKey}: Card, asked?: string): C1Standing {
    const {tables} = this.#context
    const catalogue = tables.catalogueOf(identityKey)
    const newest = (table: string) => {
      const copies = tables.partsOf(table).flatMap(({entry: {manifest, joint}}) => (manifest.joint && joint) ?? [])
      return newestOf(copies.filter(joint => memberOf(joint, identityKey)))
    }
    const isBehind = ({table, joint}: Manifest) => joint !== undefined && newest(table)!.revision > joint.revision
    return {
      catalogue,
      admission: tables.admissionOf(identityKey),
      jointTable: asked === undefined ? undefined : newest(asked),
      behind: catalogue?.tables.flatMap(({manifest}) => (isBehind(manifest) ? manifest.table : [])) ?? [],
    }
  }

  async #fetch(stream: ChannelStream, owner: Card, request: Request & {type: 'fetch'}): Promise<void> {
    const {tables, onFetch} = this.#context
    const entry = tables
      .catalogueOf(owner.identityKey)
      ?.tables.find(({manifest}) => hashOf(manifest) === request.manifest)
    if (!entry) throw changedMeanwhile()
    onFetch(entry.manifest, request.purpose, owner)
    const release = tables.hold(entry.manifest)
    await tables.streamsOf(owner.identityKey).send(entry.manifest, request.streams, stream).finally(release)
  }

  async #amend(stream: ChannelStream, owner: Card, {delivers, table}: Request & {type: 'amend'}): Promise<void> {
    const [{tables}, {identityKey}] = [this.#context, owner]
    const delivery = delivers ? await DELIVERY.receive(stream) : undefined
    const release = delivery && tables.keep(identityKey, delivery)
    try {
      if (delivery) {
        await tables.streamsOf(identityKey).receive(delivery, stream)
        await ACK.send(stream, {})
      }
      // Commands that run at once take turns, so that none builds on a catalogue that another is replacing.
      const updates = this.#updates.get(identityKey) ?? new Mutex()
      this.#updates.set(identityKey, updates)
      await COMMITTED.send(stream, {isSwept: await updates.take(() => this.#exchange(stream, owner, table))})
    } finally {
      release?.()
    }
  }

  async #exchange(stream: ChannelStream, owner: Card, table: string | undefined): Promise<boolean> {
    const {tables, log, onCommit} = this.#context
    const standing = this.#standingOf(owner, table)
    await C1_STANDING.send(stream, standing)
    const next = await CATALOGUE.receive(stream)
    if (!next) return tables.retry(owner.identityKey)
    return tables.commit(owner, next, () => {
      onCommit(standing.catalogue, next, owner)
      log({level: 'info', message: 'catalogue changed', details: {serial: serialOf(next)}})
    })
  }
}
