/** The fully secure skyline protocol (Algorithm 5). Both servers run this machine in step, on either engine. */
import {assign, setup, type AnyActorLogic} from 'xstate'
import type {Loop} from '../../src/engines/loop.js'
import {childFailed, failed, NOTHING, step, type Outcome, type StateNote} from '../steps.js'
import {findOneOnPaillier, findOneOnShares} from './find-one-skyline.js'

export interface LoopContext {
  readonly loop: Loop
  /** Runs of FindOneSkyline so far, padding included. */
  readonly rounds: number
  readonly error?: unknown
}

export interface LoopOutcome extends Outcome {
  readonly rounds: number
}

const input = ({context: {loop, rounds}}: {context: LoopContext}) => ({loop, rounds})

export const fssp = setup({
  types: {context: {} as LoopContext, input: {} as {loop: Loop}, output: {} as LoopOutcome},
  actors: {
    map: step(({loop}: LoopContext) => loop.map()),
    perturb: step(({loop}: LoopContext) => loop.perturb()),
    shuffle: step(({loop}: LoopContext) => loop.shuffle()),
    findMinimum: step(({loop}: LoopContext) => loop.findMinimum()),
    isDone: step(({loop, rounds}: LoopContext) => loop.isDone(rounds)),
    findOneSkyline: findOneOnShares as AnyActorLogic,
    testDominance: step(({loop}: LoopContext) => loop.testDominance()),
    retire: step(({loop, rounds}: LoopContext) => loop.retire(rounds)),
  },
  guards: {
    isPruned: ({context}) => context.loop.shuffles,
    everyRowFlagged: (_, isDone: boolean) => isDone,
    tooManyRounds: ({context}) => context.rounds >= context.loop.mostRounds,
    childFailed,
  },
  actions: {
    countRound: assign({rounds: ({context}) => context.rounds + 1}),
  },
}).createMachine({
  id: 'fssp',
  description: 'The loop at both servers: each round picks one skyline row, and flags the rows that it dominates.',
  context: ({input}) => ({loop: input.loop, rounds: 0}),
  output: ({context: {rounds, error}}) => ({rounds, error}),
  initial: 'mappingToQuery',
  states: {
    mappingToQuery: {
      description:
        'Flags the rows that fail a filter or lack a cell, and maps each row to its distances from the query.',
      meta: {paper: 'Algorithm 3', learns: NOTHING} satisfies StateNote,
      invoke: {src: 'map', input, onDone: 'perturbing', onError: 'failed'},
    },
    perturbing: {
      description: "Sums each row's distances, and appends its index, so that no two sums are equal.",
      meta: {paper: 'Algorithm 5, order-preserving perturbation', learns: NOTHING} satisfies StateNote,
      invoke: {
        src: 'perturb',
        input,
        onDone: [{guard: 'isPruned', target: 'shuffling'}, {target: 'findingMinimum'}],
        onError: 'failed',
      },
    },
    shuffling: {
      description: 'Each server in turn permutes the shared rows in secret, so that positions mean nothing to either.',
      meta: {learns: NOTHING} satisfies StateNote,
      invoke: {src: 'shuffle', input, onDone: 'findingMinimum', onError: 'failed'},
    },
    findingMinimum: {
      description: 'Finds the least sum among the rows that are not flagged. No row can dominate the one that has it.',
      meta: {paper: 'Algorithm 5, SMIN', learns: NOTHING} satisfies StateNote,
      invoke: {src: 'findMinimum', input, onDone: 'checkingDone', onError: 'failed'},
    },
    checkingDone: {
      description: 'Tests whether every row is flagged, or the limit is reached.',
      meta: {
        paper: 'Algorithm 5, the test against MAX',
        learns:
          'Both: whether the loop ends here, and so the size of the result. In a padded round, or at the limit, nothing.',
      } satisfies StateNote,
      invoke: {
        src: 'isDone',
        input,
        onDone: [
          {guard: {type: 'everyRowFlagged', params: ({event}) => event.output}, target: 'done'},
          {
            guard: 'tooManyRounds',
            target: 'failed',
            actions: assign({error: () => new Error('The loop ran more rounds than there are rows')}),
          },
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
        learns:
          'Under fssp, nothing. Under pruned, both: how many rows fell. Under bssp, both: which row was picked, and which fell.',
      } satisfies StateNote,
      invoke: {src: 'retire', input, onDone: 'findingMinimum', onError: 'failed'},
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
