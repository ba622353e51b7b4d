/** One attempt at one task, from C1's side: what `c1 serve` and its workers both do with C2. */
import {assign, setup, type AnyActorLogic, type AnyActorRef, type AnyMachineSnapshot} from 'xstate'
import {UnavailableError} from '../../src/base/errors.js'
import type {TaskCall} from '../../src/parties/c1/task-call.js'
import type {Cost} from '../../src/parties/messages.js'
import {dealMachine} from '../partitioned/deal.js'
import type {LoopOutcome} from '../protocol/fssp.js'
import {childFailed, disposing, keepError, step, type Outcome, type StateNote} from '../steps.js'
import {taskMachine} from '../protocol/task.js'

export interface Context {
  call: TaskCall
  rounds: number
  unserved: boolean
  error?: unknown
}

export interface Output extends Outcome {
  cost: Cost
  /** This replica of C2 was gone, busy or draining before the task began, so another may serve it. */
  unserved: boolean
}

const input = ({context}: {context: Context}) => context.call

export const c1TaskMachine = setup({
  types: {context: {} as Context, input: {} as {call: TaskCall}, output: {} as Output},
  actors: {
    disposing,
    connect: step((call: TaskCall) => call.connect()),
    start: step((call: TaskCall) => call.start()),
    task: taskMachine as AnyActorLogic,
    deal: dealMachine as AnyActorLogic,
    relay: step(({call, rounds}: Context) => call.relay(rounds)),
  },
  guards: {
    deals: ({context}) => context.call.job.deal !== undefined,
    childFailed,
    isForClient: ({context}) => context.call.job.to === 'client',
  },
  actions: {
    countRounds: assign({rounds: ({event}) => (event['output'] as LoopOutcome).rounds}),
    finish: ({context}) => context.call.finish(),
  },
}).createMachine({
  id: 'c1Task',
  description: 'One attempt at one task, at C1.',
  context: ({input}) => ({...input, rounds: 0, unserved: false}),
  invoke: {src: 'disposing', input, onError: '.failed'},
  initial: 'connecting',
  output: ({context: {call, rounds, unserved, error}}) => ({cost: call.cost(rounds), unserved, error}),
  states: {
    connecting: {
      description: 'Takes the open channel to C2, or dials a replica.',
      meta: {learns: 'Nothing.'} satisfies StateNote,
      invoke: {src: 'connect', input, onDone: 'starting', onError: 'failed'},
    },
    starting: {
      description: 'Hands C2 the ticket, the access list and the sealed seed, and on a new channel runs the base OTs.',
      meta: {learns: "C2 learns the table's shape and the newest access list."} satisfies StateNote,
      invoke: {
        src: 'start',
        input,
        onDone: [{guard: 'deals', target: 'dealing'}, {target: 'running'}],
        onError: {
          target: 'failed',
          actions: assign({unserved: ({event: {error}}) => error instanceof UnavailableError && error.party === 'c2'}),
        },
      },
    },
    dealing: {
      description: "Deals the table's rows to partitions, together with C2.",
      meta: {paper: 'Algorithm 7', learns: 'Which stored rows are in each partition.'} satisfies StateNote,
      invoke: {
        id: 'deal',
        src: 'deal',
        input: ({context: {call}}: {context: Context}) => ({task: call.task, partitions: call.job.deal!}),
        onDone: [{guard: 'childFailed', target: 'failed'}, {target: 'done'}],
        onError: 'failed',
      },
    },
    running: {
      description: 'Runs the loop together with C2.',
      meta: {paper: 'Algorithm 5', learns: 'The size of the result.'} satisfies StateNote,
      invoke: {
        id: 'task',
        src: 'task',
        input: ({context}: {context: Context}) => ({task: context.call.task}),
        onSnapshot: {actions: ({context, event}) => followLoop(event.snapshot as AnyMachineSnapshot, context.call)},
        onDone: [
          {guard: 'childFailed', target: 'failed'},
          {guard: 'isForClient', target: 'relaying', actions: 'countRounds'},
          {target: 'done', actions: 'countRounds'},
        ],
        onError: 'failed',
      },
    },
    relaying: {
      description: "Passes C2's half of the result on to the client.",
      meta: {learns: "Nothing: it is sealed under the client's reply key."} satisfies StateNote,
      invoke: {src: 'relay', input: ({context}) => context, onDone: 'done', onError: 'failed'},
    },
    done: {
      description: 'The task is done.',
      meta: {learns: 'Nothing more.'} satisfies StateNote,
      type: 'final',
      entry: 'finish',
    },
    failed: {
      description: 'The attempt has failed. Nothing that it drew is used again.',
      meta: {learns: 'Nothing more.'} satisfies StateNote,
      type: 'final',
      entry: keepError,
    },
  },
})

const followed = new WeakSet<AnyActorRef>()

/** Passes on every change of the loop's state. */
function followLoop({children}: AnyMachineSnapshot, {onProgress}: TaskCall): void {
  const loop = ['fssp', 'pruned', 'top'].map(id => (children as Partial<Record<string, AnyActorRef>>)[id]).find(Boolean)
  if (!onProgress || !loop || followed.has(loop)) return
  followed.add(loop)
  const report = ({value, context}: {value: string; context: {rounds?: number}}) =>
    onProgress(value, context.rounds ?? 0, true)
  report(loop.getSnapshot() as Parameters<typeof report>[0])
  // The loop's parent handles its failure.
  loop.subscribe({next: report, error: () => undefined})
}
