/**
 * Base oblivious transfers that resist a cheater: Canetti, Sarkar and Wang's "Blazing Fast OT", on P-256.
 *
 * The receiver shows B = bG + cT for its choice c, where T is a hash, whose logarithm nobody knows. The sender shows
 * Z = rG, and encrypts under the keys of rB and r(B - T). The receiver can reach only the one that is bZ. It then proves
 * that it has one key of every transfer, by an answer that does not depend on which: the sender gives the XOR of both keys'
 * tags, and the answer is a hash of all first tags. The sender also commits to that answer, so a false XOR is only a
 * guess at a choice, and a wrong guess is caught.
 *
 * Each server is sender and receiver at once. OpenSSL multiplies by the secrets; noble adds the points.
 */
import {createECDH, timingSafeEqual, type ECDH} from 'node:crypto'
import {normalizeZ} from '@noble/curves/abstract/curve.js'
import {p256, p256_hasher} from '@noble/curves/nist.js'
import {BLOCK} from '../kernels.js'
import type {Peer, ServerRole} from '../peer.js'
import {randomBytes} from '../random.js'
import {DIGEST_BYTES, digestOf, partsOf, xor} from './bytes.js'

type Point = typeof p256.Point.BASE
export type Pair = readonly [Uint8Array, Uint8Array]

const [POINT_BYTES, SEED_BYTES] = [65, 32]
const CHECK = 'the check of the base OTs'

/** Offers two blocks for each transfer, and returns the peer's blocks that `choices` name. The proof needs 80 or more. */
export async function baseOts(peer: Peer, blocks: readonly Pair[], choices: readonly number[]): Promise<Uint8Array[]> {
  const receiver = choose(peer, choices)
  const sender = encrypt(peer, blocks, await peer.swap('base-ot-choice', receiver.message))
  const {chosen, answer} = receiver.decrypt(await peer.swap('base-ot-offer', sender.message))
  if (!timingSafeEqual(await peer.swap('base-ot-answer', answer), sender.answer)) throw peer.cheated(CHECK)
  return chosen
}

function choose(peer: Peer, choices: readonly number[]) {
  const seed = randomBytes(SEED_BYTES)
  const [T, bs] = [hashToPoint(peer.role, seed), choices.map(secret)]
  const shifted = encode(bs.map(b => p256.Point.fromBytes(b.getPublicKey()).add(T)))
  const Bs = bs.map((b, i) => [b.getPublicKey(), shifted[i]!][choices[i]!]!)

  function decrypt(offer: Uint8Array) {
    const [Z, commitment] = [offer.subarray(0, POINT_BYTES), offer.subarray(-DIGEST_BYTES)]
    decode(peer, Z)
    const transfers = partsOf(offer.subarray(POINT_BYTES, -DIGEST_BYTES), 3 * BLOCK).map((transfer, i) => {
      const [choice, parts] = [choices[i]!, partsOf(transfer, BLOCK)]
      const key = keyOf(peer.role, i, choice, [seed, Z, Bs[i]!], bs[i]!.computeSecret(Z))
      const tag = tagOf(key)
      return {block: xor(key, parts[choice]!), firstTag: [tag, xor(tag, parts[2]!)][choice]!}
    })
    const answer = digestOf('base answer', ...transfers.map(({firstTag}) => firstTag))
    if (!timingSafeEqual(commitmentTo(answer), commitment)) throw peer.cheated(CHECK)
    return {chosen: transfers.map(({block}) => block), answer}
  }
  return {message: Buffer.concat([seed, ...Bs]), decrypt}
}

function encrypt(peer: Peer, blocks: readonly Pair[], choice: Uint8Array) {
  const [seed, Bs] = [choice.subarray(0, SEED_BYTES), partsOf(choice.subarray(SEED_BYTES), POINT_BYTES)]
  const [minusT, r] = [hashToPoint(peer.other, seed).negate(), secret()]
  const differences = Bs.map(B => decode(peer, B).add(minusT))
  if (differences.some(point => point.is0())) throw peer.cheated(CHECK)
  const [Z, unshifted] = [r.getPublicKey(), encode(differences)]
  const keys = Bs.map((B, i) =>
    [B, unshifted[i]!].map((point, side) => keyOf(peer.other, i, side, [seed, Z, B], r.computeSecret(point))),
  )
  const tags = keys.map(pair => pair.map(tagOf))
  const answer = digestOf('base answer', ...tags.map(([first]) => first!))
  const transfers = keys.flatMap((pair, i) => [
    ...pair.map((key, side) => xor(key, blocks[i]![side]!)),
    tags[i]!.reduce(xor),
  ])
  return {message: Buffer.concat([Z, ...transfers, commitmentTo(answer)]), answer}
}

function secret(): ECDH {
  const scalar = createECDH('prime256v1')
  scalar.generateKeys()
  return scalar
}

const hashToPoint = (receiver: ServerRole, seed: Uint8Array): Point =>
  p256_hasher.hashToCurve(seed, {DST: `secure-skyline base OT to ${receiver}`})

/** One Z serves all the transfers, so each key is bound to its place and to the transcript (McQuoid, Rosulek and Roy). */
const keyOf = (receiver: ServerRole, index: number, side: number, transcript: Uint8Array[], shared: Uint8Array) =>
  digestOf(`base key ${receiver} ${index} ${side}`, ...transcript, shared).subarray(0, BLOCK)

const tagOf = (key: Uint8Array) => digestOf('base tag', key).subarray(0, BLOCK)
const commitmentTo = (answer: Uint8Array) => digestOf('base commitment', answer)

function decode(peer: Peer, bytes: Uint8Array): Point {
  try {
    return p256.Point.fromBytes(bytes)
  } catch {
    throw peer.cheated(CHECK)
  }
}

const encode = (points: Point[]): Uint8Array[] => normalizeZ(p256.Point, points).map(point => point.toBytes(false))
