/** An arithmetic thread straight on `paillier-bigint`: the literal baseline's, and what ours is tested against. */
import {invert, mod} from '@noble/curves/abstract/modular.js'
import {PrivateKey, PublicKey} from 'paillier-bigint'
import type {Evaluation, Job, KeyHolding} from '../src/mpc/crypto/paillier/operations.js'
import type {Primes} from '../src/mpc/crypto/paillier/private-key.js'

export function referenceEvaluator(n: bigint): Evaluation {
  const key = new PublicKey(n, n + 1n)
  return {
    combine: combinations =>
      combinations.map(({terms, constant = 0n}) => {
        const scaled = terms.map(([factor, ciphertext]) => key.multiply(ciphertext, mod(factor, n)))
        return key.plaintextAddition(key.addition(1n, ...scaled), mod(constant, n))
      }),
    pack: packets =>
      packets.map(({ciphertexts, slotBits, addend}) => {
        const slots = ciphertexts.map((ciphertext, i) => key.multiply(ciphertext, 1n << BigInt(i * slotBits)))
        return key.addition(key.encrypt(addend), ...slots)
      }),
  }
}

export function referenceKeyHolder([p, q]: Primes): KeyHolding {
  const [n, phi] = [p * q, (p - 1n) * (q - 1n)]
  const key = new PrivateKey(phi, invert(phi, n), new PublicKey(n, n + 1n), p, q)
  return {
    encrypt: plaintexts => plaintexts.map(plaintext => key.publicKey.encrypt(mod(plaintext, n))),
    decrypt: ciphertexts => ciphertexts.map(ciphertext => key.decrypt(ciphertext)),
  }
}

let holding: {p: bigint; with: KeyHolding} | undefined

export default function run(job: Job): bigint[] {
  if ('primes' in job) {
    if (holding?.p !== job.primes[0]) holding = {p: job.primes[0], with: referenceKeyHolder(job.primes)}
    return holding.with[job.operation](job.items)
  }
  const evaluator = referenceEvaluator(job.n)
  return job.operation === 'pack' ? evaluator.pack(job.items) : evaluator.combine(job.items)
}
