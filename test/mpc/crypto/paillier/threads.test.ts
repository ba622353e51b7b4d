import {Piscina} from 'piscina'
import {expect, onTestFinished, test, vi} from 'vitest'
import {PrivateKeyArithmetic} from '../../../../src/mpc/crypto/paillier/key-holder.js'
import {PrivateKey} from '../../../../src/mpc/crypto/paillier/private-key.js'
import {PaillierThreads} from '../../../../src/mpc/crypto/paillier/threads.js'

const [key, otherKey] = await Promise.all([PrivateKey.generate(512), PrivateKey.generate(512)])
const upTo = (length, first = 0) => Array.from({length}, (_, i) => BigInt(first + i))
const encrypting = (items, {primes} = key) => ({operation: 'encrypt', primes, items})
const decrypt = (ciphertexts, {primes} = key) => new PrivateKeyArithmetic(primes).decrypt(ciphertexts)

/** `sizes` gives the number of items in each call to a thread so far. */
function threadsOf(count) {
  const [threads, run] = [new PaillierThreads(count), vi.spyOn(Piscina.prototype, 'run')]
  onTestFinished(() => (run.mockRestore(), threads.close()))
  return {threads, sizes: () => run.mock.calls.map(([job]) => job.items.length)}
}

test('jobs that wait together go to the thread as one, and each gets its own results', async () => {
  const {threads, sizes} = threadsOf(1)
  const lists = [upTo(3), upTo(1, 10), [], upTo(4, 20)]
  const results = await Promise.all(lists.map(items => threads.run(encrypting(items))))
  expect(results.map(ciphertexts => decrypt(ciphertexts))).toEqual(lists)
  expect(sizes()).toEqual([8])
})

test('jobs of another operation or key stay apart', async () => {
  const {threads, sizes} = threadsOf(1)
  const sevens = new PrivateKeyArithmetic(key.primes).encrypt([7n, 7n, 7n])
  const [first, other, decrypted, last] = await Promise.all([
    threads.run(encrypting([1n])),
    threads.run(encrypting(upTo(4), otherKey)),
    threads.run({operation: 'decrypt', primes: key.primes, items: sevens}),
    threads.run(encrypting([2n])),
  ])
  expect([decrypt(first), decrypt(other, otherKey), decrypted, decrypt(last)]).toEqual([
    [1n],
    upTo(4),
    [7n, 7n, 7n],
    [2n],
  ])
  expect(sizes()).toEqual([2, 4, 3])
})

test('every thread gets its share, and no call grows long', async () => {
  const {threads, sizes} = threadsOf(2)
  await Promise.all([threads.run(encrypting(upTo(4))), threads.run(encrypting(upTo(6)))])
  expect(sizes()).toEqual([4, 6])
  const results = await Promise.all(upTo(3).map(() => threads.run(encrypting(upTo(300)))))
  expect(results.map(({length}) => length)).toEqual([300, 300, 300])
  expect(Math.max(...sizes())).toBeLessThanOrEqual(256)
})

test('a job that fails in its thread is rejected, and no other with it', async () => {
  const {threads} = threadsOf(1)
  const [before, failing, after] = [[4n], ['no number'], [5n]].map(items => threads.run(encrypting(items)))
  await expect(failing).rejects.toThrow('BigInt')
  expect([decrypt(await before), decrypt(await after)]).toEqual([[4n], [5n]])
})

test('closing rejects the jobs that run and those that wait', async () => {
  const {threads} = threadsOf(1)
  const jobs = Promise.allSettled([key, otherKey].map(under => threads.run(encrypting(upTo(1000), under))))
  await vi.waitFor(() => expect(Piscina.prototype.run).toHaveBeenCalled(), {interval: 1})
  await threads.close()
  expect((await jobs).map(({status}) => status)).toEqual(['rejected', 'rejected'])
})
