/**
 * What all sessions between two server processes share, in memory: the seeds, and whether they may still be used.
 *
 * A cheater can pass a check by guessing a few bits of Delta, and so learn them. It learns b bits with probability 2^-b
 * only if its first wrong guess is its last. So after a failed check, no session of the link goes on, and the server is
 * told at once: a cheater can end a task before the task meets the error. A check that was awaited and never came blames
 * nobody, but no later session gets those seeds: the servers make new ones.
 */
import {CheatingError} from '../../../base/errors.js'
import type {Peer} from '../peer.js'
import {DIGEST_BYTES} from './bytes.js'
import {newSeeds, type Seeds} from './seeds.js'

export type OnCaught = (error: CheatingError) => void

export class OtLink {
  readonly #used = new Set<number>()
  readonly #onCaught: OnCaught | undefined
  #seeds: Seeds | undefined
  #caught: CheatingError | undefined

  constructor(onCaught?: OnCaught) {
    this.#onCaught = onCaught
  }

  /** Runs the base OTs, in three exchanges. */
  async renew(peer: Peer): Promise<Seeds> {
    const seeds = await newSeeds(peer).catch((error: unknown) => {
      if (error instanceof CheatingError) this.blame(error)
      throw error
    })
    return (this.#seeds = seeds)
  }

  /** Each server checks for itself that a number never serves twice. Nothing else sets two sessions' streams apart. */
  claim(session: number): void {
    if (session !== session >>> 0 || this.#used.has(session)) {
      throw new RangeError(`Session ${session} is not free on this link`)
    }
    this.#used.add(session)
  }

  /** Seeds that both servers hold, and what the peer sent in place of `rider`, which crosses in the same exchange. */
  async agree(peer: Peer, rider: Uint8Array): Promise<[Seeds, Uint8Array]> {
    this.assertTrusted()
    const held = this.#seeds
    const reply = await peer.swap('ot-session', Buffer.concat([held?.name ?? new Uint8Array(DIGEST_BYTES), rider]))
    const isShared = held && Buffer.compare(held.name, reply.subarray(0, DIGEST_BYTES)) === 0
    return [isShared ? held : await this.renew(peer), reply.subarray(DIGEST_BYTES)]
  }

  /** Waits for a message of a check under these seeds. */
  async awaitCheck<Result>(seeds: Seeds, arrival: Promise<Result>): Promise<Result> {
    try {
      return await arrival
    } catch (error) {
      if (this.#seeds === seeds) this.#seeds = undefined
      throw error
    }
  }

  verify(peer: Peer, check: string, passes: boolean): void {
    if (!passes) this.blame(peer.cheated(check))
    this.assertTrusted()
  }

  blame(error: CheatingError): void {
    if (this.#caught) return
    this.#caught = error
    this.#onCaught?.(error)
  }

  assertTrusted(): void {
    if (this.#caught) throw this.#caught
  }
}
