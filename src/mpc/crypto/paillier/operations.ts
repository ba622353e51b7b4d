/** The Paillier arithmetic that runs in worker threads, on whole lists. */
import type {Primes} from './private-key.js'

/** The ciphertext of `constant` plus the sum of each factor times its plaintext. Either may be negative. */
export interface Combination<C extends bigint = bigint> {
  readonly terms: readonly (readonly [factor: bigint, ciphertext: C])[]
  readonly constant?: bigint
}

/** One fresh ciphertext of `addend` plus each plaintext in a slot of its own, the first lowest. */
export interface Packet {
  readonly ciphertexts: readonly bigint[]
  readonly slotBits: number
  readonly addend: bigint
}

/** What anyone can do. Only `pack` randomises, so only its results may be shown to the key holder. */
export interface Evaluation {
  combine(combinations: readonly Combination[]): bigint[]
  pack(packets: readonly Packet[]): bigint[]
}

/** What takes the private key. */
export interface KeyHolding {
  encrypt(plaintexts: readonly bigint[]): bigint[]
  decrypt(ciphertexts: readonly bigint[]): bigint[]
}

export type Job =
  | {readonly operation: 'combine'; readonly n: bigint; readonly items: readonly Combination[]}
  | {readonly operation: 'pack'; readonly n: bigint; readonly items: readonly Packet[]}
  | {readonly operation: 'encrypt' | 'decrypt'; readonly primes: Primes; readonly items: readonly bigint[]}
