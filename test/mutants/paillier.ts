/** The masks and randomisers of the `paillier` engine. */
const caughtBy = name => ['test/secrecy/paillier.test.ts', name]
const masking = {file: 'src/search/engines/paillier/masking.ts', test: caughtBy('a mask is fresh')}
const zeroTest = {file: 'src/search/engines/paillier/zero-test.ts', test: caughtBy('the zero test')}

export default [
  {
    name: "a padded round's attributes are not zeroed",
    file: 'src/search/engines/paillier/engine.ts',
    find: 'await timesBits(party, p, spread(anyLive, wordsFor(p.length)))',
    replace: 'p',
    test: caughtBy('a padded round'),
  },
  {...masking, name: 'no masks', find: 'randomBits(maskBits)', replace: '0n'},
  {...masking, name: 'short masks', find: 'randomBits(maskBits)', replace: 'randomBits(maskBits - 24)'},
  {
    ...zeroTest,
    name: 'no permutation in FindOneSkyline',
    find: 'randomPermutation(this.#sums.length)',
    replace: 'randomPermutation(this.#sums.length).sort()',
  },
  {...zeroTest, name: 'no blinding in FindOneSkyline', find: 'randomNonZero(this.#modulus)', replace: '1n'},
  {
    ...zeroTest,
    name: 'one blinding factor for all rows',
    find: 'randomNonZero(this.#modulus)',
    replace: '(this.factor ??= randomNonZero(this.#modulus))',
  },
  {...zeroTest, name: "no mask on the zero test's quotients", find: 'randomBits(this.#maskBits)', replace: '0n'},
  {
    name: 'no re-randomisation',
    file: 'src/mpc/crypto/paillier/evaluator.ts',
    find: 'this.randomisers.take()',
    replace: '1n',
    test: caughtBy('that C1 sends'),
  },
  {
    name: 'a stocked randomiser that serves again',
    file: 'src/mpc/crypto/paillier/stock.ts',
    find: 'this.#ready.pop()',
    replace: 'this.#ready.at(-1)',
    test: caughtBy('made ahead'),
  },
  {
    name: 'short exponents at the key holder',
    file: 'src/mpc/crypto/paillier/key-holder.ts',
    find: 'bitLength(this.#n) + 64',
    replace: '40',
    test: caughtBy("the key holder's randomisers"),
  },
]
