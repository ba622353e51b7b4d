/**
 * Base oblivious transfers: Chou and Orlandi's "Simplest Protocol" on P-256, for semi-honest parties.
 * The sender shows A = aG. The receiver answers B = bG + cA for its choice c, and knows the key of bA = a(B - cA) alone.
 * Each server is sender and receiver at once. OpenSSL multiplies by the secrets; noble adds the points.
 */
import {createECDH, createHash, type ECDH} from 'node:crypto'
import {normalizeZ} from '@noble/curves/abstract/curve.js'
import {p256} from '@noble/curves/nist.js'
import {BLOCK} from '../kernels.js'
import type {Peer} from '../peer.js'

type Point = typeof p256.Point.BASE

const POINT_BYTES = 65

export interface BaseOts {
  /** Both keys of each transfer that this server sent. */
  readonly offered: readonly (readonly [Uint8Array, Uint8Array])[]
  /** The chosen key of each transfer that it received. */
  readonly chosen: readonly Uint8Array[]
}

export async function baseOts(peer: Peer, choices: readonly number[]): Promise<BaseOts> {
  const a = secret()
  const myA = a.getPublicKey()
  const theirA = await peer.swap('base-ot-offer', myA)

  const bs = choices.map(secret)
  const shift = decode(peer, theirA)
  const shifted = encode(bs.map(b => decode(peer, b.getPublicKey()).add(shift)))
  const myBs = bs.map((b, i) => [b.getPublicKey(), shifted[i]!][choices[i]!]!)
  const reply = await peer.swap('base-ot-choice', Buffer.concat(myBs))

  const theirBs = choices.map((_, i) => reply.subarray(i * POINT_BYTES, (i + 1) * POINT_BYTES))
  const minusA = decode(peer, myA).negate()
  const unshifted = encode(theirBs.map(B => decode(peer, B).add(minusA)))
  return {
    offered: theirBs.map((B, i) => [
      key(i, 0, myA, B, a.computeSecret(B)),
      key(i, 1, myA, B, a.computeSecret(unshifted[i]!)),
    ]),
    chosen: bs.map((b, i) => key(i, choices[i]!, theirA, myBs[i]!, b.computeSecret(theirA))),
  }
}

function secret(): ECDH {
  const scalar = createECDH('prime256v1')
  scalar.generateKeys()
  return scalar
}

/** One A serves all the transfers, so each key is bound to its place in the batch and to the transcript. */
function key(index: number, choice: number, A: Uint8Array, B: Uint8Array, shared: Uint8Array): Uint8Array {
  const hash = createHash('sha256').update(`secure-skyline base OT ${index} ${choice} `)
  return hash.update(A).update(B).update(shared).digest().subarray(0, BLOCK)
}

function decode(peer: Peer, bytes: Uint8Array): Point {
  try {
    return p256.Point.fromBytes(bytes)
  } catch {
    throw peer.fault('sent a point that is not on the curve')
  }
}

const encode = (points: Point[]): Uint8Array[] => normalizeZ(p256.Point, points).map(point => point.toBytes(false))
