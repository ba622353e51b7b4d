/** One server's side of one task: where its rows come from, which search runs on them, where they go. */
import {JointCoin} from '../../mpc/circuits/coin.js'
import {Gates} from '../../mpc/circuits/gates.js'
import type {Records} from '../../mpc/circuits/records.js'
import type {OtSetup} from '../../mpc/crypto/ot/setup.js'
import {OtSupply} from '../../mpc/crypto/ot/supply.js'
import {Peer, type LinkClass} from '../../mpc/crypto/peer.js'
import {InputError} from '../../base/errors.js'
import type {Wire} from '../../net/channel/wire.js'
import {SharedAnswer} from './answer/shared-answer.js'
import type {EngineDefinition, ServerKeys} from './engine.js'
import {engineOf} from './registry.js'
import {searchFor, selectionOf, type Search} from './search.js'
import {selectedRows} from './selected-rows.js'
import {packRows, sealRows, unsealAtC2, unsealAtC1, receiveSealedRows, type SealedRows} from '../stored/sealed-rows.js'
import type {Plan} from '../query/plan.js'
import {readQueryShare} from '../query/shares.js'
import {storedRows, type SharedRows} from '../stored/rows.js'
import {openSeed} from '../stored/seed.js'

export interface TaskOptions {
  readonly server: ServerKeys
  readonly otSetup: OtSetup
  /** Default: `near`. */
  readonly link?: LinkClass | undefined
  /** The same at both servers, and never twice on one set-up. */
  readonly number: number
  readonly wire: Wire
  readonly plan: Plan
  readonly queryShare: Uint8Array
  /** The stored table, whose streams only C1 has, or parcels, of which C2 is given none: C1 hands it the seals. */
  readonly from:
    | {readonly sealedSeed: Uint8Array; readonly streams?: ReadonlyMap<string, Uint8Array>}
    | {readonly parcels: readonly SealedRows[]}
  /** Takes this server's half of the result, or at C1 the parcels that were made. */
  readonly to:
    | {readonly client: (half: Uint8Array) => Promise<void>}
    | {readonly parcels: (parcels: SealedRows[]) => Promise<void>}
}

export class Task {
  readonly engine: EngineDefinition
  readonly returnsToClient: boolean

  readonly #options: TaskOptions
  readonly #peer: Peer
  readonly #gates: Gates
  readonly #stopped = new AbortController()
  #loaded?: {rows: SharedRows; search: Search}

  constructor(options: TaskOptions) {
    const {server, plan, wire, link, otSetup, number} = options
    const peer = new Peer(wire, server.role, link)
    this.#peer = peer
    this.engine = engineOf(plan.layout.engine)
    this.returnsToClient = 'client' in options.to
    this.#options = options
    this.#gates = new Gates(peer, new OtSupply(peer, otSetup, number))
  }

  get exchanges(): number {
    return this.#peer.exchanges
  }

  get search(): Search {
    return this.#loaded!.search
  }

  async load(): Promise<void> {
    const [gates, {signal}, {server, plan, queryShare}] = [this.#gates, this.#stopped, this.#options]
    // An overflowing slot would spill out from under its mask, so each server checks this for itself.
    if (this.engine.tooWideColumn(plan, this.#key.bits) !== undefined) {
      throw new InputError('A queried column is too wide for the key.')
    }
    const query = readQueryShare(plan, queryShare)
    const rows = await this.#readRows()
    this.#loaded = {rows, search: searchFor(this.engine, {gates, server, plan, rows, query, signal})}
  }

  /** The result, on its way to the client. */
  answer(): SharedAnswer {
    const {from, to} = this.#options
    if (!('client' in to)) throw new Error('This task does not return to the client')
    const {rows, search} = this.#loaded!
    const found = {text: rows.text, selection: selectionOf(search), isMerge: 'parcels' in from}
    return new SharedAnswer({gates: this.#gates, ...found, deliver: to.client})
  }

  /** Seals the result for a later task. */
  async storeResult(): Promise<void> {
    const {rows, search} = this.#loaded!
    const selection = selectionOf(search)
    const records = await selectedRows(this.#gates, selection, packRows(rows))
    await this.#store([{records, cells: selection.picked.stored()}])
  }

  /** Deals the rows to partitions of nearly equal size, by a coin that neither server can steer. */
  async deal(partitions: number): Promise<void> {
    const {rows} = this.#loaded!
    const order = (await JointCoin.tossCommitted(this.#gates)).permutation(rows.count)
    const [records, bytes] = [packRows(rows), this.engine.cells.bytes(this.#key)]
    const parts = Array.from({length: partitions}, (_, i) => {
      const hand = order.subarray((i * rows.count) / partitions, ((i + 1) * rows.count) / partitions)
      const cellsOf = (all: Uint8Array) =>
        Buffer.concat(Array.from(hand, row => all.subarray(row * bytes, (row + 1) * bytes)))
      return {records: records.gather(hand), cells: rows.cells.map(cellsOf)}
    })
    await this.#store(parts)
  }

  /** Lets go of the rows and pads, and stops any arithmetic that is still queued. */
  dispose(): void {
    this.#loaded = undefined
    this.#stopped.abort()
  }

  get #key() {
    const {server} = this.#options
    return server.role === 'c1' ? server.key : server.decryptor.publicKey
  }

  #readRows(): Promise<SharedRows> {
    const {server, plan, from} = this.#options
    const [{peer}, cellBytes] = [this.#gates, this.engine.cells.bytes(this.#key)]
    if ('parcels' in from) {
      return server.role === 'c1'
        ? unsealAtC1(peer, plan, from.parcels, cellBytes)
        : unsealAtC2(peer, plan, server.sealer)
    }
    const holding =
      server.role === 'c1' ? {streams: from.streams ?? new Map()} : {seed: openSeed(from.sealedSeed, server.decryptor)}
    return storedRows(plan, holding, cellBytes)
  }

  async #store(parts: readonly {records: Records; cells: readonly Uint8Array[]}[]): Promise<void> {
    const {server, to} = this.#options
    if (!('parcels' in to)) throw new Error('This task returns to the client')
    const {peer} = this.#gates
    const parcels = []
    for (const {records, cells} of parts) {
      if (server.role === 'c2') await sealRows(peer, server.sealer, records)
      else parcels.push(await receiveSealedRows(peer, records, Buffer.concat(cells)))
    }
    if (server.role === 'c1') await to.parcels(parcels)
  }
}
