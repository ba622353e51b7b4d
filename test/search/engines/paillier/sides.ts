/** Both Paillier halves, and the test's own use of the key to put numbers in and look at what comes out. */
import {PrivateKeyArithmetic} from '../../../../src/mpc/crypto/paillier/key-holder.js'
import {PaillierAtC1, PaillierAtC2} from '../../../../src/search/engines/paillier/party.js'
import {decryptor, key, threads} from '../../../support/queries.js'
import {atBoth} from '../../../support/servers.js'

const holder = new PrivateKeyArithmetic(key.primes)

export const decrypt = ciphertexts =>
  holder.decrypt(ciphertexts).map(m => (m > key.publicKey.n / 2n ? m - key.publicKey.n : m))

/** Runs `half(party, E, i)` at both servers. `E` encrypts a list for C1, and gives C2 only its length. */
export function atBothSides(half, c1Threads = threads, c2 = decryptor) {
  return atBoth((gates, i) =>
    i === 0
      ? half(new PaillierAtC1(gates, key.publicKey, c1Threads), values => holder.encrypt(values.map(BigInt)), i)
      : half(new PaillierAtC2(gates, c2), values => values.map(() => 0n), i),
  )
}
