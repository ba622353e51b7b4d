/** One attempt at one task, from C1's side: what `c1 serve` and its workers both do with C2. */
import {assign, isMachineSnapshot, setup, type AnyActorLogic, type AnyActorRef, type AnyMachineSnapshot} from 'xstate'
import {UnavailableError} from '../../src/base/errors.js'
import {collect, start, type StartedTask, type TaskCall, type TaskOutput} from '../../src/parties/c1/task-call.js'
import {isCheating} from '../../src/parties/peer-guard.js'
import {dealMachine} from '../partitioned/deal.js'
import {taskMachine, type TaskOutcome} from '../protocol/task.js'
import {afterChild, childFailed, disposing, Handle, handing, keepError, keepLastOutput, lastOutput} from '../steps.js'
import {step, type Outcome, type StateNote} from '../steps.js'

export interface Context {
  call: TaskCall
  last: Handle<unknown>
  hasReachedC2: boolean
  hasBegun: boolean
  error?: unknown
}

export interface CallOutcome extends Outcome {
  /** Unless it failed. */
  readonly made: Handle<TaskOutput> | undefined
  /** Another replica may do better than one that was lost, busy or draining. If none answered, there is no other. */
  readonly isWorthRepeating: boolean
  /** Whether C2 may have learnt anything from it. */
  readonly hasBegun: boolean
}

const input = ({context}: {context: Context}) => context.call

const taskOf = ({last}: Context) => (last.value as StartedTask).task

const thenCollect = [{guard: 'childFailed', target: 'failed'}, {target: 'collecting'}] as const

export const c1TaskMachine = setup({
  types: {context: {} as Context, input: {} as {call: TaskCall}, output: {} as CallOutcome},
  actors: {
    disposing,
    connect: step(async (call: TaskCall) => new Handle(await call.connect())),
    start: handing(start),
    task: taskMachine as AnyActorLogic,
    deal: dealMachine as AnyActorLogic,
    collect: handing(([started, found]: [StartedTask, TaskOutcome]) =>
      collect(started, {...found, result: found.result!.value}),
    ),
  },
  guards: {
    deals: ({context}) => context.call.job.deal !== undefined,
    childFailed,
  },
}).createMachine({
  id: 'c1Task',
  description: 'One attempt at one task, at C1.',
  context: ({input: {call}}) => ({call, last: new Handle(call), hasReachedC2: false, hasBegun: false}),
  invoke: {src: 'disposing', input, onError: '.failed'},
  initial: 'connecting',
  output: ({context: {hasReachedC2, hasBegun, error}, event}) => ({
    hasBegun,
    made: event.output as CallOutcome['made'],
    isWorthRepeating: hasReachedC2 && error instanceof UnavailableError && !isCheating(error),
    error,
  }),
  states: {
    connecting: {
      description: 'Takes the open channel to the process of C2 that holds the ticket, or dials it.',
      meta: {learns: 'Nothing.'} satisfies StateNote,
      invoke: {src: 'connect', input, onDone: 'starting', onError: 'failed'},
    },
    starting: {
      description:
        "Hands C2 the ticket, and each part's access list and sealed seed. On a new channel it runs the base OTs.",
      meta: {learns: "C2 learns the table's shape and the newest access list."} satisfies StateNote,
      entry: assign({hasReachedC2: true}),
      invoke: {
        src: 'start',
        input: lastOutput,
        onDone: [{guard: 'deals', target: 'dealing'}, {target: 'running'}],
        onError: 'failed',
      },
    },
    dealing: {
      description: "Deals the table's rows to partitions, together with C2.",
      meta: {paper: 'Algorithm 7', learns: 'Which stored rows are in each partition.'} satisfies StateNote,
      entry: [keepLastOutput, assign({hasBegun: true})],
      invoke: {
        id: 'deal',
        src: 'deal',
        input: ({context}: {context: Context}) => ({task: taskOf(context), partitions: context.call.job.deal!}),
        onDone: thenCollect,
        onError: 'failed',
      },
    },
    running: {
      description: 'Runs the loop together with C2.',
      meta: {paper: 'Algorithm 5', learns: 'The size of the result.'} satisfies StateNote,
      entry: [keepLastOutput, assign({hasBegun: true})],
      invoke: {
        id: 'task',
        src: 'task',
        input: ({context}: {context: Context}) => ({task: taskOf(context)}),
        onSnapshot: {actions: ({context, event}) => followSearch(event.snapshot as AnyMachineSnapshot, context.call)},
        onDone: thenCollect,
        onError: 'failed',
      },
    },
    collecting: {
      description: "Takes C2's half of an answer, and counts what the task has cost.",
      meta: {learns: "Nothing: that half is sealed under the client's reply key."} satisfies StateNote,
      invoke: {src: 'collect', input: afterChild, onDone: 'done', onError: 'failed'},
    },
    done: {
      description: 'The task is done.',
      meta: {learns: 'Nothing more.'} satisfies StateNote,
      type: 'final',
      output: lastOutput,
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

/** Passes on every change of the search's state. */
function followSearch({children}: AnyMachineSnapshot, {onSearch}: TaskCall): void {
  const search = Object.values(children as Record<string, AnyActorRef>).find(
    child => child.id !== 'returnToClient' && isMachineSnapshot(child.getSnapshot()),
  )
  if (!onSearch || !search || followed.has(search)) return
  followed.add(search)
  const report = ({value, context}: {value: string; context: {rounds?: number}}) => onSearch(value, context.rounds ?? 0)
  report(search.getSnapshot() as Parameters<typeof report>[0])
  // The search's parent handles its failure.
  search.subscribe({next: report, error: () => undefined})
}
