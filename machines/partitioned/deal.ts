/** The first line of Algorithm 7, at both servers: the table's rows are dealt to partitions, afresh for each query. */
import {setup} from 'xstate'
import type {Task} from '../../src/search/engines/task.js'
import {disposing, failed, NOTHING, step, type StateNote} from '../steps.js'
import type {LoopOutcome} from '../protocol/fssp.js'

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
      meta: {learns: NOTHING} satisfies StateNote,
      invoke: {src: 'load', input, onDone: 'dealing', onError: 'failed'},
    },
    dealing: {
      description: 'Deals the rows by a coin of both servers, and encrypts each partition under a new seed.',
      meta: {
        paper: 'Algorithm 7, line 1',
        learns: 'Both: which stored rows are in each partition.',
      } satisfies StateNote,
      invoke: {src: 'deal', input, onDone: 'done', onError: 'failed'},
    },
    done: {type: 'final', description: 'C1 holds the partitions.', meta: {learns: NOTHING} satisfies StateNote},
    failed,
  },
})
