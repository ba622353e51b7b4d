import fc from 'fast-check'
import {expect, test} from 'vitest'
import {PARSERS, survives} from './fuzzer.js'

test.each(Object.entries(PARSERS))('mutated input for the parser of %s is read or refused', async (_, inputs) => {
  const outcomes = new Set()
  for (const input of fc.sample<unknown>(inputs, {seed: 1, numRuns: 120})) outcomes.add(await survives(input))
  expect(outcomes).toEqual(new Set([true, false]))
})
