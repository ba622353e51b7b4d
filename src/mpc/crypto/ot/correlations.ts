/** One session's correlated transfers, group after group. They come in lots, and none is handed out before its lot's check. */
import {timingSafeEqual} from 'node:crypto'
import {BLOCK} from '../kernels.js'
import {addon} from '../native.js'
import type {Peer, ServerRole} from '../peer.js'
import {randomBytes} from '../random.js'
import {DIGEST_BYTES, digestOf} from './bytes.js'
import {extendAsReceiver, extendAsSender, EXTENSION_BYTES} from './extension.js'
import {CHALLENGE_BYTES, RESPONSE_BYTES, TreeReceiver, TreeSender} from './ferret-check.js'
import {Ferret, isOutput, OFFER_WORDS} from './ferret.js'
import type {OtKernels, Run} from './kernels/contract.js'
import {NativeOtKernels} from './kernels/native.js'
import {WasmOtKernels} from './kernels/wasm.js'
import type {OtLink} from './link.js'
import {BASE_ROWS, BATCH_GROUPS, GROUP_ROWS, LOT_GROUPS, OUTPUT_GROUPS, ROW_WORDS} from './parameters.js'
import type {Seeds} from './seeds.js'

const TOSS_BYTES = 32

/** The lengths of the messages that open a session, and of those that follow a lot's offers. */
export const OPENING_BYTES = [2 * DIGEST_BYTES, TOSS_BYTES + EXTENSION_BYTES]
export const CHECK_BYTES = [CHALLENGE_BYTES, RESPONSE_BYTES]

/** The bytes of the offers that the first `groups` output groups take, with the bases that they need. */
export function offerBytes(groups: number): number {
  const renewals = Math.max(0, Math.ceil(groups / OUTPUT_GROUPS) - 1)
  return 4 * OFFER_WORDS * (groups + renewals * (BATCH_GROUPS - OUTPUT_GROUPS))
}

export interface Session {
  readonly link: OtLink
  readonly number: number
}

/** Sends a lot's next message, once the peer's last has come. Only if it `waits` does it take an exchange of its own. */
export type LotStep = (waits: boolean) => Promise<void>

/** A lot's offers, once they have passed. */
interface Offers {
  readonly mine: Int32Array
  readonly theirs: Int32Array
  /** The words that have been spent. */
  spent: number
}

type Message = [kind: string, payload: Uint8Array]

export class Correlations {
  readonly #link: OtLink
  readonly #seeds: Seeds
  readonly #sender: TreeSender
  readonly #receiver: TreeReceiver
  readonly #expanding: Ferret
  readonly #rows: Int32Array
  /** The lots whose last message has been sent. */
  readonly #lots: Promise<Offers>[] = []
  readonly #expanded: Run[] = []
  #ordered = 0

  private constructor(
    readonly kernels: OtKernels,
    {link, seeds, base, coin}: {link: OtLink; seeds: Seeds; base: Int32Array; coin: Uint8Array},
  ) {
    const aligned = kernels.allocate(BASE_ROWS)
    aligned.set(base)
    this.#link = link
    this.#seeds = seeds
    this.#sender = new TreeSender(kernels, seeds.delta, aligned, coin)
    this.#receiver = new TreeReceiver(kernels, aligned, coin)
    this.#expanding = new Ferret(kernels, seeds.delta, aligned)
    this.#rows = kernels.allocate(GROUP_ROWS)
  }

  /**
   * Makes the first base, and tosses the coin for the session's public keys, in two exchanges. Each server commits to its
   * toss first, so no work against the keys can be done beforehand. A cheater can still hang up on a coin that it dislikes,
   * but each further coin costs it a session, and about one batch in 2^88 has a code with two equal rows.
   */
  static async open(peer: Peer, {link, number}: Session): Promise<Correlations> {
    const commitmentTo = (toss: Uint8Array, role: ServerRole) => digestOf(`toss ${role} ${number}`, toss)
    const [toss, base] = [randomBytes(TOSS_BYTES), new Int32Array(BASE_ROWS * ROW_WORDS)]
    const [seeds, commitment] = await link.agree(peer, commitmentTo(toss, peer.role))
    const message = Buffer.concat([toss, extendAsReceiver(seeds, number, base)])
    const reply = await link.awaitCheck(seeds, peer.swap('ot-extension', message))
    const [peerToss, extension] = [reply.subarray(0, TOSS_BYTES), reply.subarray(TOSS_BYTES)]
    link.verify(
      peer,
      'the check of the coin of the OTs',
      timingSafeEqual(commitmentTo(peerToss, peer.other), commitment),
    )
    link.verify(peer, 'the check of the OT extension', extendAsSender(seeds, number, base, extension))

    const coin = digestOf('coin', ...(peer.role === 'c1' ? [toss, peerToss] : [peerToss, toss]))
    const key = (purpose: string) => digestOf(purpose, coin).subarray(0, BLOCK)
    const names = {session: number, outward: peer.role === 'c1' ? 0 : 1} as const
    const keys = {treeKey: key('trees'), codeKey: key('code'), hashKey: key('hash'), delta: seeds.delta, ...names}
    return new Correlations(addon ? new NativeOtKernels(keys, addon) : new WasmOtKernels(keys), {
      link,
      seeds,
      base,
      coin,
    })
  }

  /** The output groups that have been ordered since the start. */
  get ordered(): number {
    return this.#ordered
  }

  /** A lot that brings them to `groups`. Its three steps are taken in turn, each after the same step of earlier lots. */
  order(groups: number, peer: Peer): LotStep[] {
    if (groups <= this.#ordered || groups % LOT_GROUPS !== 0) throw new RangeError(`No lot ends at group ${groups}`)
    const messages = this.#makeLot(offerBytes(groups) - offerBytes(this.#ordered), peer)
    this.#ordered = groups
    let next = Promise.resolve(messages.next())
    const step = async (waits: boolean) => {
      const [kind, payload] = (await this.#link.awaitCheck(this.#seeds, next)).value as Message
      this.#link.assertTrusted()
      const {reply, sent} = waits ? {reply: peer.swap(kind, payload)} : peer.swapAhead(kind, payload)
      next = quietly(reply.then(bytes => messages.next(bytes)))
      await (sent ?? this.#link.awaitCheck(this.#seeds, next))
    }
    const lastStep = async (waits: boolean) => {
      await step(waits)
      this.#lots.push(quietly(next.then(({value}) => value as Offers)))
    }
    return [step, step, lastStep]
  }

  /** The next group. Its rows last until the next call. */
  async take(): Promise<Run> {
    return this.#expanded.shift() ?? this.#expand(this.#rows)
  }

  /** Does the work for one more `take` now, and keeps the rows. */
  async expandAhead(): Promise<void> {
    this.#expanded.push(await this.#expand(this.kernels.allocate(GROUP_ROWS)))
  }

  /** Yields this server's messages, and is given the peer's. */
  *#makeLot(bytes: number, peer: Peer): Generator<Message, Offers, Uint8Array> {
    const mine = new Int32Array(bytes / 4)
    const respond = this.#sender.offer(mine)
    const theirs = new Int32Array(new Uint8Array(yield ['ot-trees', new Uint8Array(mine.buffer)]).buffer)
    const {challenge, accepts} = this.#receiver.challenge(theirs)
    const response = yield ['ot-response', respond(yield ['ot-challenge', challenge])]
    this.#link.verify(peer, 'the check of the trees of the OTs', accepts(response))
    return {mine, theirs, spent: 0}
  }

  async #expand(rows: Int32Array): Promise<Run> {
    while (!isOutput(this.#expanding.group)) this.#expanding.renewBase(...(await this.#nextOffers()))
    const {group} = this.#expanding
    this.#expanding.expand(rows, ...(await this.#nextOffers()))
    return {rows, first: 0, group}
  }

  async #nextOffers(): Promise<[mine: Int32Array, theirs: Int32Array]> {
    const offers = await this.#link.awaitCheck(this.#seeds, this.#lots[0]!)
    const [first, end] = [offers.spent, (offers.spent += OFFER_WORDS)]
    if (end === offers.mine.length) void this.#lots.shift()
    return [offers.mine.subarray(first, end), offers.theirs.subarray(first, end)]
  }
}

/** A lot may never be needed. Its failure then reaches the task by the next exchange, or by the link. */
function quietly<Result>(outcome: Promise<Result>): Promise<Result> {
  outcome.catch(() => undefined)
  return outcome
}
