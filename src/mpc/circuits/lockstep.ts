/**
 * Runs several circuits side by side, so that what they send in one step crosses in one message.
 *
 * Only one branch runs at any time, until it needs the peer or ends, and then the next one does. So both servers draw
 * their transfers and order their messages alike, whatever else a branch awaits, and branches may share any state.
 */
import type {Peer} from '../crypto/peer.js'

/** A branch that waits for the peer's half of an exchange. */
interface Waiting {
  readonly kind: string
  readonly payload: Uint8Array
  readonly resume: (reply: Uint8Array) => void
}

/** The longest kind that a stream carries. */
const KIND_LENGTH = 64

export class Lockstep {
  readonly #peer: Peer
  /** Takes the next exchange of the branch that is running, if one is. */
  #onExchange: ((waiting: Waiting) => void) | undefined

  constructor(peer: Peer) {
    this.#peer = peer
  }

  swap(kind: string, payload: Uint8Array): Promise<Uint8Array> {
    const onExchange = this.#onExchange
    return onExchange ? new Promise(resume => onExchange({kind, payload, resume})) : this.#peer.swap(kind, payload)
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
      const replies = await this.#swapAll(waiting)
      steps = waiting.map((branch, i) => () => branch.resume(replies[i]!))
    }
  }

  /** Each reply has memory of its own, which its branch may release. */
  async #swapAll(waiting: readonly Waiting[]): Promise<Uint8Array[]> {
    const kind = [...new Set(waiting.flatMap(({kind}) => kind.split('+')))].join('+').slice(0, KIND_LENGTH)
    if (waiting.length === 1) return [await this.swap(kind, waiting[0]!.payload)]
    const reply = await this.swap(kind, Buffer.concat(waiting.map(({payload}) => payload)))
    let at = 0
    return waiting.map(({payload}) => new Uint8Array(reply.subarray(at, (at += payload.length))))
  }

  /** The peer, for a message one way. */
  alone(): Peer {
    if (this.#onExchange) throw new Error('Circuits that run together may only swap messages')
    return this.#peer
  }
}

function refuseOverlap(): never {
  throw new Error('A circuit began an exchange before its last had ended')
}
