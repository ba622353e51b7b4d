/** Gets one task of a partitioned query done: by a worker if any runs, and else by `c1 serve` itself. */
import {assign, setup, type AnyEventObject} from 'xstate'
import type {Dispatch} from '../src/parties/c1/dispatch.js'
import {MAX_ATTEMPTS} from '../src/store/queue.js'
import {c1TaskMachine} from './c1-task.js'
import {errorIn} from './endings.js'
import type {Note} from './note.js'
import {disposing, failed, NOTHING, step, type Outcome} from './steps.js'

export interface Context {
  readonly task: Dispatch
  readonly attempts: number
  readonly error?: unknown
}

export interface Dispatched extends Outcome {
  readonly task: Dispatch
}

const input = ({context}: {context: Context}) => context.task
const outputIsTrue = ({event}: {event: AnyEventObject}) => event['output'] === true

export const dispatchMachine = setup({
  types: {context: {} as Context, input: {} as {task: Dispatch}, output: {} as Dispatched},
  actors: {
    disposing,
    hasWorkers: step((task: Dispatch) => !task.deals && task.hasWorkers()),
    submit: step((task: Dispatch) => task.submit()),
    takeLane: step((task: Dispatch) => (task.deals ? undefined : task.takeLane())),
    c1Task: c1TaskMachine,
  },
  guards: {
    aWorkerRuns: outputIsTrue,
    aWorkerDidIt: outputIsTrue,
    succeeded: ({event}) => errorIn(event) === undefined,
    isWorthRepeating: ({context, event}) =>
      context.attempts < MAX_ATTEMPTS && context.task.isWorthRepeating(errorIn(event)),
  },
  actions: {
    countAttempt: assign({attempts: ({context}) => context.attempts + 1}),
    keepError: assign({error: ({event}) => errorIn(event)}),
  },
}).createMachine({
  id: 'dispatch',
  description: 'One task of a partitioned query, from the manager to whoever does it.',
  context: ({input}) => ({task: input.task, attempts: 0}),
  invoke: {src: 'disposing', input},
  initial: 'lookingForWorkers',
  output: ({context: {task, error}}) => ({task, error}),
  states: {
    lookingForWorkers: {
      description: 'Asks the queue whether any worker runs.',
      meta: {learns: NOTHING} satisfies Note,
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
      } satisfies Note,
      invoke: {
        src: 'submit',
        input,
        onDone: [{guard: 'aWorkerDidIt', target: 'done'}, {target: 'awaitingThread'}],
        onError: 'failed',
      },
    },
    awaitingThread: {
      description: 'Waits until this process runs fewer tasks than it has threads.',
      meta: {paper: 'Algorithm 7, line 8', learns: NOTHING} satisfies Note,
      invoke: {src: 'takeLane', input, onDone: 'running', onError: 'failed'},
    },
    running: {
      description: 'Does the task with C2, and starts it afresh with another replica if this one is lost.',
      meta: {paper: 'Algorithm 7, line 9', learns: 'Both: the size of this result.'} satisfies Note,
      entry: 'countAttempt',
      invoke: {
        id: 'c1Task',
        src: 'c1Task',
        input: ({context}) => ({call: context.task.attempt()}),
        onDone: [
          {guard: 'succeeded', target: 'done', actions: ({context, event}) => context.task.keep(event.output.cost)},
          {guard: 'isWorthRepeating', target: 'running', reenter: true},
          {target: 'failed'},
        ],
        onError: 'failed',
      },
    },
    done: {description: 'C1 holds the result, encrypted.', meta: {learns: NOTHING} satisfies Note, type: 'final'},
    failed,
  },
})
