/** Gets one task of a partitioned query done: by a worker if any runs, and else by `c1 serve` itself. */
import {assign, setup, type AnyEventObject} from 'xstate'
import type {DispatchedTask} from '../../src/parties/c1/partitioned/dispatch.js'
import {MAX_ATTEMPTS} from '../../src/net/queue/queue.js'
import {c1TaskMachine, type CallOutcome} from '../parties/c1-task.js'
import {disposing, errorIn, failed, Handle, NOTHING, outputIsTrue, step, type StateNote} from '../steps.js'

export interface Context {
  readonly task: DispatchedTask
  readonly attempts: number
  readonly error?: unknown
}

export type Dispatched = Pick<CallOutcome, 'made' | 'error'>

const input = ({context}: {context: Context}) => context.task

const outcomeIn = ({event}: {event: AnyEventObject}) => event['output'] as CallOutcome

export const dispatchMachine = setup({
  types: {context: {} as Context, input: {} as {task: DispatchedTask}, output: {} as Dispatched},
  actors: {
    disposing,
    hasWorkers: step((task: DispatchedTask) => !task.deals && task.hasWorkers()),
    submit: step(async (task: DispatchedTask) => {
      const output = await task.submit()
      return {made: output && new Handle(output)}
    }),
    takeSlot: step((task: DispatchedTask) => (task.deals ? undefined : task.takeSlot())),
    c1Task: c1TaskMachine,
  },
  guards: {
    aWorkerRuns: outputIsTrue,
    aWorkerDidIt: now => outcomeIn(now).made !== undefined,
    succeeded: ({event}) => errorIn(event) === undefined,
    isWorthRepeating: now => now.context.attempts < MAX_ATTEMPTS && outcomeIn(now).isWorthRepeating,
  },
  actions: {
    countAttempt: assign({attempts: ({context}) => context.attempts + 1}),
  },
}).createMachine({
  id: 'dispatch',
  description: 'One task of a partitioned query, from the manager to whoever does it.',
  context: ({input}) => ({task: input.task, attempts: 0}),
  invoke: {src: 'disposing', input},
  initial: 'lookingForWorkers',
  output: ({context: {error}, event}) => ({made: event.output as Dispatched['made'], error}),
  states: {
    lookingForWorkers: {
      description: 'Asks the queue whether any worker runs.',
      meta: {learns: NOTHING} satisfies StateNote,
      invoke: {
        src: 'hasWorkers',
        input,
        onDone: [{guard: 'aWorkerRuns', target: 'queued'}, {target: 'awaitingThread'}],
        onError: 'failed',
      },
    },
    queued: {
      description: "Waits for a worker's result, or takes the task back if the last worker has gone.",
      meta: {
        paper: 'Algorithm 7, line 9',
        learns: 'The broker: the lengths of the task and its result.',
      } satisfies StateNote,
      invoke: {
        src: 'submit',
        input,
        onDone: [{guard: 'aWorkerDidIt', target: 'done'}, {target: 'awaitingThread'}],
        onError: 'failed',
      },
    },
    awaitingThread: {
      description: 'Waits until this process has room for one more task.',
      meta: {paper: 'Algorithm 7, line 8', learns: NOTHING} satisfies StateNote,
      invoke: {src: 'takeSlot', input, onDone: 'running', onError: 'failed'},
    },
    running: {
      description: 'Does the task with C2, and starts it afresh with another replica if this one is lost.',
      meta: {paper: 'Algorithm 7, line 9', learns: 'Both: the size of this result.'} satisfies StateNote,
      entry: 'countAttempt',
      invoke: {
        id: 'c1Task',
        src: 'c1Task',
        input: ({context}) => ({call: context.task.attempt()}),
        onDone: [
          {guard: 'succeeded', target: 'done'},
          {guard: 'isWorthRepeating', target: 'running', reenter: true},
          {target: 'failed'},
        ],
        onError: 'failed',
      },
    },
    done: {
      description: 'C1 holds the result, encrypted.',
      meta: {learns: NOTHING} satisfies StateNote,
      type: 'final',
      output: (now: {event: AnyEventObject}) => outcomeIn(now).made,
    },
    failed,
  },
})
