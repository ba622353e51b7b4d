/** The cost of one row in one round, in a unit that carries from one machine to another. */
import {Evaluator} from '../src/mpc/crypto/paillier/evaluator.js'
import {PrivateKey} from '../src/mpc/crypto/paillier/private-key.js'
import {count} from '../src/base/text/wording.js'
import {synthetic} from './datasets.js'
import {distinct, rough, type Experiment} from './experiment.js'
import {TIMED_QUERY, timedQuery, type TimedQuery} from './timed-query.js'

type Run = TimedQuery & {readonly randomiserMs: number; readonly randomisers: number}

const BITS = 16
/** Taken before a query, and as many after it. */
const TIMINGS = 25

export const yardstick: Experiment<Run> = {
  title: 'The cost of a row in a round',
  method:
    `${TIMED_QUERY} The columns have ${BITS} bits. randomisers is queryMs / (n (k + 1)) over randomiserMs, which is the ` +
    `median time of one r^N mod N^2 through OpenSSL on one thread, from ${2 * TIMINGS} timings around the query.`,
  shown: ['n', 'm', 'keyBits', 'threads', 'k', 'queryMs', 'cpuMs', 'randomiserMs', 'randomisers'],

  points(context) {
    const {n, m, keyBits} = context.scale.yardstick
    async function run(threads: number): Promise<Run> {
      const evaluator = new Evaluator((await PrivateKey.generate(keyBits)).publicKey.n)
      const before = timeRandomisers(evaluator)
      const query = await timedQuery(context, synthetic('inde', {bits: BITS}).sample(n, m), {keyBits, threads})
      const median = [...before, ...timeRandomisers(evaluator)].sort((a, b) => a - b)[TIMINGS]!
      return {...query, randomiserMs: rough(median), randomisers: rough(query.queryMs / (n * (query.k + 1)) / median)}
    }
    return distinct([context.threads, 1]).map(threads => ({setting: {n, m, keyBits, threads}, run: () => run(threads)}))
  },

  findings: runs =>
    runs.map(run => `With ${count(run.threads, 'thread')}, a row in a round costs ${run.randomisers} randomisers.`),
}

function timeRandomisers(evaluator: Evaluator): number[] {
  return Array.from({length: TIMINGS}, () => {
    const start = performance.now()
    evaluator.randomiser()
    return performance.now() - start
  })
}
