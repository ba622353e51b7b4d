/** What keeps a question's operators, columns and weights from the servers, and other rows from its client. */
const secrecy = name => ['test/secrecy/questions.test.ts', name]
const planes = {file: 'src/search/engines/paillier/from-planes.ts', test: secrecy('from planes to a ciphertext')}
const transfers = {file: 'src/mpc/circuits/additive.ts', test: secrecy('offered in a transfer')}
const topRows = name => ['test/search/engines/shares/top-rows.test.ts', name]

export default [
  {...planes, name: 'no mask from planes to ciphertexts', find: 'randomBits(maskBits)', replace: '0n'},
  {...planes, name: 'a short mask from planes to ciphertexts', find: 'randomBits(maskBits)', replace: 'randomBits(64)'},
  {
    ...transfers,
    name: 'no pad on an offered number',
    find: '~(pad0 ^ mask[from]!)',
    replace: '~pad0',
  },
  {
    ...transfers,
    name: 'no pad on the bit that chooses a number',
    find: 'xorTo(flips, 0, pads.choices, bits)',
    replace: 'flips.set(bits.subarray(0, flips.length))',
  },
  {
    name: "a filter's terms follow from its values",
    file: 'src/search/query/intervals.ts',
    find: 'termsFor(coding.column, filters)',
    replace: '2 ** indexBits(passingIntervals(coding, filters).length)',
    test: ['test/search/query/filter.test.ts', 'tells no operator from another'],
  },
  {
    name: "a filter's terms are not padded",
    file: 'src/search/query/intervals.ts',
    find: '2 ** indexBits(arcs)',
    replace: 'arcs',
    test: ['test/search/query/filter.test.ts', 'tells no operator from another'],
  },
  {
    name: "hidden filters stay in the table's order",
    file: 'src/search/query/question.ts',
    find: '{...query, filters, hidden: {width}}',
    replace: '{...query, hidden: {width}}',
    test: ['test/search/query/targets.test.ts', 'with hidden columns'],
  },
  {
    name: 'hidden targets show their own width',
    file: 'src/search/query/question.ts',
    find: "columns.filter(({type}) => type !== 'text')",
    replace: 'query.targets.map(({column}) => columns[column]!)',
    test: ['test/search/query/targets.test.ts', 'with hidden columns'],
  },
  {
    name: 'the choice of a hidden column is opened',
    file: 'src/search/engines/chosen-columns.ts',
    find: '  const zero = zeros(rows.live.length)\n',
    replace:
      '  const zero = zeros(rows.live.length)\n' +
      "  await gates.open('choice', Int32Array.from(slots.flatMap(({choice}) => choice)) as Shares)\n",
    test: secrecy('tell no columns'),
  },
  {
    name: 'rows that fail a filter fill up the top rows',
    file: 'src/search/engines/shares/top-rows.ts',
    find: 'gates.and(selected, this.#live)',
    replace: 'selected',
    test: topRows('a network of any depth'),
  },
  {
    name: "the top rows ignore a grant's limit",
    file: 'src/search/engines/shares/top-rows.ts',
    find: 'limit ?? Infinity, ',
    replace: '',
    test: topRows("a grant's limit"),
  },
  {
    name: 'scores may wrap around',
    file: 'src/search/engines/shares/scores.ts',
    find: 'weightedBits(plan) + indexBits(slotsOf(plan).targets.length)',
    replace: 'weightedBits(plan) - 4',
    test: topRows("a grant's limit"),
  },
]
