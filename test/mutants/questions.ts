/** What keeps a question's operators, columns and weights from the servers, and other rows from its client. */
const secrecy = name => ['test/secrecy/questions.test.ts', name]
const planes = {file: 'src/search/engines/paillier/from-planes.ts', test: secrecy('from planes to a ciphertext')}
const transfers = {file: 'src/mpc/circuits/additive.ts', test: secrecy('offered in a transfer')}
const topRows = name => ['test/search/kinds/top.test.ts', name]
const figures = name => ['test/search/kinds/figures.test.ts', name]
const allowed = name => ['test/trust/access/allowed-plan.test.ts', name]
const unfit = {
  file: 'src/search/query/answer-check.ts',
  test: ['test/search/query/answer-check.test.ts', 'takes the rows'],
}
const noise = {
  file: 'src/search/kinds/figures/steps.ts',
  find: 'discreteLaplace(scale)',
  test: figures("both servers' noises"),
}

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
    find: 'filters: sorted(filters)',
    replace: 'filters',
    test: ['test/search/query/targets.test.ts', 'with hidden columns'],
  },
  {
    name: 'hidden targets show their own width',
    file: 'src/search/query/question.ts',
    find: 'widestOrdered(schema)',
    replace: 'widestOrdered({...schema, columns: compared.map(({column}) => column)})',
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
    file: 'src/search/kinds/top/top-rows.ts',
    find: 'gates.and(selector.selected, live)',
    replace: 'selector.selected',
    test: topRows('a network of any depth'),
  },
  {
    name: "the top rows ignore a grant's limit",
    file: 'src/search/kinds/top/top-rows.ts',
    find: 'limit ?? Infinity, ',
    replace: '',
    test: topRows("a grant's limit"),
  },
  {
    name: 'scores may wrap around',
    file: 'src/search/kinds/top/scores.ts',
    find: 'weightedBits(plan) + indexBits(comparedCount(plan))',
    replace: 'weightedBits(plan) - 4',
    test: topRows("a grant's limit"),
  },
  {
    name: 'the scores ignore the live rows',
    file: 'src/search/kinds/top/scores.ts',
    find: 'admit(gates, rows.live, columns, query)',
    replace: 'admit(gates, columns.targets[0]!.present, columns, query)',
    test: topRows('under a narrow grant'),
  },
  {
    name: "hidden preferences stay in the table's order",
    file: 'src/search/query/question.ts',
    find: 'preferences: sorted(preferences)',
    replace: 'preferences',
    test: ['test/search/query/targets.test.ts', 'nor a preferred value'],
  },
  {
    name: 'a weight of a cut may be zero',
    file: 'src/search/kinds/skyline/ranking.ts',
    find: 'lessOne[j]! + one',
    replace: 'lessOne[j]!',
    test: ['test/search/kinds/ranking.test.ts', 'at least one'],
  },
  {
    name: 'a cut fills up with rows that are not in the answer',
    file: 'src/search/kinds/top/least-keys.ts',
    find: 'gates.and(network.selected, live)',
    replace: 'network.selected',
    test: ['test/search/kinds/ranking.test.ts', 'and no others'],
  },
  {
    ...noise,
    name: 'figures have no noise from C1',
    replace: "(inputs.gates.role === 'c1' ? 0n : discreteLaplace(scale))",
  },
  {
    ...noise,
    name: 'figures have no noise from C2',
    replace: "(inputs.gates.role === 'c2' ? 0n : discreteLaplace(scale))",
  },
  {
    name: "the figures' noise has zero twice as often",
    file: 'src/search/kinds/figures/noise.ts',
    find: 'if (magnitude > 0n) return',
    replace: 'return',
    test: figures('the sampler draws'),
  },
  {
    name: 'each of the figures has all of epsilon',
    file: 'src/search/kinds/figures/totals.ts',
    find: 'sensitivities.length * MILLIONTHS',
    replace: 'MILLIONTHS',
    test: figures('an equal part'),
  },
  {
    name: "figures ignore the grant's bounds",
    file: 'src/search/kinds/figures/steps.ts',
    find: 'masked(gates, selected, clamped!)',
    replace: 'masked(gates, selected, planes)',
    test: figures('clamped cells'),
  },
  {
    name: 'figures ignore the live rows',
    file: 'src/search/kinds/top/top-rows.ts',
    find: 'admit(gates, rows.live,',
    replace: 'admit(gates, rows.columns.get(0)!.present,',
    test: figures('clamped cells'),
  },
  {
    name: "figures return the carry of the servers' shares",
    file: 'src/search/kinds/figures/steps.ts',
    find: 'planes.slice(0, 32 * limbs)',
    replace: 'planes',
    test: figures('clamped cells'),
  },
  {
    name: 'ties among the rows of figures depend on other rows',
    file: 'src/search/kinds/top/scores.ts',
    find: 'gates.one * row',
    replace: '0',
    test: figures('among tied rows'),
  },
  {
    name: 'a grant of figures alone releases rows',
    file: 'src/search/query/planning.ts',
    find: 'maxRows === 0',
    replace: 'false',
    test: allowed('a grant of no rows'),
  },
  {
    name: "a query's limit replaces the grant's cap",
    file: 'src/search/query/planning.ts',
    find: 'Math.min(asked.limit ?? Infinity, maxRows)',
    replace: 'asked.limit ?? maxRows',
    test: allowed("the lesser of the query's limit"),
  },
  ...[
    ['cap', 'Math.min(...caps)', 'Math.max(...caps)'],
    ['modes', 'signed.every(({manifest})', 'signed.some(({manifest})'],
    ['leave for figures', 'if (terms.length < signed.length) return undefined', ''],
    ['means', 'all.length < terms.length', 'all.length === 0'],
  ].map(([term, find, replace]) => ({
    name: `the most lenient grant sets a joint query's ${term}`,
    file: 'src/trust/access/allowed-plan.ts',
    find,
    replace,
    test: allowed('the strictest grant rules'),
  })),
  {
    ...unfit,
    name: 'the client takes a row that fails a filter',
    find: "throw unfit('a row fails a filter')",
    replace: ';',
  },
  {...unfit, name: 'the client takes a dominated row', find: 'depths.some(isTooDeep)', replace: 'false'},
  {...unfit, name: 'the client takes too many rows', find: 'rows.length > mostRows(plan)', replace: 'false'},
  ...[
    ['key of text codes', 'Buffer.compare(a.schemaKey, b.schemaKey) === 0', 'true'],
    ['coding of a column', 'codingOf(one) !== codingOf(other)', 'false'],
    ['unit', 'new Set(units).size > 1', 'false'],
    ['markers of missing cells', "inAll('missing')", 'first.missing'],
  ].map(([term, find, replace]) => ({
    name: `the client trusts the first part's ${term}`,
    file: 'src/search/query/joint-schema.ts',
    find,
    replace,
    test: ['test/search/query/joint-schema.test.ts', 'one owner'],
  })),
]
