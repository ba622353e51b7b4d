/** How large a query is, from its public shape alone. */
import type {PublicKey} from '../../mpc/crypto/paillier/public-key.js'
import {engineOf} from '../../search/engines/registry.js'
import {columnsOf, rowWords, widthOf, type Plan} from '../../search/query/plan.js'

/** Measured at C1: how many times over it holds a row's text and ciphertexts, and the bytes for each compared bit. */
const [COPIES, BYTES_A_BIT] = [3, 6]

/** Two columns of 16 bits. */
const USUAL_BITS = 32

export interface Footprint {
  /** Of all that it computes on. */
  readonly bits: number
  /** At each server, beyond what every query needs. */
  readonly memoryBytes: number
}

export function footprintOf(plan: Plan, key: PublicKey | undefined): Footprint {
  const {layout, targets} = plan
  const rowBits = columnsOf(plan).reduce((sum, column) => sum + widthOf(plan, column), 0)
  const cellBytes = targets.length * (key ? engineOf(layout.engine).ciphertexts!.bytes(key) : 0)
  return {
    bits: layout.rows * (rowBits + 8 * cellBytes),
    memoryBytes: layout.rows * (COPIES * (4 * rowWords(layout) + cellBytes) + BYTES_A_BIT * rowBits),
  }
}

/** For a query whose header is not known yet. */
export const usualBitsOf = (rows: number): number => rows * USUAL_BITS
