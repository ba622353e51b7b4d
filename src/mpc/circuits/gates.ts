/**
 * The gates of the GMW protocol, on vectors. Circuits are written once, and both servers run them in step.
 * This is a task's one door to the peer. Only `open` shows either server anything: all else that crosses is under a
 * mask that serves once.
 */
import type {OtSupply} from '../crypto/ot/supply.js'
import type {LinkClass, Peer, ServerRole} from '../crypto/peer.js'
import {randomBytes} from '../crypto/random.js'
import type {ShardPool} from '../shards/pool.js'
import {WHOLE, type Shard} from '../shards/shard.js'
import {
  bitAt,
  bitsFrom,
  bytesOf,
  everyLane,
  keepLanes,
  lanesFrom,
  spread,
  wordsFor,
  xor,
  zeros,
  type Bits,
  type SharedBit,
  type Shares,
} from './bits.js'
import {COIN_BYTES, JointCoin} from './coin.js'
import {commit} from './commitment.js'
import {EachRow, Held, Known, type Factor} from './factors.js'
import {Lockstep} from './lockstep.js'
import {multiplySecrets, type Product} from './products.js'

export type {Product}

/** Leave to open so many values under one name, each of up to `width` bits. */
export interface Allowance {
  readonly name: string
  readonly times: number
  readonly width: number
}

export class Gates {
  /** C1 carries the public constants: its share of 1 is 1, and C2's is 0. */
  readonly one: SharedBit
  readonly role: ServerRole
  readonly link: LinkClass
  /** The lanes that these gates work on. */
  readonly shard: Shard
  /** The shards that work for them, if there are several. */
  readonly pool: ShardPool | undefined
  readonly #peer: Peer
  readonly #lockstep: Lockstep
  readonly #allowed: Map<string, Allowance>
  #coins: JointCoin | undefined

  /** @param allowed all that it may ever open */
  constructor(
    peer: Peer,
    readonly ots: OtSupply,
    allowed: readonly Allowance[] = [],
    {shard = WHOLE, pool}: {shard?: Shard; pool?: ShardPool} = {},
  ) {
    this.shard = shard
    this.pool = pool
    this.#allowed = new Map(allowed.map(allowance => [allowance.name, allowance]))
    this.#peer = peer
    this.#lockstep = new Lockstep(peer)
    this.role = peer.role
    this.link = peer.link
    this.one = (peer.role === 'c1' ? 1 : 0) as SharedBit
  }

  /** The one-way trips on the critical path so far. */
  get exchanges(): number {
    return this.#lockstep.trips + (this.pool?.exchanges ?? 0)
  }

  /** Whether this server is the one to ask, if the next exchange is a question and an answer. */
  get asksNext(): boolean {
    return this.#lockstep.isAhead
  }

  notBit(bit: SharedBit): SharedBit {
    return (bit ^ this.one) as SharedBit
  }

  not(vector: Shares): Shares {
    return xor(vector, spread(this.one, vector.length))
  }

  /** Shares of a vector that the server `owner` knows. The other passes any vector of that length. */
  input(owner: ServerRole, bits: Bits): Shares {
    return owner === this.role ? (bits as Int32Array as Shares) : zeros(bits.length)
  }

  sharesOf(factor: Factor, words: number): Shares {
    if (typeof factor === 'number') return spread(factor, words)
    if (factor instanceof Known) return this.input('c1', factor.bits)
    if (factor instanceof EachRow) {
      const [stack, length] = [zeros(words), words / factor.rows]
      for (let row = 0; row < factor.rows; row++) {
        stack.fill(everyLane(bitAt(factor.bits, row)), row * length, (row + 1) * length)
      }
      return stack
    }
    if (!(factor instanceof Held)) return factor
    if (factor.shares.length === words) return factor.shares
    const stack = zeros(words)
    for (let at = 0; at < words; at += factor.shares.length) stack.set(factor.shares, at)
    return stack
  }

  /** Any number of ANDs, in one exchange. Each may have a length of its own. */
  async multiply(products: readonly Product[]): Promise<Shares[]> {
    const secret = products.filter(([factor]) => !(factor instanceof Known))
    const swap = (message: Uint8Array) => this.swapMasked('gates', message)
    const results = secret.length === 0 ? [] : await multiplySecrets(this.ots, secret, swap)
    let next = 0
    return products.map(([factor, operand]) =>
      factor instanceof Known ? keepLanes(operand, factor.bits) : results[next++]!,
    )
  }

  async and(factor: Factor, operand: Shares): Promise<Shares> {
    return (await this.multiply([[factor, operand]]))[0]!
  }

  /** The AND of one or more vectors, as a tree. */
  async all(vectors: readonly Shares[]): Promise<Shares> {
    if (vectors.length === 1) return vectors[0]!
    const half = vectors.length >> 1
    const paired = await this.multiply(vectors.slice(0, half).map((left, i) => [left, vectors[half + i]!]))
    return this.all([...paired, ...vectors.slice(2 * half)])
  }

  /** Shows both servers the first lanes of a secret, in two exchanges. */
  async open(name: string, vector: Shares, lanes: number): Promise<Bits> {
    if (lanes === 0) return bitsFrom(0, () => 0)
    const allowance = this.#allowed.get(name)
    if (!allowance || allowance.times < 1 || lanes > allowance.width)
      throw new Error(`This task may not open "${name}"`)
    this.#allowed.set(name, {...allowance, times: allowance.times - 1})
    const reveal = await this.#commit(name, bytesOf(lanesFrom(vector, 0, lanes)).subarray(0, Math.ceil(lanes / 8)))
    const opened = new Int32Array(wordsFor(lanes)) as Bits
    bytesOf(opened).set(await reveal())
    return lanesFrom(opened, 0, lanes)
  }

  /** The same for a number of under 32 bits, lowest first. */
  async openNumber(name: string, bits: readonly SharedBit[]): Promise<number> {
    return (await this.open(name, bitsFrom(bits.length, i => bits[i]!) as Int32Array as Shares, bits.length))[0]!
  }

  /** Fresh public coins. The first call of a task tosses a seed for all of them, in two exchanges. */
  async coin(): Promise<JointCoin> {
    this.#coins ??= new JointCoin(await (await this.#commit('coin', randomBytes(COIN_BYTES)))())
    return new JointCoin(this.#coins.bytes(COIN_BYTES))
  }

  /** One exchange of equally long messages, each under a fresh mask of its sender's. */
  swapMasked(kind: string, payload: Uint8Array): Promise<Uint8Array> {
    return this.#lockstep.exchange({kind, theirBytes: payload.length, mine: () => payload})
  }

  /** One exchange in which the peer's message may depend on this server's. Both are under fresh masks. */
  askMasked(kind: string, question: Uint8Array, answerBytes: number): Promise<Uint8Array> {
    return this.#lockstep.exchange({kind, turn: 'asks', theirBytes: answerBytes, mine: () => question})
  }

  async answerMasked<Result>(
    kind: string,
    questionBytes: number,
    respond: (question: Uint8Array) => {answer: Uint8Array; result: Result},
  ): Promise<Result> {
    let response: ReturnType<typeof respond>
    const mine = (question: Uint8Array) => (response = respond(question)).answer
    await this.#lockstep.exchange({kind, turn: 'answers', theirBytes: questionBytes, mine})
    return response!.result
  }

  /** A message one way, under a fresh mask or encrypted. Not within `together`. */
  sendMasked(kind: string, payload: Uint8Array): Promise<void> {
    return this.#lockstep.alone().send(kind, payload)
  }

  /** @param bytes its length, or a bound on that */
  receiveMasked(kind: string, bytes: number | {readonly most: number}): Promise<Uint8Array> {
    const peer = this.#lockstep.alone()
    return typeof bytes === 'number' ? peer.receive(kind, bytes) : peer.receiveUpTo(kind, bytes.most)
  }

  /** The error for a peer that seems to have left the protocol, though the cause may lie elsewhere. */
  fault(deed: string): Error {
    return this.#peer.fault(deed)
  }

  /** The error for a check that only a peer that cheats can fail. No stored table and no query may be able to. */
  cheated(check: string): Error {
    return this.#peer.cheated(check)
  }

  /**
   * Like `Promise.all`, but the circuits run in step and share their exchanges, so together they take as many as the
   * deepest. Each awaits one exchange at a time, and may call `together` itself.
   */
  together<const Branches extends readonly (() => unknown)[]>(branches: Branches): Promise<Results<Branches>> {
    return this.#lockstep.together(branches) as Promise<Results<Branches>>
  }

  #commit(name: string, share: Uint8Array) {
    return commit(this.#peer, (kind, payload) => this.swapMasked(kind, payload), name, share)
  }
}

type Results<Branches extends readonly (() => unknown)[]> = {
  -readonly [I in keyof Branches]: Awaited<ReturnType<Branches[I]>>
}
