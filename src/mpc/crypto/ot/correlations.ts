/**
 * One task's correlated transfers, group after group. Offers are sent ahead of need, just before a message that has to
 * cross anyway, so a task seldom waits for one. When and how many depends only on the counts that were drawn.
 */
import {createHash} from 'node:crypto'
import {BLOCK} from '../kernels.js'
import {addon} from '../native.js'
import type {Peer} from '../peer.js'
import {randomBytes} from '../random.js'
import {release} from '../../../base/release.js'
import {extend, EXTENSION_BYTES} from './extension.js'
import {Ferret, isOutput, OFFER_WORDS} from './ferret.js'
import type {OtKernels, OtKeys} from './kernels/contract.js'
import {NativeOtKernels} from './kernels/native.js'
import {WasmOtKernels} from './kernels/wasm.js'
import {BASE_ROWS, BATCH_GROUPS, GROUP_ROWS, OUTPUT_GROUPS} from './parameters.js'
import type {Seeds} from './seeds.js'

export const OPENING_BYTES = EXTENSION_BYTES + BLOCK

/** The bytes of the offers that the first `groups` output groups take, with the bases that they need. */
export function offerBytes(groups: number): number {
  const renewals = Math.max(0, Math.ceil(groups / OUTPUT_GROUPS) - 1)
  return 4 * OFFER_WORDS * (groups + renewals * (BATCH_GROUPS - OUTPUT_GROUPS))
}

export interface Group {
  readonly rows: Int32Array
  readonly number: number
}

/** The offers of one message each way. */
interface Offers {
  readonly mine: Int32Array
  readonly theirs: Promise<Int32Array>
  /** The words that have been spent. */
  spent: number
}

export class Correlations {
  readonly #offering: Ferret
  readonly #expanding: Ferret
  readonly #offers: Offers[] = []
  readonly #expanded: Group[] = []
  #rows: Int32Array | undefined
  #offered = 0

  private constructor(
    readonly kernels: OtKernels,
    delta: Uint8Array,
    base: Int32Array,
  ) {
    this.#offering = new Ferret(kernels, delta, base)
    this.#expanding = new Ferret(kernels, delta, base)
  }

  /** Makes the first base, and tosses the coin for the task's public keys, in one exchange. */
  static async open(peer: Peer, seeds: Seeds): Promise<Correlations> {
    const toss = randomBytes(BLOCK)
    const [rows, peerToss] = await extend(peer, seeds, toss)
    const keys = keysOf(peer, seeds, toss, peerToss)
    const kernels = addon ? new NativeOtKernels(keys, addon) : new WasmOtKernels(keys)
    const base = kernels.allocate(BASE_ROWS)
    base.set(rows)
    release(rows)
    return new Correlations(kernels, seeds.delta, base)
  }

  /** The output groups that have been offered since the start. */
  get offered(): number {
    return this.#offered
  }

  /** Offers more, until there are `groups` in all. Unless they are `urgent`, it does not wait for the peer's. */
  async offerUpTo(groups: number, peer: Peer, urgent: boolean): Promise<void> {
    const message = new Uint8Array(offerBytes(groups) - offerBytes(this.#offered))
    const mine = new Int32Array(message.buffer)
    this.#offering.offer(mine)
    const {reply, sent} = urgent ? {reply: peer.swap('ot-trees', message)} : peer.swapAhead('ot-trees', message)
    const theirs = reply.then(bytes => new Int32Array(new Uint8Array(bytes).buffer))
    // If these are never needed, the next exchange still meets whatever went wrong.
    theirs.catch(() => undefined)
    this.#offers.push({mine, theirs, spent: 0})
    this.#offered = groups
    await (sent ?? reply)
  }

  /** The next group that was offered. Its rows last until the next call. */
  async take(): Promise<Group> {
    return this.#expanded.shift() ?? this.#expand((this.#rows ??= this.kernels.allocate(GROUP_ROWS)))
  }

  /** Does the work for one more `take` now, and keeps the rows. */
  async expandAhead(): Promise<void> {
    this.#expanded.push(await this.#expand(this.kernels.allocate(GROUP_ROWS)))
  }

  async #expand(rows: Int32Array): Promise<Group> {
    while (!isOutput(this.#expanding.group)) this.#expanding.renewBase(...(await this.#nextOffers()))
    const number = this.#expanding.group
    this.#expanding.expand(rows, ...(await this.#nextOffers()))
    return {rows, number}
  }

  async #nextOffers(): Promise<[mine: Int32Array, theirs: Int32Array]> {
    const offers = this.#offers[0]!
    const [first, end] = [offers.spent, (offers.spent += OFFER_WORDS)]
    if (end === offers.mine.length) this.#offers.shift()
    return [offers.mine.subarray(first, end), (await offers.theirs).subarray(first, end)]
  }
}

/** Neither server alone chooses the keys, so no work against them can be done beforehand. */
function keysOf(peer: Peer, {delta, session}: Seeds, toss: Uint8Array, peerToss: Uint8Array): OtKeys {
  const coin = Buffer.concat(peer.role === 'c1' ? [toss, peerToss] : [peerToss, toss])
  const key = (purpose: string) =>
    createHash('sha256').update(`secure-skyline OT ${purpose} `).update(coin).digest().subarray(0, BLOCK)
  const outward = peer.role === 'c1' ? 0 : 1
  return {treeKey: key('trees'), codeKey: key('code'), hashKey: key('hash'), delta, session, outward}
}
