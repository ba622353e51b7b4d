/** A worker of C1, and its child for each task that the queue delivers. The queue schedules, and delivers again. */
import {setup, type AnyEventObject} from 'xstate'
import type {WorkerTask} from '../../src/parties/c1/partitioned/worker.js'
import {c1TaskMachine, type CallOutcome} from '../parties/c1-task.js'
import {errorIn, keepError, NOTHING, watchingPeer, type Cancel, type Outcome, type StateNote} from '../steps.js'
import {serverMachine} from '../parties/server.js'

export interface Context {
  readonly work: WorkerTask
  readonly error?: unknown
}

export const workerTaskMachine = setup({
  types: {context: {} as Context, input: {} as Context, events: {} as Cancel, output: {} as Outcome},
  actors: {watchingPeer, c1Task: c1TaskMachine},
  guards: {
    succeeded: ({event}) => errorIn(event) === undefined,
    isWorthRepeating: ({context, event}: {context: Context; event: AnyEventObject}) =>
      !context.work.isLastDelivery && (event['output'] as CallOutcome).isWorthRepeating,
  },
  actions: {
    commitFailure: ({context}) => context.work.fail(context.error),
    giveBack: ({context}) => context.work.refuse(context.error),
  },
}).createMachine({
  id: 'workerTask',
  description: 'One delivery of one task, at a worker.',
  context: ({input}) => input,
  invoke: {src: 'watchingPeer', input: ({context}) => context.work, onError: '.failed'},
  initial: 'computing',
  on: {cancel: '.givenBack'},
  output: ({context: {error}}) => ({error}),
  states: {
    computing: {
      description: 'Runs the loop on a partition, or on results that are merged, with a replica of C2.',
      meta: {paper: 'Algorithm 7, line 9', learns: 'Both: the size of this result.'} satisfies StateNote,
      invoke: {
        id: 'c1Task',
        src: 'c1Task',
        input: ({context}) => ({call: context.work.start()}),
        onDone: [
          {
            guard: 'succeeded',
            target: 'done',
            actions: ({context, event}) => context.work.succeed(event.output.made!.value),
          },
          {guard: 'isWorthRepeating', target: 'givenBack'},
          {target: 'failed'},
        ],
        onError: 'failed',
      },
    },
    done: {
      description: 'The result and its seal go to the queue as one record.',
      meta: {learns: NOTHING} satisfies StateNote,
      type: 'final',
    },
    givenBack: {
      description: 'The replica was lost, so the queue delivers the task again, unless its query has ended.',
      meta: {learns: NOTHING} satisfies StateNote,
      type: 'final',
      entry: [keepError, 'giveBack'],
    },
    failed: {
      description: 'Another attempt would fail too, so the cause goes to the queue, and ends the query.',
      meta: {learns: NOTHING} satisfies StateNote,
      type: 'final',
      entry: [keepError, 'commitFailure'],
    },
  },
})

export const workerMachine = serverMachine('c1', 'tasks', workerTaskMachine, 'worker')
