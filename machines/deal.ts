/** The first line of Algorithm 7, at both servers: the table's rows are dealt to partitions, afresh for each query. */
import {assign, setup} from 'xstate'
import type {Task} from '../src/engines/task.js'
import {errorIn} from './endings.js'
import type {LoopOutcome} from './fssp.js'
import type {Note} from './note.js'
import {disposing, failed, NOTHING, step} from './steps.js'

interface Context {
  readonly task: Task
  readonly partitions: number
  readonly error?: unknown
}

const input = ({context}: {context: Context}) => context

export const dealMachine = setup({
  types: {context: {} as Context, input: {} as Context, output: {} as LoopOutcome},
  actors: {
    disposing,
    load: step(({task}: Context) => task.load()),
    deal: step(({task, partitions}: Context) => task.deal(partitions)),
  },
  actions: {keepError: assign({error: ({event}) => errorIn(event)})},
}).createMachine({
  id: 'deal',
  description: "Deals a table's rows to partitions, at both servers.",
  context: ({input}) => input,
  output: ({context: {error}}) => ({rounds: 0, error}),
  invoke: {src: 'disposing', input: ({context}) => context.task},
  initial: 'loading',
  states: {
    loading: {
      description: 'Each server takes its share of the stored table.',
      meta: {learns: NOTHING} satisfies Note,
      invoke: {src: 'load', input, onDone: 'dealing', onError: 'failed'},
    },
    dealing: {
      description: 'Deals the rows at random, and encrypts each partition under a new seed.',
      meta: {paper: 'Algorithm 7, line 1', learns: 'Both: which stored rows are in each partition.'} satisfies Note,
      invoke: {src: 'deal', input, onDone: 'done', onError: 'failed'},
    },
    done: {type: 'final', description: 'C1 holds the partitions.', meta: {learns: NOTHING} satisfies Note},
    failed,
  },
})
