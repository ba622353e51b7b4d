/** Two servers' OT layers in one thread. The cheater runs the shipped code, and its wire and its seeds are the test's. */
import {vi} from 'vitest'
import * as seedsModule from '../../src/mpc/crypto/ot/seeds.js'
import {OtSetup} from '../../src/mpc/crypto/ot/setup.js'
import {OtSupply} from '../../src/mpc/crypto/ot/supply.js'
import {Peer} from '../../src/mpc/crypto/peer.js'
import {ROLES, wirePair} from '../support/servers.js'

export const CRASH = Symbol('crash')

/** The cheater's end comes first. `alter(kind, payload)` may change its message, or return another or `CRASH`. */
export function wiresOf(cheater, alter?) {
  const {wires, sent, close} = wirePair()
  let hasCrashed = false
  const send = async (kind, payload) => {
    const copy = new Uint8Array(payload)
    const message = alter?.(kind, copy) ?? copy
    if ((hasCrashed ||= message === CRASH)) throw new Error('Crashed')
    return wires[0].send(kind, message)
  }
  const roles = cheater === 'c1' ? ROLES : ROLES.toReversed()
  const ends = [{...wires[0], send}, wires[1]]
  return {
    peers: roles.map((role, i) => new Peer(ends[i], role)),
    sentByHonest: () => sent[1].map(({kind}) => kind),
    /** Resolves with both results, or rejects as the honest server does. Whoever fails hangs up. */
    async run(half) {
      const outcomes = roles.map(async (role, i) => half(i, ends[i], role))
      for (const outcome of outcomes) outcome.catch(close)
      await Promise.allSettled(outcomes)
      await outcomes[1]
      return Promise.all(outcomes)
    },
  }
}

export async function linkOf(cheater, alter?) {
  const newSeeds = vi.spyOn(seedsModule, 'newSeeds')
  const earlier = newSeeds.mock.calls.length
  const reported = []
  const open = (i, wire, role) => OtSetup.open(wire, role, error => i === 1 && reported.push(error))
  const setups = await wiresOf(cheater, alter).run(open)
  let sessions = 0
  return {
    setups,
    /** What the honest server has been told by its link. */
    reported,
    seeds: await Promise.all(newSeeds.mock.results.slice(earlier).map(({value}) => value)),
    /** `run(half)` calls `half(ots, peer, i)` at both servers. */
    session(alter?) {
      const [wires, number] = [wiresOf(cheater, alter), sessions++]
      const supplies = wires.peers.map((peer, i) => new OtSupply(peer, setups[i], number))
      return {...wires, run: half => wires.run(i => half(supplies[i], wires.peers[i], i))}
    },
  }
}

/** Flips a bit in the nth message of a kind. A negative place counts from its end. */
export const flip =
  (target, place, nth = 0) =>
  (kind, payload) => {
    if (kind === target && nth-- === 0) payload[(place + payload.length) % payload.length] ^= 2
  }
