/**
 * Has a task's shards make the pads of its large draws, each for its own lanes. Most of a wide circuit's work is in its
 * transfers, so every circuit gains, and none knows of it.
 */
import type {OtSetup} from '../crypto/ot/setup.js'
import {OtSupply, type SlicedPads} from '../crypto/ot/supply.js'
import type {Peer} from '../crypto/peer.js'
import type {ShardPool} from './pool.js'

/** A shorter draw is over before the threads have woken. */
const LEAST_PAIRS = 2 ** 15

/** Longer pads cost more to copy than their transfers do to make. */
const MOST_BITS = 64

interface Draw {
  readonly count: number
  readonly bits: number
}

export const padJobs = (ots: OtSupply) => ({pads: ({count, bits}: Draw) => ots.sliced(count, bits)})

export class ShardedOtSupply extends OtSupply {
  readonly #pool: ShardPool

  constructor(peer: Peer, otSetup: OtSetup, session: number, pool: ShardPool) {
    super(peer, otSetup, session)
    this.#pool = pool
  }

  override async sliced(count: number, bits: number): Promise<SlicedPads> {
    if (count < LEAST_PAIRS || bits > MOST_BITS || !this.#pool.isIdle) return super.sliced(count, bits)
    const each = 128 * Math.ceil(count / 128 / this.#pool.count)
    const parts = await this.#pool.run<SlicedPads>('pads', (): Draw => ({count: each, bits}))
    const [bytes, partBytes] = [count / 8, each / 8]
    const joined = (list: keyof SlicedPads, planes: number) => {
      const all = new Uint8Array(planes * bytes)
      for (let at = 0, shard = 0; at < bytes; at += partBytes, shard++) {
        for (let plane = 0, length = Math.min(partBytes, bytes - at); plane < planes; plane++) {
          all.set(parts[shard]![list].subarray(plane * partBytes, plane * partBytes + length), plane * bytes + at)
        }
      }
      return all
    }
    return {choices: joined('choices', 1), base: joined('base', bits), mask: joined('mask', bits)}
  }
}
