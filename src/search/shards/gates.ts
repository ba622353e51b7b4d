/** A task's gates, with the threads of its shards behind them if it has several. */
import {createRequire} from 'node:module'
import {Gates, type Allowance} from '../../mpc/circuits/gates.js'
import type {OtSetup} from '../../mpc/crypto/ot/setup.js'
import {OtSupply} from '../../mpc/crypto/ot/supply.js'
import {Peer, type LinkClass, type ServerRole} from '../../mpc/crypto/peer.js'
import {ShardedOtSupply} from '../../mpc/shards/pads.js'
import {ShardPool} from '../../mpc/shards/pool.js'
import type {Wire} from '../../net/channel/wire.js'

export interface PairOptions {
  readonly otSetup: OtSetup
  /** Default: `near`. */
  readonly link?: LinkClass | undefined
  /** The same at both servers, and never twice on one set-up. */
  readonly number: number
  readonly wire: Wire
  /** The same at both servers. Default: 1. */
  readonly shards?: number | undefined
}

export function taskGates(role: ServerRole, options: PairOptions, allowed: readonly Allowance[]): Gates {
  const {wire, link, otSetup, number, shards = 1} = options
  const peer = new Peer(wire, role, link, error => otSetup.blame(error))
  if (shards === 1) return new Gates(peer, new OtSupply(peer, otSetup, number), allowed)
  const pool = new ShardPool(shards, wire, peer, createRequire(import.meta.url).resolve('#shard-worker'))
  return new Gates(peer, new ShardedOtSupply(peer, otSetup, number, pool), allowed, {pool})
}
