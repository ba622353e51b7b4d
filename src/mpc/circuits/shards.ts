/** What joins the lanes of several shards, besides the any-lane test. With one shard, neither does anything. */
import type {AnyLaneTest} from './any-lane.js'
import {zeros, type SharedBit, type Shares} from './bits.js'
import type {Gates} from './gates.js'

/** The vector in the first shard that has a lane of it set, and zeros in all others. Three exchanges. */
export async function inFirstShard(gates: Gates, any: AnyLaneTest, vector: Shares): Promise<Shares> {
  const {index, count} = gates.shard
  if (count === 1) return vector
  const isSetBefore = await any.test(Array.from({length: count}, (_, shard) => (index < shard ? vector : zeros(4))))
  return gates.and(gates.notBit(isSetBefore[index]!), vector)
}

/** The XOR of each bit over all shards. It takes no exchange. */
export async function summedBits({shard}: Gates, bits: readonly SharedBit[]): Promise<SharedBit[]> {
  return Array.from(await shard.sum(Uint8Array.from(bits))) as SharedBit[]
}
