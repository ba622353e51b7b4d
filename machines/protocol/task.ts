/** One run of the loop at one server: on the whole table, on a partition, or on results that are merged. */
import {assign, setup} from 'xstate'
import type {Task} from '../../src/engines/task.js'
import {childFailed, disposing, failed, NOTHING, step, type StateNote} from '../steps.js'
import {fsspOnPaillier, fsspOnShares, type LoopOutcome} from './fssp.js'
import {returnToClient} from './return-to-client.js'

interface Context {
  readonly task: Task
  readonly rounds: number
  readonly error?: unknown
}

const input = ({context}: {context: Context}) => context.task

const countRounds = {type: 'countRounds', params: ({event}: {event: {output: LoopOutcome}}) => event.output} as const

const loop = {
  id: 'fssp',
  input: ({context}: {context: Context}) => ({loop: context.task.loop}),
  onDone: [
    {guard: 'childFailed', target: 'failed'},
    {guard: 'returnsToClient', target: 'returningToClient', actions: countRounds},
    {target: 'storingResult', actions: countRounds},
  ],
  onError: 'failed',
} as const

const loopNote: StateNote = {paper: 'Algorithm 5', learns: 'Both: the number of rounds.'}

export const taskMachine = setup({
  types: {context: {} as Context, input: {} as {task: Task}, output: {} as LoopOutcome},
  actors: {
    disposing,
    load: step((task: Task) => task.load()),
    fsspOnShares,
    fsspOnPaillier,
    returnToClient,
    storeResult: step((task: Task) => task.storeResult()),
  },
  guards: {
    findsByZeroTest: ({context}) => context.task.engine.findsOneBy === 'zeroTest',
    returnsToClient: ({context}) => context.task.returnsToClient,
    childFailed,
  },
  actions: {
    countRounds: assign((_, {rounds}: LoopOutcome) => ({rounds})),
  },
}).createMachine({
  id: 'task',
  description: 'One run of the loop at one server: on the table, on a partition, or on results that are merged.',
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
        onDone: [{guard: 'findsByZeroTest', target: 'loopingOnPaillier'}, {target: 'loopingOnShares'}],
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
