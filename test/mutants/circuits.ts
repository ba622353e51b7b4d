/** The masks of the test for any lane, and the oblivious shuffle. */
const anyLane = {file: 'src/mpc/circuits/any-lane.ts', test: ['test/secrecy/freshness.test.ts', 'test for any lane']}
const masks = 'randomBytes(count)'

const file = 'src/mpc/circuits/shuffle.ts'
const order = {file, find: 'randomPermutation(count)', test: ['test/secrecy/freshness.test.ts', 'the shuffle draws']}
const pad = 'randomBytes(rows.words.byteLength)'

export default [
  {
    ...anyLane,
    name: 'no any-lane masks',
    find: masks,
    replace: 'new Uint8Array(count)',
  },
  {
    ...anyLane,
    name: "any-lane masks that are C1's alone",
    find: masks,
    replace: `(gates.one ? ${masks} : new Uint8Array(count))`,
  },
  {...anyLane, name: 'any-lane masks that serve again', find: 'this.#stock.used += count', replace: ''},
  {
    ...anyLane,
    name: 'any-lane masks that serve both look-ups',
    find: 'const first = next',
    replace: 'const first = (next = 0)',
    test: ['test/secrecy/freshness.test.ts', 'under different masks'],
  },
  {...order, name: 'no permutation in the shuffle', replace: 'randomPermutation(count).sort()'},
  {
    ...order,
    name: 'a shuffle by C2 alone',
    replace: 'gates.one ? randomPermutation(count).sort() : randomPermutation(count)',
  },
  {
    name: 'no pads in the shuffle',
    file,
    find: pad,
    replace: 'new Uint8Array(rows.words.byteLength)',
    test: ['test/secrecy/freshness.test.ts', 'under a fresh pad'],
  },
]
