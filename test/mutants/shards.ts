/** One task on several pairs of threads. */
export default [
  {
    name: "a shard's failed check is taken for a crash",
    file: 'src/mpc/shards/pool.ts',
    find: 'check === undefined ?',
    replace: 'true ?',
    test: ['test/search/shards/deployment.test.ts', "cheats in one shard's OTs"],
  },
  {
    name: "all lanes get the first shard's pads",
    file: 'src/mpc/shards/pads.ts',
    find: 'parts[shard]!',
    replace: 'parts[0]!',
    test: ['test/search/shards/pads.test.ts', 'no pad twice'],
  },
]
