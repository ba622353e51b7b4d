/**
 * Shows both servers the XOR of their shares. Each first commits to its own, so a server that waits for the other's share
 * can no longer choose what comes out. All that it can do then is to stop.
 */
import {createHash} from 'node:crypto'
import type {Peer, ServerRole} from '../crypto/peer.js'
import {randomBytes} from '../crypto/random.js'

/** A share may be a single bit, which a hash alone would not hide. */
const SALT_BYTES = 16

/** The role is hashed too, or a server could send the other's commitment back as its own. */
const commitmentTo = (salted: Uint8Array, role: ServerRole, name: string) =>
  createHash('sha256').update(`secure-skyline ${role} opens ${name}\0`).update(salted).digest()

type Swap = (kind: string, payload: Uint8Array) => Promise<Uint8Array>

/** One exchange. It resolves to the second, which shows the value. */
export async function commit(
  peer: Peer,
  swap: Swap,
  name: string,
  share: Uint8Array,
): Promise<() => Promise<Uint8Array>> {
  const mine = Buffer.concat([randomBytes(SALT_BYTES), share])
  const commitment = await swap('commitment', commitmentTo(mine, peer.role, name))
  return async () => {
    const theirs = await swap(name, mine)
    if (!commitmentTo(theirs, peer.other, name).equals(commitment)) throw peer.cheated('the check of a commitment')
    return Uint8Array.from(share, (byte, i) => byte ^ theirs[SALT_BYTES + i]!)
  }
}
