/** What a server holds: its side of a table or a partition, and its share of the query. */
const holdings = name => ['test/secrecy/holdings.test.ts', name]
const freshness = name => ['test/secrecy/freshness.test.ts', name]

export default [
  {
    name: 'no shuffle at upload',
    file: 'src/search/stored/segment.ts',
    find: 'randomPermutation(table.rows)',
    replace: 'randomPermutation(table.rows).sort()',
    test: holdings('in a new order'),
  },
  {
    name: "a table's seed of zero",
    file: 'src/search/stored/segment.ts',
    find: 'seed = randomBytes(SEED_BYTES)',
    replace: 'seed = new Uint8Array(SEED_BYTES)',
    test: holdings('a fresh seed'),
  },
  {
    name: 'one key for all streams',
    file: 'src/search/stored/seed.ts',
    find: 'segmentId, stream]',
    replace: 'segmentId]',
    test: holdings('what C1 stores on shares'),
  },
  {
    name: 'stream keys from half of the seed',
    file: 'src/search/stored/seed.ts',
    find: "hkdfSync('sha256', seed,",
    replace: "hkdfSync('sha256', seed.subarray(16),",
    test: holdings('every byte of the seed'),
  },
  {
    name: "a partition's seed of zero",
    file: 'src/search/stored/sealed-rows.ts',
    find: 'randomBytes(SEED_BYTES)',
    replace: 'new Uint8Array(SEED_BYTES)',
    test: freshness('a partition is sealed'),
  },
  {
    name: 'one seed for all partitions of a deal',
    file: 'src/search/stored/sealed-rows.ts',
    find: 'randomBytes(SEED_BYTES)',
    replace: '(peer.seed ??= randomBytes(SEED_BYTES))',
    test: ['test/secrecy/views.test.ts', 'on shares, the partitioned mode'],
  },
  {
    name: 'one key for the partitions of all queries',
    file: 'src/parties/c2/task.ts',
    find: "ownKey('sealed-rows', ticket.id, request.credentials.query)",
    replace: "ownKey('sealed-rows')",
    test: ['test/machines/partition-manager.test.ts', 'in no other query'],
  },
  {
    name: "a party's own key of zero",
    file: 'src/trust/access/keyring.ts',
    find: 'randomBytes(KEY_BYTES)',
    replace: 'new Uint8Array(KEY_BYTES)',
    test: ['test/secrecy/keys.test.ts', 'two deployments'],
  },
  {
    name: 'the query in the clear',
    file: 'src/search/query/shares.ts',
    find: 'randomBytes(whole.length)',
    replace: 'new Uint8Array(whole.length)',
    test: holdings('share of the query'),
  },
  {
    name: 'numbers that are cut from the same bytes',
    file: 'src/mpc/crypto/random.ts',
    find: 'unused = unused.subarray(length)',
    replace: '',
    test: freshness('no number shares bytes'),
  },
  {
    name: 'numbers that overlap the one before',
    file: 'src/mpc/crypto/random.ts',
    find: 'unused = unused.subarray(length)',
    replace: 'unused = unused.subarray(length - 1)',
    test: freshness('no number shares bytes'),
  },
  {
    name: 'a number that is cut short at the end of a draw',
    file: 'src/mpc/crypto/random.ts',
    find: 'unused.length < length',
    replace: 'unused.length === 0',
    test: freshness('no number shares bytes'),
  },
  {
    name: 'permutations that leave no row in place',
    file: 'src/mpc/crypto/random.ts',
    find: 'randomInt(i + 1)',
    replace: 'randomInt(i)',
    test: freshness('permutations are uniform'),
  },
]
