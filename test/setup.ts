import fc from 'fast-check'
import {afterAll, vi} from 'vitest'
import {removeScratch} from './support/scratch.js'

// The next file may run in this process.
afterAll(() => {
  vi.restoreAllMocks().clearAllMocks().unstubAllEnvs().useRealTimers()
  removeScratch()
})

fc.configureGlobal({seed: Number(process.env['SKYLINE_TEST_SEED'] ?? 20180604)})
