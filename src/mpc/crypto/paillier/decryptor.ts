/** C2's use of the private key. The linter lets only C2's machine build one. */
import {PrivateKeyArithmetic} from './key-holder.js'
import type {PrivateKey} from './private-key.js'
import type {PublicKey} from './public-key.js'
import type {PaillierThreads} from './threads.js'

export class Decryptor {
  readonly publicKey: PublicKey
  readonly #key: PrivateKey
  readonly #here: PrivateKeyArithmetic

  constructor(
    key: PrivateKey,
    readonly threads: PaillierThreads,
  ) {
    this.publicKey = key.publicKey
    this.#key = key
    this.#here = new PrivateKeyArithmetic(key.primes)
  }

  decrypt(ciphertexts: readonly bigint[], signal?: AbortSignal): Promise<bigint[]> {
    return this.threads.run({operation: 'decrypt', primes: this.#key.primes, items: ciphertexts}, signal)
  }

  encrypt(plaintexts: readonly bigint[], signal?: AbortSignal): Promise<bigint[]> {
    return this.threads.run({operation: 'encrypt', primes: this.#key.primes, items: plaintexts}, signal)
  }

  /** One ciphertext is not worth starting a thread for. */
  decryptOne(ciphertext: bigint): bigint {
    return this.#here.decrypt([ciphertext])[0]!
  }
}
