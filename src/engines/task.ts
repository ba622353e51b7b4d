/** One server's side of one run of the loop: where its rows come from, which engine works on them, where they go. */
import {bytesOf, wordsOf} from '../circuits/bits.js'
import {Gates} from '../circuits/gates.js'
import type {Records} from '../circuits/records.js'
import {selectRows} from '../circuits/select.js'
import {toBytes} from '../crypto/bigint.js'
import type {Link} from '../crypto/ot/link.js'
import {OtSupply} from '../crypto/ot/supply.js'
import type {Decryptor} from '../crypto/paillier/decryptor.js'
import type {PublicKey} from '../crypto/paillier/public-key.js'
import type {Threads} from '../crypto/paillier/threads.js'
import {Peer} from '../crypto/peer.js'
import {randomPermutation} from '../crypto/random.js'
import {InputError} from '../errors.js'
import type {Wire} from '../transport/wire.js'
import {admit} from './admission.js'
import {Answer} from './answer.js'
import {Loop} from './loop.js'
import {PaillierEngine, preprocess} from './paillier/engine.js'
import {tooWideFor} from './paillier/fit.js'
import {AtC1, AtC2, type Encrypted, type Side} from './paillier/side.js'
import {packRows, sealParcel, unsealParcels, unwrapParcels, wrapParcel, type Parcel, type Sealer} from './parcel.js'
import type {EngineName, Plan} from './plan.js'
import {readQueryShare} from './query.js'
import {storedRows, type Rows} from './rows.js'
import {openSeed} from './seed.js'
import {SharesEngine} from './shares/engine.js'

export type Server =
  | {readonly role: 'c1'; readonly key: PublicKey; readonly threads: Threads}
  | {readonly role: 'c2'; readonly decryptor: Decryptor; readonly sealer: Sealer}

export interface TaskOptions {
  readonly server: Server
  readonly link: Link
  /** The same at both servers, and never twice on one link. */
  readonly number: number
  readonly wire: Wire
  readonly plan: Plan
  readonly queryShare: Uint8Array
  /** The stored table, whose streams only C1 has, or parcels, of which C2 is given none: C1 hands it the seals. */
  readonly from:
    | {readonly sealedSeed: Uint8Array; readonly streams?: ReadonlyMap<string, Uint8Array>}
    | {readonly parcels: readonly Parcel[]}
  /** Takes this server's half of the result, or at C1 the parcels that were made. */
  readonly to:
    {readonly client: (half: Uint8Array) => Promise<void>} | {readonly parcels: (parcels: Parcel[]) => Promise<void>}
}

export class Task {
  readonly engine: EngineName
  readonly returnsToClient: boolean

  readonly #options: TaskOptions
  readonly #gates: Gates
  readonly #side: Side | undefined
  readonly #stopped = new AbortController()
  #loaded?: {rows: Rows; loop: Loop}

  constructor(options: TaskOptions) {
    const {server, plan, wire, link, number} = options
    const peer = new Peer(wire, server.role)
    const {signal} = this.#stopped
    this.engine = plan.layout.engine
    this.returnsToClient = 'client' in options.to
    this.#options = options
    this.#gates = new Gates(peer, new OtSupply(peer, link, number))
    if (this.engine === 'shares') return
    this.#side =
      server.role === 'c1'
        ? new AtC1(this.#gates, server.key, server.threads, signal)
        : new AtC2(this.#gates, server.decryptor, signal)
  }

  get loop(): Loop {
    return this.#loaded!.loop
  }

  async load(): Promise<void> {
    const [gates, side, {plan, queryShare}] = [this.#gates, this.#side, this.#options]
    // An overflowing slot would spill out from under its mask, so each server checks this for itself.
    if (side && tooWideFor(plan, side.key.bits) !== undefined)
      throw new InputError('A queried column is too wide for the key.')
    const query = readQueryShare(plan, queryShare)
    const rows = await this.#readRows()
    const planes = plan.targets.map(column => rows.columns.get(column)!.planes)
    const loop = new Loop(gates, plan, rows, async () => ({
      live: await admit(gates, plan, rows, query),
      engine: side
        ? new PaillierEngine(side, await preprocess(side, rows.cells, query.point))
        : await SharesEngine.map(gates, rows.count, planes, query.point),
    }))
    this.#loaded = {rows, loop}
  }

  /** The loop's result, on its way to the client. */
  answer(): Answer {
    const {plan, from, to} = this.#options
    if (!('client' in to)) throw new Error('This task does not return to the client')
    const {rows, loop} = this.#loaded!
    const found = {text: rows.text, selection: loop.selection, isMerge: 'parcels' in from}
    return new Answer({gates: this.#gates, side: this.#side, plan, ...found, deliver: to.client})
  }

  /** Makes a parcel of the loop's result. */
  async storeResult(): Promise<void> {
    const {rows, loop} = this.#loaded!
    const {selection} = loop
    if (!('selectors' in selection)) throw new Error('Only the fully secure loop runs on partitions')
    const records = await selectRows(this.#gates, selection.selectors, packRows(rows))
    const cells = rows.cells.map((_, target) => selection.engine.picked.map(row => row[target]!))
    await this.#store([{records, cells}])
  }

  /** Deals the rows to parcels of nearly equal size. C1 draws the deal, and tells C2. */
  async deal(partitions: number): Promise<void> {
    const {peer} = this.#gates
    const {rows} = this.#loaded!
    const order =
      peer.role === 'c1'
        ? Int32Array.from(randomPermutation(rows.count))
        : wordsOf(await peer.receive('deal', 4 * rows.count))
    if (peer.role === 'c1') await peer.send('deal', bytesOf(order))
    const records = packRows(rows)
    const parts = Array.from({length: partitions}, (_, i) => {
      const hand = order.subarray((i * rows.count) / partitions, ((i + 1) * rows.count) / partitions)
      return {records: records.gather(hand), cells: rows.cells.map(column => Array.from(hand, row => column[row]!))}
    })
    await this.#store(parts)
  }

  /** Lets go of the rows and pads, and stops any arithmetic that is still queued. */
  dispose(): void {
    this.#loaded = undefined
    this.#stopped.abort()
  }

  #readRows(): Promise<Rows> {
    const {server, plan, from} = this.#options
    const [{peer}, side] = [this.#gates, this.#side]
    if ('parcels' in from) {
      return server.role === 'c1'
        ? unwrapParcels(peer, plan, from.parcels, side)
        : unsealParcels(peer, plan, server.sealer, side)
    }
    const holding =
      server.role === 'c1' ? {streams: from.streams ?? new Map()} : {seed: openSeed(from.sealedSeed, server.decryptor)}
    return storedRows(plan, holding, side)
  }

  async #store(parts: readonly {records: Records; cells: readonly Encrypted[]}[]): Promise<void> {
    const {server, to} = this.#options
    if (!('parcels' in to)) throw new Error('This task returns to the client')
    const {peer} = this.#gates
    const parcels = []
    for (const {records, cells} of parts) {
      if (server.role === 'c2') await sealParcel(peer, server.sealer, records)
      else parcels.push(await wrapParcel(peer, records, toBytes(cells.flat(), server.key.ciphertextBytes)))
    }
    if (server.role === 'c1') await to.parcels(parcels)
  }
}
