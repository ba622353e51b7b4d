import {defineConfig} from 'vitest/config'

/** These start no server and replace no module, so they can share processes, with the code loaded and compiled once. */
const UNITS = ['test/{access,circuits,crypto,engines,output,partitions,query,stored,synthetic,table}/**/*.test.ts']

export default defineConfig({
  test: {
    setupFiles: ['test/setup.ts'],
    // The tests of faults mostly wait, so one more than two cores' worth pays.
    maxWorkers: 3,
    // Time-outs only catch hangs: speed is the benchmarks' business.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    projects: [
      {extends: true, test: {name: 'system', include: ['test/**/*.test.ts'], exclude: UNITS}},
      {extends: true, test: {name: 'units', include: UNITS, isolate: false}},
    ],
  },
})
