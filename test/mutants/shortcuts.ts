/** Sorting, all pairs, the sketch, the deal and the pruned mode. */
const killedBy = name => ['test/secrecy/shortcuts.test.ts', name]
const inOrder = count => `Uint32Array.from({length: ${count}}, (_, i) => i)`

const coin = 'src/mpc/circuits/coin.ts'
const sort = 'src/mpc/circuits/sort.ts'
const sketch = 'src/search/engines/answer/sketch.ts'
const pivots = 'src/search/engines/pruned/pivots.ts'

export default [
  {
    name: "a coin that is C1's alone",
    file: coin,
    find: 'wordsOf(randomBytes(COIN_BYTES))',
    replace: 'wordsOf(randomBytes(COIN_BYTES).map(byte => byte * gates.one))',
    test: killedBy('a joint coin by toss'),
  },
  {
    name: "a committed coin that is one server's alone",
    file: coin,
    find: 'byte ^ theirs[i]!',
    replace: "(peer.role === 'c1' ? byte : theirs[i]!)",
    test: killedBy('a joint coin by tossCommitted'),
  },
  {
    name: "a joint coin's permutations leave no row in place",
    file: coin,
    find: 'draw % (i + 1)',
    replace: 'draw % i',
    test: ['test/mpc/circuits/many-rows.test.ts', 'each permutation of a joint coin'],
  },
  {
    name: 'no check of the commitment',
    file: coin,
    find: '.equals(commitment))',
    replace: '.length)',
    test: ['test/mpc/circuits/many-rows.test.ts', 'refuses a coin'],
  },
  {
    name: 'a deal with no commitment',
    file: 'src/search/engines/task.ts',
    find: 'JointCoin.tossCommitted(',
    replace: 'JointCoin.toss(',
    test: killedBy('dealt to partitions'),
  },
  {
    name: 'a sort with no shuffle',
    file: sort,
    find: 'await this.#shuffle.apply(toRecords',
    replace: '(toRecords',
    test: killedBy('a sort opens'),
  },
  {name: 'a sort whose keys tie', file: sort, find: '(lane >> bit) & 1', replace: '0', test: killedBy('a sort opens')},
  {
    name: 'a sort that stops when it is done',
    file: sort,
    find: 'level < levelsFor(count) || ',
    replace: '',
    test: ['test/search/engines/shortcuts.test.ts', 'sorted at once sends the same'],
  },
  {
    name: 'all pairs that open the exact count',
    file: 'src/search/engines/shares/shortcuts.ts',
    find: 'ends.at(-1)! + pad',
    replace: 'ends.at(-1)! + 1',
    test: ['test/search/engines/shortcuts.test.ts', 'by all pairs at once sends the same traffic whatever'],
  },
  {
    name: 'a bound that opens whether there is more',
    file: 'src/mpc/circuits/counting.ts',
    find: '0, bounds.length - 1))',
    replace: '0, bounds.length))',
    test: ['test/mpc/circuits/many-rows.test.ts', 'opens for a count'],
  },
  {
    name: 'all pairs that ignore the limit',
    file: 'src/search/engines/shares/shortcuts.ts',
    find: 'size === limit && limit < rows',
    replace: 'false',
    test: ['test/search/engines/shortcuts.test.ts', 'by all pairs at once gives no more'],
  },
  {
    name: 'a sketch in the stored order',
    file: sketch,
    find: 'coin.permutation(count)',
    replace: inOrder('count'),
    test: killedBy('in a fresh order'),
  },
  {
    name: "a sketch whose order follows from the client's seed",
    file: sketch,
    find: 'coin.permutation(count)',
    replace: '(seed => ((coin.bytes = () => seed), new JointCoin(seed).permutation(count)))(coin.bytes(COIN_BYTES))',
    test: killedBy('in a fresh order'),
  },
  {
    name: 'rows that leave without their keep bits',
    file: 'src/mpc/circuits/row-products.ts',
    find: 'await gates.and(new EachRow(keep, count), words as Shares)',
    replace: 'words',
    test: ['test/secrecy/views.test.ts', 'on shares, the fssp mode'],
  },
  {
    name: 'keep bits opened with no shuffle',
    file: 'src/search/engines/selected-rows.ts',
    find: 'await new Shuffle(gates, table.count).apply(',
    replace: '(',
    test: killedBy('only at shuffled places'),
  },
  {
    name: "a sample by C1's coins alone",
    file: pivots,
    find: 'randomBytes(live.byteLength)',
    replace: 'randomBytes(live.byteLength).map(byte => byte * gates.one)',
    test: killedBy('is drawn and ordered'),
  },
  {
    name: 'a sample in the stored order',
    file: pivots,
    find: 'await new Shuffle(gates, slots).apply(',
    replace: '(',
    test: killedBy('is drawn and ordered'),
  },
  {
    name: 'pivots from a sample that overflowed',
    file: pivots,
    find: 'gates.and(fits, ',
    replace: 'gates.and(gates.one, ',
    test: killedBy('overflows its slots'),
  },
  {
    name: 'first rounds that depend on the stored order',
    file: 'src/search/engines/pruned/least-rows.ts',
    find: 'gates.notBit(isUnsettled[i]!)',
    replace: 'gates.one',
    test: killedBy('the rows that tie'),
  },
  {
    name: 'a pass that opens a finer count',
    file: 'src/search/engines/pruned/pruning.ts',
    find: '(await openBound(this.#gates, count, [...bounds, rows])).bound',
    replace:
      "(await this.#gates.open('count', Int32Array.from(count)), await openBound(this.#gates, count, [...bounds, rows])).bound",
    test: killedBy('a pass shows'),
  },
  {
    name: 'a padded pass that keeps less than a quarter',
    file: 'src/search/engines/pruned/pruning.ts',
    find: 'pad > 1 ? quarterOf(rows) : 0',
    replace: '0',
    test: ['test/search/engines/pruned.test.ts', 'up to a quarter'],
  },
]
