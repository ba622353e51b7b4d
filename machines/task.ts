/** One run of the loop at one server: on the whole table, on a partition, or on results that are merged. */
import {assign, setup} from 'xstate'
import type {Task} from '../src/engines/task.js'
import {errorIn} from './endings.js'
import {fsspOnPaillier, fsspOnShares, type LoopOutcome} from './fssp.js'
import type {Note} from './note.js'
import {returnToClient} from './return-to-client.js'
import {disposing, failed, NOTHING, step} from './steps.js'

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
    {guard: 'failed', target: 'failed'},
    {guard: 'returnsToClient', target: 'returningToClient', actions: countRounds},
    {target: 'storingResult', actions: countRounds},
  ],
  onError: 'failed',
} as const

const loopNote: Note = {paper: 'Algorithm 5', learns: 'Both: the number of rounds.'}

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
    onPaillier: ({context}) => context.task.engine === 'paillier',
    returnsToClient: ({context}) => context.task.returnsToClient,
    failed: ({event}) => errorIn(event) !== undefined,
  },
  actions: {
    countRounds: assign((_, {rounds}: LoopOutcome) => ({rounds})),
    keepError: assign({error: ({event}) => errorIn(event)}),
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
      meta: {learns: 'Both: how many rows there are.'} satisfies Note,
      invoke: {
        src: 'load',
        input,
        onDone: [{guard: 'onPaillier', target: 'loopingOnPaillier'}, {target: 'loopingOnShares'}],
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
      meta: {paper: 'Algorithm 4, returning the results', learns: NOTHING} satisfies Note,
      invoke: {
        id: 'returnToClient',
        src: 'returnToClient',
        input: ({context}) => ({answer: context.task.answer()}),
        onDone: [{guard: 'failed', target: 'failed'}, {target: 'done'}],
        onError: 'failed',
      },
    },
    storingResult: {
      description: 'Encrypts the selected rows under a new seed, for a later merge.',
      meta: {paper: 'Algorithm 7', learns: NOTHING} satisfies Note,
      invoke: {src: 'storeResult', input, onDone: 'done', onError: 'failed'},
    },
    done: {type: 'final', description: 'The task is finished.', meta: {learns: NOTHING} satisfies Note},
    failed,
  },
})
