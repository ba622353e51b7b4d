import fc from 'fast-check'
import {afterAll} from 'vitest'
import {removeScratch} from './support/scratch.js'

afterAll(removeScratch)
fc.configureGlobal({seed: Number(process.env['SKYLINE_TEST_SEED'] ?? 20180604)})
