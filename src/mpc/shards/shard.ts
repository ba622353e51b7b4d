/**
 * A shard is one pair of threads, one at each server, that works on some of a task's lanes with OTs of its own. XOR shares
 * are valid across pairs, so each server can add up what its own shards hold, and the other hears nothing of that.
 */

export interface Shard {
  readonly index: number
  readonly count: number
  /** The XOR of the bytes that each of this server's shards passes. */
  sum<Bytes extends Uint8Array>(bytes: Bytes): Promise<Bytes>
}

/** The one shard that has all lanes. */
export const WHOLE: Shard = {index: 0, count: 1, sum: bytes => Promise.resolve(bytes)}
