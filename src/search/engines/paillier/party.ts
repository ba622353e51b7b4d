/**
 * The two halves on which every Paillier protocol stands: C1 computes on ciphertexts, and C2 decrypts and encrypts.
 * The protocols above are written once, for both. A callback runs only at the server that its description names.
 */
import type {Gates} from '../../../mpc/circuits/gates.js'
import {listFromBytes, toBytes} from '../../../mpc/crypto/bigint.js'
import type {Decryptor} from '../../../mpc/crypto/paillier/decryptor.js'
import type {Combination} from '../../../mpc/crypto/paillier/operations.js'
import type {PublicKey} from '../../../mpc/crypto/paillier/public-key.js'
import type {PaillierThreads} from '../../../mpc/crypto/paillier/threads.js'

declare const encrypted: unique symbol

/** At C1, a ciphertext. C2 only counts along: in each one's place it holds `WITH_C1`. */
export type Ciphertext = bigint & {readonly [encrypted]: true}
export type Encrypted = readonly Ciphertext[]

const WITH_C1 = 0n as Ciphertext

export interface PaillierParty {
  readonly gates: Gates
  readonly key: PublicKey

  /** C1 computes `count` linear combinations by itself. */
  combine(count: number, combination: (i: number) => Combination<Ciphertext>): Promise<Encrypted>

  /**
   * C2 learns each plaintext plus C1's `addend`, which must come to at most `slotBits` bits. C1 gets an empty list.
   * This is the only way by which a ciphertext reaches C2, and it always re-randomises.
   */
  toC2(kind: string, values: Encrypted, slotBits: number, addend: (i: number) => bigint): Promise<bigint[]>

  /** C1 gets fresh ciphertexts of `count` numbers of C2's. */
  fromC2(kind: string, count: number, plaintext: (i: number) => bigint): Promise<Encrypted>

  /** Ciphertexts that C1 has stored: it is asked for so many bytes. */
  fromBytes(count: number, read: (bytes: number) => Uint8Array): Encrypted
}

export const slotsIn = (key: PublicKey, slotBits: number): number => Math.max(1, Math.floor((key.bits - 1) / slotBits))

export class PaillierAtC1 implements PaillierParty {
  readonly #threads: PaillierThreads
  readonly #signal: AbortSignal | undefined

  constructor(
    readonly gates: Gates,
    readonly key: PublicKey,
    threads: PaillierThreads,
    signal?: AbortSignal,
  ) {
    this.#threads = threads
    this.#signal = signal
  }

  async combine(count: number, combination: (i: number) => Combination<Ciphertext>): Promise<Encrypted> {
    const items = Array.from({length: count}, (_, i) => combination(i))
    return (await this.#threads.run({operation: 'combine', n: this.key.n, items}, this.#signal)) as Ciphertext[]
  }

  async toC2(kind: string, values: Encrypted, slotBits: number, addend: (i: number) => bigint): Promise<bigint[]> {
    const slots = slotsIn(this.key, slotBits)
    const items = Array.from({length: Math.ceil(values.length / slots)}, (_, packet) => {
      const ciphertexts = values.slice(packet * slots, (packet + 1) * slots)
      const addends = ciphertexts.map((_, slot) => addend(packet * slots + slot) << BigInt(slot * slotBits))
      return {ciphertexts, slotBits, addend: addends.reduce((a, b) => a + b)}
    })
    const packets = await this.#threads.run({operation: 'pack', n: this.key.n, items}, this.#signal)
    await this.gates.sendMasked(kind, toBytes(packets, this.key.ciphertextBytes))
    return []
  }

  async fromC2(kind: string, count: number): Promise<Encrypted> {
    const bytes = await this.gates.receiveMasked(kind, count * this.key.ciphertextBytes)
    return this.fromBytes(count, () => bytes)
  }

  fromBytes(count: number, read: (bytes: number) => Uint8Array): Encrypted {
    return listFromBytes(read(count * this.key.ciphertextBytes), this.key.ciphertextBytes) as Ciphertext[]
  }
}

export class PaillierAtC2 implements PaillierParty {
  readonly key: PublicKey
  readonly #decryptor: Decryptor
  readonly #signal: AbortSignal | undefined

  constructor(
    readonly gates: Gates,
    decryptor: Decryptor,
    signal?: AbortSignal,
  ) {
    this.key = decryptor.publicKey
    this.#decryptor = decryptor
    this.#signal = signal
  }

  combine(count: number): Promise<Encrypted> {
    return Promise.resolve(this.fromBytes(count))
  }

  async toC2(kind: string, values: Encrypted, slotBits: number): Promise<bigint[]> {
    const slots = slotsIn(this.key, slotBits)
    const bytes = await this.gates.receiveMasked(kind, Math.ceil(values.length / slots) * this.key.ciphertextBytes)
    const packets = await this.#decryptor.decrypt(listFromBytes(bytes, this.key.ciphertextBytes), this.#signal)
    return values.map((_, i) =>
      BigInt.asUintN(slotBits, packets[Math.floor(i / slots)]! >> BigInt((i % slots) * slotBits)),
    )
  }

  async fromC2(kind: string, count: number, plaintext: (i: number) => bigint): Promise<Encrypted> {
    const plaintexts = Array.from({length: count}, (_, i) => plaintext(i))
    const ciphertexts = await this.#decryptor.encrypt(plaintexts, this.#signal)
    await this.gates.sendMasked(kind, toBytes(ciphertexts, this.key.ciphertextBytes))
    return this.fromBytes(count)
  }

  fromBytes(count: number): Encrypted {
    return new Array<Ciphertext>(count).fill(WITH_C1)
  }
}
