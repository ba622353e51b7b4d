import {expect, test} from 'vitest'
import {allMutants, mutated} from '../support/mutants.js'

test('every mutant still applies', async () => {
  const stale = (await allMutants()).filter(mutant => mutated(mutant) === undefined)
  expect(stale.map(({list, name}) => `${list}: ${name}`)).toEqual([])
})
