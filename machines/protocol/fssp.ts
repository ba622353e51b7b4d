/** The fully secure skyline protocol (Algorithm 5). Both servers run this machine in step, on either engine. */
import {assign, setup, type AnyActorLogic, type AnyEventObject} from 'xstate'
import type {Minimum, PickedRow, RoundOutcome, Selection} from '../../src/search/engines/engine.js'
import {
  isDue,
  Loop,
  startRanked,
  startSearch,
  type DoneTest,
  type LoopInputs,
  type SearchSoFar,
  type Round,
} from '../../src/search/engines/loop.js'
import {engineOf} from '../../src/search/engines/registry.js'
import {childFailed, failed, Handle, handing, lastOutput, NOTHING, type StateNote} from '../steps.js'
import {findOneOnPaillier, findOneOnShares} from './find-one-skyline.js'
import {andThen, lastValue, type Search, type SearchOutcome} from './search.js'
import {withoutRounds} from './without-rounds.js'

export interface LoopOutcome extends SearchOutcome<Selection> {
  /** In place of `found`, if it has stopped for a pass of the pruned mode. */
  readonly paused?: Handle<Pick<Loop, 'live' | 'fallen'>> | undefined
}

export interface LoopContext extends Omit<LoopOutcome, 'error'> {
  readonly inputs: Handle<LoopInputs>
  /** Runs of FindOneSkyline so far, padding included. */
  readonly rounds: number
  readonly error?: unknown
}

export interface Tested {
  readonly loop: Loop
  readonly minimum: Minimum
  readonly outcome: DoneTest
}

interface Last {
  readonly event: AnyEventObject
}

const tested = ({event}: Last): Tested => lastValue(event)
const came = (expected: DoneTest) => (last: Last) => tested(last).outcome === expected

/** Before each round, the loop may change algorithm. */
const leaving = {guard: 'roundsCostTooMuch', target: 'searchingWithoutRounds'} as const
const firstRound = [leaving, {target: 'perturbing'}] as const
const nextRound = [leaving, {guard: 'sortingIsDue', target: 'sorting'}, {target: 'findingMinimum'}] as const

export const fssp = setup({
  types: {context: {} as LoopContext, input: undefined as unknown as Handle<LoopInputs>, output: {} as LoopOutcome},
  actors: {
    map: handing(startSearch),
    perturb: handing((progress: SearchSoFar) => Loop.perturb(progress)),
    findMinimum: handing((loop: Loop) => loop.findMinimum()),
    checkDone: handing(async (round: Round): Promise<Tested> => ({...round, outcome: await round.testDone()})),
    findOneSkyline: findOneOnShares as AnyActorLogic,
    testDominance: handing(async ({loop, row}: {loop: Loop; row: PickedRow}) => ({
      loop,
      ...(await row.testDominance()),
    })),
    retire: handing(({loop, ...outcome}: RoundOutcome & {loop: Loop}) => loop.retire(outcome)),
    sort: handing((loop: Loop) => loop.sort()),
    rank: handing(({loop}: Tested) => startRanked(loop)),
    select: handing(({loop, minimum}: Tested) => loop.select(minimum.anyLive)),
    withoutRounds,
  },
  guards: {
    everyRowFlagged: came('everyRowFlagged'),
    limitReachedUnranked: last => came('limitReached')(last) && tested(last).loop.needsRanking,
    limitReached: came('limitReached'),
    pausesForPruning: came('paused'),
    paddedRound: came('paddedRound'),
    tooManyRounds: last => tested(last).loop.hasRunAllRounds,
    sortingIsDue: ({event}) => isDue(lastValue(event), 'sort'),
    roundsCostTooMuch: ({event}) => isDue(lastValue(event), 'withoutRounds'),
    childFailed,
  },
  actions: {
    countRound: assign({rounds: last => tested(last).loop.rounds + 1}),
    keepFound: assign({found: lastOutput}),
    keepFallen: assign({paused: last => new Handle({live: tested(last).loop.live, fallen: tested(last).loop.fallen})}),
    reportRounds: assign({
      error: last => tested(last).loop.gates.fault('kept the loop going past its last row, or the table is damaged'),
    }),
  },
}).createMachine({
  id: 'fssp',
  description: 'The loop at both servers: each round picks one skyline row, and flags the rows that it dominates.',
  context: ({input}) => ({inputs: input, rounds: 0}),
  output: ({context: {rounds, found, paused, error}}) => ({rounds, found, paused, error}),
  initial: 'mappingToQuery',
  states: {
    mappingToQuery: {
      description:
        'Flags the rows that fail a filter or lack a cell, and maps each row to its distances from the query.',
      meta: {paper: 'Algorithm 3', learns: NOTHING} satisfies StateNote,
      invoke: {src: 'map', ...andThen(firstRound), input: ({context}) => context.inputs},
    },
    perturbing: {
      description: "Sums each row's distances, and appends its index, so that no two sums are equal.",
      meta: {paper: 'Algorithm 5, order-preserving perturbation', learns: NOTHING} satisfies StateNote,
      invoke: {src: 'perturb', ...andThen(nextRound.slice(1))},
    },
    findingMinimum: {
      description: 'Finds the least sum among the rows that are not flagged. No row can dominate the one that has it.',
      meta: {paper: 'Algorithm 5, SMIN', learns: NOTHING} satisfies StateNote,
      invoke: {src: 'findMinimum', ...andThen('checkingDone')},
    },
    checkingDone: {
      description:
        'Opens, after a commitment, whether every row is flagged. On shares, that has travelled with the search.',
      meta: {
        paper: 'Algorithm 5, the test against MAX',
        learns:
          'Both: whether the loop ends here, and so the size of the result. In a padded round, or at the limit, nothing.',
      } satisfies StateNote,
      invoke: {
        src: 'checkDone',
        ...andThen([
          {guard: 'everyRowFlagged', target: 'ending'},
          {guard: 'limitReachedUnranked', target: 'ranking'},
          {guard: 'limitReached', target: 'ending'},
          {guard: 'tooManyRounds', target: 'failed', actions: 'reportRounds'},
          {guard: 'pausesForPruning', target: 'done', actions: 'keepFallen'},
          {guard: 'paddedRound', target: 'findOneSkyline', actions: 'countRound'},
          {target: 'findOneSkyline', actions: 'countRound'},
        ]),
      },
    },
    findOneSkyline: {
      description: 'Picks the row with the least sum, which is in the skyline.',
      meta: {paper: 'Algorithm 6', learns: NOTHING} satisfies StateNote,
      invoke: {
        id: 'findOneSkyline',
        src: 'findOneSkyline',
        ...andThen([{guard: 'childFailed', target: 'failed'}, {target: 'testingDominance'}]),
      },
    },
    testingDominance: {
      description: 'Tests which rows the picked row dominates.',
      meta: {paper: 'Algorithm 2, SDOM', learns: NOTHING} satisfies StateNote,
      invoke: {
        src: 'testDominance',
        ...andThen('flagging'),
        input: ({event}) => (event['output'] as {picked: never}).picked,
      },
    },
    flagging: {
      description: 'Flags the picked row and the rows that it dominates, so that no later round picks them.',
      meta: {
        paper: 'Algorithm 5, eliminating dominated tuples; under bssp, Algorithm 4',
        learns: 'Nothing, except under bssp. There, both: which row was picked, and which fell.',
      } satisfies StateNote,
      invoke: {src: 'retire', ...andThen(nextRound)},
    },
    sorting: {
      description:
        'On shares, after a number of rounds that the shape fixes: a network sorts the rows by their sums. From here on the minimum is the first row that is not flagged.',
      meta: {learns: NOTHING} satisfies StateNote,
      invoke: {src: 'sort', ...andThen('findingMinimum')},
    },
    searchingWithoutRounds: {
      description: 'On shares, after a number of rounds that the shape fixes: finds the whole answer afresh, at once.',
      meta: {learns: 'Both: the rounds that the loop would have run.'} satisfies StateNote,
      invoke: {
        id: 'withoutRounds',
        src: 'withoutRounds',
        input: ({event}) => {
          const {gates, table}: SearchSoFar = lastValue(event)
          return new Handle({...table.shortcuts!.withoutRounds!, gates, layers: []})
        },
        onDone: [
          {guard: 'childFailed', target: 'failed'},
          {target: 'done', actions: assign(({event: {output}}) => ({rounds: output.rounds, found: output.found}))},
        ],
        onError: 'failed',
      },
    },
    ranking: {
      description:
        "A grant's cap has stopped a loop that went by plain sums. It starts again on weighted ones, for the best rows.",
      meta: {learns: 'Nothing: not whether any row was cut.'} satisfies StateNote,
      invoke: {src: 'rank', ...andThen(firstRound)},
    },
    ending: {
      description:
        'No round follows. If the rows were sorted, the marks of the selected ones go back through the network.',
      meta: {learns: NOTHING} satisfies StateNote,
      invoke: {
        src: 'select',
        ...andThen({target: 'done', actions: 'keepFound'}),
      },
    },
    done: {
      type: 'final',
      description: 'The selected rows are ready, still secret.',
      meta: {learns: NOTHING} satisfies StateNote,
    },
    failed,
  },
})

export const fsspOnShares = fssp.provide({actors: {findOneSkyline: findOneOnShares}})
export const fsspOnPaillier = fssp.provide({actors: {findOneSkyline: findOneOnPaillier}})

const looping = (machine: Search['machine'], description: string): Search => ({
  id: 'fssp',
  machine,
  input: inputs =>
    new Handle<LoopInputs>({
      gates: inputs.gates,
      options: inputs.plan,
      map: () => engineOf(inputs.plan.layout.engine).map(inputs),
    }),
  description,
  meta: {paper: 'Algorithm 5', learns: 'Both: the number of rounds.'},
})

export const loopingOnShares = looping(fsspOnShares, 'Runs the loop as circuits on XOR shares.')
export const loopingOnPaillier = looping(fsspOnPaillier, 'Runs the loop on Paillier ciphertexts.')
