/** One search at one server: on the whole table, on a partition, or on results that are merged. */
import {assign, setup} from 'xstate'
import type {Loop} from '../../src/search/engines/loop.js'
import {Pruning} from '../../src/search/engines/pruned/pruning.js'
import {TopRows} from '../../src/search/engines/shares/top-rows.js'
import type {Task} from '../../src/search/engines/task.js'
import {childFailed, disposing, failed, NOTHING, step, type StateNote} from '../steps.js'
import {fsspOnPaillier, fsspOnShares, type LoopOutcome} from './fssp.js'
import {pruned} from './pruned.js'
import {returnToClient} from './return-to-client.js'
import {topMachine} from './top.js'

interface Context {
  readonly task: Task
  readonly rounds: number
  readonly error?: unknown
}

const input = ({context}: {context: Context}) => context.task

const countRounds = {type: 'countRounds', params: ({event}: {event: {output: LoopOutcome}}) => event.output} as const

const afterSearch = {
  onDone: [
    {guard: 'childFailed', target: 'failed'},
    {guard: 'returnsToClient', target: 'returningToClient', actions: countRounds},
    {target: 'storingResult', actions: countRounds},
  ],
  onError: 'failed',
} as const

const loop = {
  id: 'fssp',
  input: ({context}: {context: Context}) => ({loop: context.task.search as Loop}),
  ...afterSearch,
} as const

const loopNote: StateNote = {paper: 'Algorithm 5', learns: 'Both: the number of rounds.'}

export const taskMachine = setup({
  types: {context: {} as Context, input: {} as {task: Task}, output: {} as LoopOutcome},
  actors: {
    disposing,
    load: step((task: Task) => task.load()),
    fsspOnShares,
    fsspOnPaillier,
    pruned,
    top: topMachine,
    returnToClient,
    storeResult: step((task: Task) => task.storeResult()),
  },
  guards: {
    selectsTop: ({context}) => context.task.search instanceof TopRows,
    prunes: ({context}) => context.task.search instanceof Pruning,
    findsByZeroTest: ({context}) => context.task.engine.findsOneBy === 'zeroTest',
    returnsToClient: ({context}) => context.task.returnsToClient,
    childFailed,
  },
  actions: {
    countRounds: assign((_, {rounds}: LoopOutcome) => ({rounds})),
  },
}).createMachine({
  id: 'task',
  description: 'One search at one server: on the table, on a partition, or on results that are merged.',
  context: ({input}) => ({task: input.task, rounds: 0}),
  output: ({context: {rounds, error}}) => ({rounds, error}),
  invoke: {src: 'disposing', input},
  initial: 'loading',
  states: {
    loading: {
      description: "C1 takes the rows' ciphertext and C2 makes their keystream, which are the two shares.",
      meta: {learns: 'Both: how many rows there are.'} satisfies StateNote,
      invoke: {
        src: 'load',
        input,
        onDone: [
          {guard: 'selectsTop', target: 'selectingTop'},
          {guard: 'prunes', target: 'pruning'},
          {guard: 'findsByZeroTest', target: 'loopingOnPaillier'},
          {target: 'loopingOnShares'},
        ],
        onError: 'failed',
      },
    },
    loopingOnShares: {
      description: 'Runs the loop as circuits on XOR shares.',
      meta: loopNote,
      invoke: {src: 'fsspOnShares', ...loop},
    },
    loopingOnPaillier: {
      description: 'Runs the loop on Paillier ciphertexts.',
      meta: loopNote,
      invoke: {src: 'fsspOnPaillier', ...loop},
    },
    pruning: {
      description: 'Rules most rows out in a few passes, and searches the rest.',
      meta: {learns: 'Both: the size of the result, and a power of two for each pass.'} satisfies StateNote,
      invoke: {
        id: 'pruned',
        src: 'pruned',
        input: ({context}) => ({pruning: context.task.search as Pruning}),
        ...afterSearch,
      },
    },
    selectingTop: {
      description: 'Selects the K nearest rows, in no rounds. Each slot of the answer counts as one.',
      meta: {learns: NOTHING} satisfies StateNote,
      invoke: {
        id: 'top',
        src: 'top',
        input: ({context}) => ({top: context.task.search as TopRows}),
        onDone: [
          {guard: 'childFailed', target: 'failed'},
          {
            target: 'returningToClient',
            actions: assign({rounds: ({context}) => (context.task.search as TopRows).slots}),
          },
        ],
        onError: 'failed',
      },
    },
    returningToClient: {
      description: 'Sends the client the selected rows, in two halves.',
      meta: {paper: 'Algorithm 4, returning the results', learns: NOTHING} satisfies StateNote,
      invoke: {
        id: 'returnToClient',
        src: 'returnToClient',
        input: ({context}) => ({answer: context.task.answer()}),
        onDone: [{guard: 'childFailed', target: 'failed'}, {target: 'done'}],
        onError: 'failed',
      },
    },
    storingResult: {
      description: 'Encrypts the selected rows under a new seed, for a later merge.',
      meta: {paper: 'Algorithm 7', learns: NOTHING} satisfies StateNote,
      invoke: {src: 'storeResult', input, onDone: 'done', onError: 'failed'},
    },
    done: {type: 'final', description: 'The task is finished.', meta: {learns: NOTHING} satisfies StateNote},
    failed,
  },
})
