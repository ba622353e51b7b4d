/** The paper's table "Example of Algorithm 5", entered at the perturbation with its t values and l = 5. */
import {expect, it, onTestFinished, vi} from 'vitest'
import {createActor, toPromise} from 'xstate'
import {fsspOnPaillier} from '../../../../machines/protocol/fssp.js'
import {Handle} from '../../../../machines/steps.js'
import * as comparison from '../../../../src/search/engines/paillier/comparison.js'
import {PaillierEngine} from '../../../../src/search/engines/paillier/engine.js'
import {joinBits, splitBits} from '../../../support/servers.js'
import {atBothSides, decrypt} from './sides.js'

it('goes through the sums, minima and rows of the table', async () => {
  const smin = vi.spyOn(comparison, 'smin')
  onTestFinished(() => smin.mockRestore())
  const live = splitBits([1, 1, 1, 1])
  const states = [[], []]
  const selections = await atBothSides(async (party, E, i) => {
    const p = [
      [40, 39, 45, 37],
      [140, 120, 130, 140],
    ].map(E)
    const t = [
      [1, 2, 4, 4],
      [15, 5, 5, 15],
    ].map(E)
    const engine = await PaillierEngine.perturb(party, {p, t, cellBits: 8, sumBits: 5})
    const map = async () => ({rows: 4, live: live[i], perturb: async () => engine})
    const input = new Handle({gates: party.gates, options: {protocol: 'fssp', band: 1, pad: 1}, map})
    const inspect = ({type, snapshot}) =>
      type === '@xstate.snapshot' && snapshot.value && states[i].push(snapshot.value)
    const {error, rounds, found} = await toPromise(createActor(fsspOnPaillier, {input, inspect}).start())
    expect({error, rounds}).toEqual({error: undefined, rounds: 2})
    return {...found.value, engine}
  })

  const atC1 = smin.mock.calls.flatMap(([party, sums], call) =>
    party.gates.role === 'c1'
      ? [{sums: decrypt(sums), minimum: decrypt([smin.mock.settledResults[call].value])[0]}]
      : [],
  )
  // MAX is 2^(5 + 2), and a flagged row keeps its sum on top of it.
  expect(atC1).toEqual([
    {sums: [67n, 30n, 37n, 76n], minimum: 30n},
    {sums: [67n, 128n + 30n, 128n + 37n, 128n + 76n], minimum: 67n},
    {sums: [128n + 67n, 128n + 30n, 128n + 37n, 128n + 76n], minimum: 128n + 30n},
  ])
  expect(selections[0].engine.pickedRows.map(decrypt)).toEqual([
    [39n, 120n],
    [40n, 140n],
  ])
  expect(
    [0, 1].map(round =>
      joinBits(
        selections.map(({selectors}) => selectors[round]),
        4,
      ),
    ),
  ).toEqual([
    [0, 1, 0, 0],
    [1, 0, 0, 0],
  ])

  const loopStates = [
    'mappingToQuery',
    'perturbing',
    'findingMinimum',
    'checkingDone',
    'findOneSkyline',
    'extractingRow',
    'found',
    'testingDominance',
    'flagging',
    'ending',
    'done',
  ]
  expect(new Set(states[0])).toEqual(
    new Set([...loopStates, 'blindingAndPermuting', 'awaitingSelector', 'unpermuting']),
  )
  expect(new Set(states[1])).toEqual(new Set([...loopStates, 'zeroTesting', 'sendingSelector']))
})
