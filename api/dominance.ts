/** The secure dominance protocol as a building block for other two-server queries. */
import {bitAt, laneOf, planesFrom, type Shares} from '../src/mpc/circuits/bits.js'
import {dominates} from '../src/mpc/circuits/dominance.js'
import {Gates} from '../src/mpc/circuits/gates.js'
import {OtSetup} from '../src/mpc/crypto/ot/setup.js'
import {OtSupply} from '../src/mpc/crypto/ot/supply.js'
import {Peer} from '../src/mpc/crypto/peer.js'
import {InputError} from '../src/base/errors.js'
import {Mutex} from '../src/base/mutex.js'
import {LIMITS} from '../src/table/limits.js'
import type {Wire} from '../src/net/channel/wire.js'

/** One server's half. Both servers make the same calls in the same order, each with its own shares. */
export class SecureDominance {
  readonly #gates: Gates
  readonly #turns = new Mutex()

  private constructor(gates: Gates) {
    this.#gates = gates
  }

  /** Sets up oblivious transfer with the other server. `wire` must be authenticated, and serve nothing else. */
  static async connect(wire: Wire, role: 'c1' | 'c2'): Promise<SecureDominance> {
    const peer = new Peer(wire, role)
    return new SecureDominance(new Gates(peer, new OtSupply(peer, await OtSetup.open(wire, role), 0)))
  }

  /**
   * Whether `a` dominates each of `rows`: it is greater in no column, and less in one. Neither server learns a result.
   * Every number is this server's XOR share of an unsigned value of `bits` bits, and so is each bit that it returns.
   */
  async dominates(a: readonly bigint[], rows: readonly (readonly bigint[])[], bits: number): Promise<(0 | 1)[]> {
    if (!Number.isInteger(bits) || bits < 1 || bits > LIMITS.width) {
      throw new InputError(`A value must have 1 to ${LIMITS.width} bits.`)
    }
    if (a.length === 0 || rows.some(row => row.length !== a.length)) {
      throw new InputError('All rows must have the same number of columns, and at least one.')
    }
    if ([a, ...rows].some(row => row.some(share => share !== BigInt.asUintN(bits, share)))) {
      throw new InputError(`A share is negative, or has more than ${bits} bits.`)
    }
    const planesOf = (shares: bigint[]) => planesFrom(shares, bits) as Int32Array[] as Shares[]
    const point = a.map(share => planesOf([share]).map(plane => laneOf(plane, 0)))
    const columns = a.map((_, j) => planesOf(rows.map(row => row[j]!)))
    const result = await this.#turns.take(() => dominates(this.#gates, point, columns))
    return rows.map((_, lane) => bitAt(result, lane) as 0 | 1)
  }
}
