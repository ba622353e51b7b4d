/** The first line of Algorithm 7, at both servers: the table's rows are dealt to partitions, afresh for each query. */
import {assign, setup} from 'xstate'
import type {TaskInputs} from '../../src/search/engines/engine.js'
import {deal, type Task} from '../../src/search/engines/task.js'
import {disposing, failed, Handle, NOTHING, step, type StateNote} from '../steps.js'
import type {TaskOutcome} from '../protocol/task.js'

interface Context {
  readonly task: Task
  readonly partitions: number
  readonly result?: TaskOutcome['result']
  readonly error?: unknown
}

const input = ({context}: {context: Context}) => context.task

export const dealMachine = setup({
  types: {context: {} as Context, input: {} as Context, output: {} as TaskOutcome},
  actors: {
    disposing,
    load: step(async (task: Task) => new Handle(await task.load())),
    deal: step(
      async ([inputs, partitions]: [Handle<TaskInputs>, number]) => new Handle(await deal(inputs.value, partitions)),
    ),
  },
}).createMachine({
  id: 'deal',
  description: "Deals a table's rows to partitions, at both servers.",
  context: ({input}) => input,
  output: ({context: {result, error}}) => ({rounds: 0, released: 0, result, error}),
  invoke: {src: 'disposing', input},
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
      invoke: {
        src: 'deal',
        input: ({context, event}) => [event['output'] as Handle<TaskInputs>, context.partitions],
        onDone: {target: 'done', actions: assign({result: ({event}) => event.output})},
        onError: 'failed',
      },
    },
    done: {type: 'final', description: 'C1 holds the partitions.', meta: {learns: NOTHING} satisfies StateNote},
    failed,
  },
})
