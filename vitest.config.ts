import {defineConfig} from 'vitest/config'
import {V8_FLAGS} from './test/support/v8-flags.js'

/** These replace a module, change the environment or keep a browser. All others share processes, and so compiled code. */
const ISOLATED = [
  'test/{api/options,net/channel/handshake,secrecy/keys,net/transport/oldest-broker,show/plots/plot}.test.ts',
  'test/show/pages/**/*.test.ts',
  'test/base/release.test.ts',
]

export default defineConfig({
  test: {
    setupFiles: ['test/setup.ts'],
    // The tests of faults mostly wait, so one more than two cores' worth pays.
    maxWorkers: 3,
    execArgv: V8_FLAGS,
    // Time-outs only catch hangs: speed is the benchmarks' business.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    projects: [
      {extends: true, test: {name: 'isolated', include: ISOLATED}},
      {extends: true, test: {name: 'shared', include: ['test/**/*.test.ts'], exclude: ISOLATED, isolate: false}},
    ],
  },
})
