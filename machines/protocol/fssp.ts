/** The fully secure skyline protocol (Algorithm 5). Both servers run this machine in step, on either engine. */
import {assign, setup, type AnyActorLogic, type AnyEventObject} from 'xstate'
import {Loop, type DoneTest} from '../../src/search/engines/loop.js'
import {engineOf} from '../../src/search/engines/registry.js'
import {childFailed, failed, Handle, NOTHING, step, type StateNote} from '../steps.js'
import {findOneOnPaillier, findOneOnShares} from './find-one-skyline.js'
import type {Search, SearchOutcome} from './search.js'

export type LoopOutcome = SearchOutcome

export interface LoopContext {
  readonly loop: Loop
  /** Runs of FindOneSkyline so far, padding included. */
  readonly rounds: number
  readonly error?: unknown
}

const input = ({context}: {context: LoopContext}) => context.loop

const came =
  (expected: DoneTest) =>
  ({event}: {event: AnyEventObject}) =>
    event['output'] === expected

/** Before each round, the loop may change algorithm. */
const nextRound = [
  {guard: 'allPairsAreDue', target: 'comparingAllPairs'},
  {guard: 'sortingIsDue', target: 'shuffling'},
  {target: 'findingMinimum'},
] as const

export const fssp = setup({
  types: {context: {} as LoopContext, input: {} as {loop: Loop}, output: {} as SearchOutcome},
  actors: {
    map: step((loop: Loop) => loop.map()),
    perturb: step((loop: Loop) => loop.perturb()),
    findMinimum: step((loop: Loop) => loop.findMinimum()),
    checkDone: step((loop: Loop) => loop.checkDone()),
    findOneSkyline: findOneOnShares as AnyActorLogic,
    testDominance: step((loop: Loop) => loop.testDominance()),
    retire: step((loop: Loop) => loop.retire()),
    shuffle: step((loop: Loop) => loop.shuffle()),
    sort: step((loop: Loop) => loop.sort()),
    restoreOrder: step((loop: Loop) => loop.restoreOrder()),
    compareAllPairs: step((loop: Loop) => loop.compareAllPairs()),
    countAnswer: step((loop: Loop) => loop.countAnswer()),
  },
  guards: {
    everyRowFlagged: came('everyRowFlagged'),
    limitReached: came('limitReached'),
    paddedRound: came('paddedRound'),
    pausesForPruning: came('paused'),
    tooManyRounds: ({context}) => context.rounds >= context.loop.mostRounds,
    sortingIsDue: ({context}) => context.loop.isDue('sort'),
    allPairsAreDue: ({context}) => context.loop.isDue('allPairs'),
    isSorted: ({context}) => context.loop.isSorted,
    childFailed,
  },
  actions: {
    countRound: assign({rounds: ({context}) => context.rounds + 1}),
  },
}).createMachine({
  id: 'fssp',
  description: 'The loop at both servers: each round picks one skyline row, and flags the rows that it dominates.',
  context: ({input}) => ({loop: input.loop, rounds: 0}),
  output: ({context: {loop, rounds, error}}) =>
    error ? {rounds, error} : {rounds, error, found: new Handle(loop.selection)},
  initial: 'mappingToQuery',
  states: {
    mappingToQuery: {
      description:
        'Flags the rows that fail a filter or lack a cell, and maps each row to its distances from the query.',
      meta: {paper: 'Algorithm 3', learns: NOTHING} satisfies StateNote,
      invoke: {
        src: 'map',
        input,
        onDone: [{guard: 'allPairsAreDue', target: 'comparingAllPairs'}, {target: 'perturbing'}],
        onError: 'failed',
      },
    },
    perturbing: {
      description: "Sums each row's distances, and appends its index, so that no two sums are equal.",
      meta: {paper: 'Algorithm 5, order-preserving perturbation', learns: NOTHING} satisfies StateNote,
      invoke: {
        src: 'perturb',
        input,
        onDone: nextRound.slice(1),
        onError: 'failed',
      },
    },
    findingMinimum: {
      description: 'Finds the least sum among the rows that are not flagged. No row can dominate the one that has it.',
      meta: {paper: 'Algorithm 5, SMIN', learns: NOTHING} satisfies StateNote,
      invoke: {src: 'findMinimum', input, onDone: 'checkingDone', onError: 'failed'},
    },
    checkingDone: {
      description:
        'Tests whether every row is flagged. On shares, the test has travelled with the messages of the search.',
      meta: {
        paper: 'Algorithm 5, the test against MAX',
        learns:
          'Both: whether the loop ends here, and so the size of the result. In a padded round, or at the limit, nothing.',
      } satisfies StateNote,
      invoke: {
        src: 'checkDone',
        input,
        onDone: [
          {guard: 'everyRowFlagged', target: 'ending'},
          {guard: 'limitReached', target: 'ending'},
          {guard: 'pausesForPruning', target: 'ending'},
          {
            guard: 'tooManyRounds',
            target: 'failed',
            actions: assign({error: () => new Error('The loop ran more rounds than there are rows')}),
          },
          {guard: 'paddedRound', target: 'findOneSkyline', actions: 'countRound'},
          {target: 'findOneSkyline', actions: 'countRound'},
        ],
        onError: 'failed',
      },
    },
    findOneSkyline: {
      description: 'Picks the row with the least sum, which is in the skyline.',
      meta: {paper: 'Algorithm 6', learns: NOTHING} satisfies StateNote,
      invoke: {
        id: 'findOneSkyline',
        src: 'findOneSkyline',
        input: ({context}: {context: LoopContext}) => ({engine: context.loop.engine}),
        onDone: [{guard: 'childFailed', target: 'failed'}, {target: 'testingDominance'}],
        onError: 'failed',
      },
    },
    testingDominance: {
      description: 'Tests which rows the picked row dominates.',
      meta: {paper: 'Algorithm 2, SDOM', learns: NOTHING} satisfies StateNote,
      invoke: {src: 'testDominance', input, onDone: 'flagging', onError: 'failed'},
    },
    flagging: {
      description: 'Flags the picked row and the rows that it dominates, so that no later round picks them.',
      meta: {
        paper: 'Algorithm 5, eliminating dominated tuples; under bssp, Algorithm 4',
        learns: 'Nothing, except under bssp. There, both: which row was picked, and which fell.',
      } satisfies StateNote,
      invoke: {src: 'retire', input, onDone: nextRound, onError: 'failed'},
    },
    shuffling: {
      description:
        'On shares, after a number of rounds that the shape fixes: each server in turn permutes the rows in secret.',
      meta: {learns: NOTHING} satisfies StateNote,
      invoke: {src: 'shuffle', input, onDone: 'sorting', onError: 'failed'},
    },
    sorting: {
      description:
        'Sorts the shuffled rows by their sums, once. From here on the minimum is the first row that is not flagged.',
      meta: {learns: 'Both: the order of the shuffled rows, which is uniformly random to each.'} satisfies StateNote,
      invoke: {src: 'sort', input, onDone: 'findingMinimum', onError: 'failed'},
    },
    comparingAllPairs: {
      description:
        'On shares, after a number of rounds that the shape fixes: tests every row against every other, and needs no more rounds.',
      meta: {learns: NOTHING} satisfies StateNote,
      invoke: {src: 'compareAllPairs', input, onDone: 'countingAnswer', onError: 'failed'},
    },
    countingAnswer: {
      description: 'Counts the rows that are left, and under a limit keeps those with the least sums.',
      meta: {
        learns: 'Both: the rounds that the loop would have run, and so the size of the result as it would show it.',
      } satisfies StateNote,
      invoke: {
        src: 'countAnswer',
        input,
        onDone: {target: 'done', actions: assign({rounds: ({event}) => event.output})},
        onError: 'failed',
      },
    },
    ending: {
      description: 'No round follows.',
      meta: {learns: NOTHING} satisfies StateNote,
      always: [{guard: 'isSorted', target: 'restoringOrder'}, {target: 'done'}],
    },
    restoringOrder: {
      description: 'Sends the marks of the selected rows back through the sort and the shuffle.',
      meta: {learns: NOTHING} satisfies StateNote,
      invoke: {src: 'restoreOrder', input, onDone: 'done', onError: 'failed'},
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
  input: inputs => ({
    loop: new Loop(inputs.gates, inputs.plan, inputs.rows, () => engineOf(inputs.plan.layout.engine).map(inputs)),
  }),
  description,
  meta: {paper: 'Algorithm 5', learns: 'Both: the number of rounds.'},
})

export const loopingOnShares = looping(fsspOnShares, 'Runs the loop as circuits on XOR shares.')
export const loopingOnPaillier = looping(fsspOnPaillier, 'Runs the loop on Paillier ciphertexts.')
