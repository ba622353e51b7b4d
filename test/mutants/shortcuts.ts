/** Coins, the count of an answer, the sketch, the deal and the pruned mode. */
const killedBy = name => ['test/secrecy/shortcuts.test.ts', name]
const inOrder = count => `Uint32Array.from({length: ${count}}, (_, i) => i)`

const coin = 'src/mpc/circuits/coin.ts'
const sketch = 'src/search/engines/answer/sketch.ts'
const pivots = 'src/search/engines/pruned/pivots.ts'

export default [
  {
    name: "a coin that is C1's alone",
    file: 'src/mpc/circuits/gates.ts',
    find: 'randomBytes(COIN_BYTES)',
    replace: 'randomBytes(COIN_BYTES).map(byte => byte * this.one)',
    test: killedBy('a joint coin is fresh'),
  },
  {
    name: 'one coin for all its uses in a task',
    file: 'src/mpc/circuits/gates.ts',
    find: 'this.#coins.bytes(COIN_BYTES)',
    replace: '(this.seed ??= this.#coins.bytes(COIN_BYTES))',
    test: killedBy('a joint coin is fresh'),
  },
  {
    name: "a joint coin's permutations leave no row in place",
    file: coin,
    find: 'draw % (i + 1)',
    replace: 'draw % i',
    test: ['test/mpc/circuits/many-rows.test.ts', 'each permutation of a joint coin'],
  },
  {
    name: 'a search without rounds that opens the exact count',
    file: 'src/search/engines/shares/without-rounds.ts',
    find: 'sizesOf(problem.shape)',
    replace: 'sizesOf({...problem.shape, pad: 1})',
    test: ['test/search/engines/shortcuts.test.ts', 'by all pairs at once sends the same traffic whatever'],
  },
  {
    name: 'a bound that opens whether there is more',
    file: 'src/mpc/circuits/bound.ts',
    find: 'await gates.openNumber(name, place)',
    replace: '(await gates.openNumber(name, [...place, exceeds])) % 2 ** place.length',
    test: ['test/mpc/circuits/many-rows.test.ts', 'opens for a count'],
  },
  {
    name: 'a search without rounds that ignores the limit',
    file: 'src/search/engines/shares/without-rounds.ts',
    find: 'selection.size === limit && limit < rows',
    replace: 'false',
    test: ['test/search/engines/shortcuts.test.ts', 'by all pairs at once gives no more'],
  },
  {
    name: 'a loop that keeps the least plain sums at a cap',
    file: 'src/search/engines/loop.ts',
    find: 'return this.table.ranked !== undefined &&',
    replace: 'return false &&',
    test: ['test/search/engines/cut.test.ts', 'the loop keeps the rows'],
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
    find: 'await shuffled(gates, ',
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
    find: 'await shuffled(gates, ',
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
    file: 'src/search/engines/pruned/pruning.ts',
    find: 'gates.notBit(isUnsettled[i]!)',
    replace: 'gates.one',
    test: killedBy('the rows that tie'),
  },
  {
    name: 'a pass that opens a finer count',
    file: 'src/search/engines/pruned/passes.ts',
    find: 'slots < rows; slots *= 2) bounds.push(slots)',
    replace: 'slots < rows; slots *= 2) bounds.push(32, slots)',
    test: ['test/search/engines/pruned.test.ts', 'shrinks an ordinary table'],
  },
  {
    name: 'a padded pass that keeps less than a quarter',
    file: 'src/search/engines/pruned/passes.ts',
    find: 'pad > 1 ? quarterOf(rows) : 0',
    replace: '0',
    test: ['test/search/engines/pruned.test.ts', 'up to a quarter'],
  },
]
