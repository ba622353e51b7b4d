/** One task on several pairs of threads. */
export default [
  {
    name: "a shard's failed check waits for a task to meet it",
    file: 'src/mpc/shards/pool.ts',
    find: 'check === undefined ?',
    replace: 'true ?',
    test: ['test/cheating/ots.test.ts', 'between jobs'],
  },
  {
    name: "all lanes get the first shard's pads",
    file: 'src/mpc/shards/pads.ts',
    find: 'parts[shard]!',
    replace: 'parts[0]!',
    test: ['test/search/shards/pads.test.ts', 'no pad twice'],
  },
]
