import {defineConfig} from 'vitest/config'

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/setup.ts'],
    // Worker threads load the TypeScript source too.
    execArgv: ['--import', 'tsx'],
    maxWorkers: 2,
    // Time-outs only catch hangs: speed is the benchmarks' business.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
})
