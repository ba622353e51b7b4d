import fc from 'fast-check'

fc.configureGlobal({seed: Number(process.env['SKYLINE_TEST_SEED'] ?? 20180604)})
