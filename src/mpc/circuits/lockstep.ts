/**
 * Runs several circuits side by side, so that what they send in one step crosses in one message.
 *
 * Only one branch runs at any time, until it needs the peer or ends, and then the next one does. So both servers draw
 * their transfers and order their messages alike, whatever else a branch awaits, and branches may share any state.
 *
 * In most exchanges both servers send at once. In some, one asks and the other answers. That takes no longer if the one
 * that asks is a trip ahead: its question is there when the other is ready. Any exchange then puts the other ahead.
 */
import type {Peer} from '../crypto/peer.js'

/** This server's part in one exchange. Only if it answers may `mine` read the peer's message. */
export interface ExchangePart {
  readonly kind: string
  readonly turn?: 'asks' | 'answers' | undefined
  readonly theirBytes: number
  mine(theirs: Uint8Array): Uint8Array
}

/** A branch that waits for the peer's half of an exchange. */
interface Waiting extends ExchangePart {
  readonly resume: (reply: Uint8Array) => void
}

/** The longest kind that a channel stream carries. */
const KIND_LENGTH = 64

const UNHEARD = new Uint8Array()

export class Lockstep {
  readonly #peer: Peer
  /** Takes the next exchange of the branch that is running, if one is. */
  #onExchange: ((waiting: Waiting) => void) | undefined
  #questions = 0
  #overlappedTrips = 0

  constructor(peer: Peer) {
    this.#peer = peer
  }

  /** The one-way trips on the critical path so far. */
  get trips(): number {
    return this.#peer.exchanges - this.#overlappedTrips
  }

  get isAhead(): boolean {
    return (this.#peer.swaps + this.#questions) % 2 === Number(this.#peer.role === 'c2')
  }

  exchange(exchange: ExchangePart): Promise<Uint8Array> {
    const onExchange = this.#onExchange
    if (onExchange) return new Promise(resume => onExchange({...exchange, resume}))
    return exchange.turn ? this.#inTurn(exchange) : this.#peer.swap(exchange.kind, exchange.mine(UNHEARD))
  }

  /** The peer, for a message one way. */
  alone(): Peer {
    if (this.#onExchange) throw new Error('Circuits that run together may only swap messages')
    return this.#peer
  }

  async together(branches: readonly (() => unknown)[]): Promise<unknown[]> {
    const results = new Array<unknown>(branches.length)
    let turn: {end: (waiting?: Waiting) => void; fail: (error: unknown) => void}
    let steps = branches.map((branch, i) => () => {
      new Promise(resolve => resolve(branch())).then(
        result => {
          results[i] = result
          turn.end()
        },
        (error: unknown) => turn.fail(error),
      )
    })
    for (;;) {
      const outer = this.#onExchange
      const waiting: Waiting[] = []
      try {
        for (const step of steps) {
          const stopped = await new Promise<Waiting | undefined>((end, fail) => {
            turn = {end, fail}
            this.#onExchange = next => {
              this.#onExchange = refuseOverlap
              end(next)
            }
            step()
          })
          if (stopped) waiting.push(stopped)
        }
      } finally {
        this.#onExchange = outer
      }
      if (waiting.length === 0) return results
      const replies = await this.#exchangeAll(waiting)
      steps = waiting.map((branch, i) => () => branch.resume(replies[i]!))
    }
  }

  /** Each reply has memory of its own, which its branch may release. */
  async #exchangeAll(waiting: readonly ExchangePart[]): Promise<Uint8Array[]> {
    if (waiting.length === 1) return [await this.exchange(waiting[0]!)]
    const partsOf = (theirs: Uint8Array) => {
      let at = 0
      return waiting.map(({theirBytes}) => theirs.subarray(at, (at += theirBytes)))
    }
    const [turn, ...others] = new Set(waiting.flatMap(({turn}) => turn ?? []))
    if (others.length > 0) throw new Error('Circuits that run together cannot both ask and answer')
    const reply = await this.exchange({
      kind: [...new Set(waiting.flatMap(({kind}) => kind.split('+')))].join('+').slice(0, KIND_LENGTH),
      turn,
      theirBytes: waiting.reduce((bytes, {theirBytes}) => bytes + theirBytes, 0),
      mine: theirs => Buffer.concat(partsOf(theirs).map((part, i) => waiting[i]!.mine(part))),
    })
    return partsOf(reply).map(part => new Uint8Array(part))
  }

  async #inTurn(exchange: ExchangePart): Promise<Uint8Array> {
    const [{kind, turn, theirBytes}, peer, before] = [exchange, this.#peer, this.#peer.exchanges]
    if (turn === 'asks') await peer.send(kind, exchange.mine(UNHEARD))
    const theirs = await peer.receive(kind, theirBytes)
    if (turn === 'answers') await peer.send(kind, exchange.mine(theirs))
    // The first question sets the servers a trip apart.
    this.#overlappedTrips += peer.exchanges - before - (this.#questions++ === 0 ? 2 : 1)
    return theirs
  }
}

function refuseOverlap(): never {
  throw new Error('A circuit began an exchange before its last had ended')
}
