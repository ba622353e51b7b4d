/**
 * For every process of the tests. The cores are all busy, so it costs least to collect garbage seldom and on one thread,
 * and on Node 20 to optimise only hot code.
 */
export const V8_FLAGS = [
  '--min-semi-space-size=32',
  '--max-semi-space-size=64',
  '--single-threaded-gc',
  ...(process.versions.v8.startsWith('11.3.') ? ['--interrupt-budget=1500000'] : []),
]
