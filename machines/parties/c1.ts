/** C1: the server that stores the tables, and its child for each query. */
import {assign, setup, type AnyEventObject} from 'xstate'
import {RefusedError, UnavailableError} from '../../src/base/errors.js'
import {
  admit,
  asOneTask,
  awaitTurn,
  charge,
  deliver,
  inPartitions,
  load,
  record,
  reportUnserved,
} from '../../src/parties/c1/query.js'
import type {C1Query, LoadedQuery, QueuedQuery} from '../../src/parties/c1/query.js'
import {partitionManagerMachine} from '../partitioned/partition-manager.js'
import {afterChild, childFailed, Handle, handing, keepError, keepLastOutput, lastOutput, NEVER_MS} from '../steps.js'
import {step, watchingPeer, type Cancel, type Outcome, type StateNote} from '../steps.js'
import {c1TaskMachine, type CallOutcome} from './c1-task.js'
import {serverMachine} from './server.js'

/** A client that does not take its result must not keep a place for ever. */
const DELIVERY_MS = 10 * 60_000

/** A ticket from C2 lasts five minutes, and the query must start on it. */
const QUEUED_MINUTES = 4

export interface Context {
  work: C1Query
  last: Handle<unknown>
  error?: unknown
}

const waitedTooLong = () =>
  new UnavailableError(`C1 is busy: the query got no turn in ${QUEUED_MINUTES} minutes. Try again later.`, 'c1', {
    code: 'BUSY',
  })

const ranTooLong = ({context: {work}}: {context: Context}) =>
  new UnavailableError(
    `C1 ended the query after ${work.context.maxSeconds} s, which is the most that its operator allows.`,
    'c1',
    {code: 'TIMED_OUT'},
  )

const notTaken = () => new UnavailableError('The client did not take its result in time.', 'client')

const valueIn = (event: AnyEventObject) => (event['output'] as Handle<unknown>).value

const loadedIn = ({last}: Context) => last.value as LoadedQuery

const thenRecord = [{guard: 'childFailed', target: 'failed'}, {target: 'recording'}] as const

export const c1QueryMachine = setup({
  types: {context: {} as Context, input: {} as {work: C1Query}, events: {} as Cancel, output: {} as Outcome},
  actors: {
    watchingPeer,
    admit: handing(admit),
    awaitTurn: handing(awaitTurn),
    charge: handing(charge),
    load: handing(load),
    c1Task: c1TaskMachine,
    partitionManager: partitionManagerMachine,
    record: handing(([loaded, {made}]: [LoadedQuery, CallOutcome]) => record(loaded, made!.value)),
    deliver: handing(deliver),
    reportUnserved: step(reportUnserved),
  },
  guards: {
    childFailed,
    mustWait: ({event}) => (valueIn(event) as QueuedQuery).mustWait,
    isPartitioned: ({event}) => (valueIn(event) as LoadedQuery).partitioning !== undefined,
    neverBegan: ({event}: {event: AnyEventObject}) => !(event['output'] as CallOutcome).hasBegun,
    lostItsGrant: ({event}) => event.error instanceof RefusedError,
  },
  actions: {
    waitedTooLong: assign({error: waitedTooLong}),
    ranTooLong: assign({error: ranTooLong}),
    notTaken: assign({error: notTaken}),
    end: ({context}) => context.work.end(context.error),
  },
  delays: {
    longestWait: ({context}) => Math.max(0, QUEUED_MINUTES * 60_000 - context.work.ageMs),
    longestRun: ({context}) => Math.min(1000 * context.work.context.maxSeconds, NEVER_MS),
  },
}).createMachine({
  id: 'c1Query',
  description: 'One query at C1.',
  context: ({input: {work}}) => ({work, last: new Handle(work)}),
  invoke: {src: 'watchingPeer', input: ({context}) => context.work, onError: '.failed'},
  initial: 'admitting',
  on: {cancel: '.cancelled'},
  output: ({context}) => ({error: context.error}),
  states: {
    admitting: {
      description: "Checks the mode and each part's grant, and that the grants have something left.",
      meta: {learns: "C1 learns who asks and when, and the query's header."} satisfies StateNote,
      invoke: {
        src: 'admit',
        input: ({context}) => new Handle(context.work),
        onDone: [{guard: 'mustWait', target: 'queued'}, {target: 'charging'}],
        onError: 'failed',
      },
    },
    queued: {
      description: 'Waits for its turn among the clients.',
      meta: {learns: 'The client: how many queries wait before its own.'} satisfies StateNote,
      invoke: {src: 'awaitTurn', input: lastOutput, onDone: 'charging', onError: 'failed'},
      after: {longestWait: {target: 'timedOut', actions: 'waitedTooLong'}},
    },
    charging: {
      description:
        "Checks the query again, charges its quota and epsilon in each owner's audit log, and reserves the rows that it could release.",
      meta: {learns: 'Nothing.'} satisfies StateNote,
      invoke: {src: 'charge', input: lastOutput, onDone: 'loading', onError: 'failed'},
      after: {longestWait: {target: 'timedOut', actions: 'waitedTooLong'}},
    },
    loading: {
      description: 'Fetches the stored streams that the query needs.',
      meta: {learns: 'Nothing.'} satisfies StateNote,
      invoke: {
        src: 'load',
        input: lastOutput,
        onDone: [{guard: 'isPartitioned', target: 'partitioning'}, {target: 'computing'}],
        onError: 'failed',
      },
    },
    computing: {
      description: 'Runs the whole query as one task, once, with the process of C2 that issued its ticket.',
      meta: {paper: 'Algorithm 5', learns: 'The size of the result.'} satisfies StateNote,
      entry: keepLastOutput,
      invoke: {
        id: 'c1Task',
        src: 'c1Task',
        input: ({context}) => ({call: asOneTask(loadedIn(context))}),
        onDone: [{guard: 'neverBegan', target: 'unserved', actions: keepError}, ...thenRecord],
        onError: 'failed',
      },
      after: {longestRun: {target: 'timedOut', actions: 'ranTooLong'}},
    },
    unserved: {
      description: 'Tells the client that the task never began, so that it may ask again if C2 says the same.',
      meta: {learns: 'Nothing.'} satisfies StateNote,
      invoke: {src: 'reportUnserved', input: ({context}) => context.work, onDone: 'failed', onError: 'failed'},
    },
    partitioning: {
      description: 'Runs the query as a task for each partition, and tasks that merge their results.',
      meta: {
        paper: 'Algorithm 7',
        learns: 'Which stored rows are in each partition, and the size of each result.',
      } satisfies StateNote,
      entry: keepLastOutput,
      invoke: {
        id: 'partitionManager',
        src: 'partitionManager',
        input: ({context}) => ({query: inPartitions(loadedIn(context))}),
        onDone: thenRecord,
        onError: 'failed',
      },
      after: {longestRun: {target: 'timedOut', actions: 'ranTooLong'}},
    },
    recording: {
      description: "Charges the answer's size to each budget, on disk, and gives back the rest of the reservation.",
      meta: {learns: 'Each owner, from its log: the size of the result.'} satisfies StateNote,
      invoke: {src: 'record', input: afterChild, onDone: 'delivering', onError: 'failed'},
    },
    delivering: {
      description: 'Sends the client both halves of the result. A client that has them hangs up.',
      meta: {learns: 'Nothing.'} satisfies StateNote,
      invoke: {src: 'deliver', input: lastOutput, onDone: 'done', onError: 'failed'},
      on: {cancel: [{guard: 'lostItsGrant', target: 'cancelled'}, {target: 'done'}]},
      after: {[DELIVERY_MS]: {target: 'timedOut', actions: 'notTaken'}},
    },
    done: {
      description: 'The query is answered.',
      meta: {learns: 'Nothing more.'} satisfies StateNote,
      type: 'final',
      entry: 'end',
    },
    timedOut: {
      description: 'The query waited or ran too long, or the client did not take its result.',
      meta: {learns: 'Nothing more.'} satisfies StateNote,
      type: 'final',
      entry: 'end',
    },
    cancelled: {
      description: 'The client has left or has lost its grant, so the task is stopped at both servers.',
      meta: {learns: 'That the query was aborted.'} satisfies StateNote,
      type: 'final',
      entry: [keepError, 'end'],
    },
    failed: {
      description: 'The query was refused or has failed, and the client is told why.',
      meta: {learns: 'Nothing more.'} satisfies StateNote,
      type: 'final',
      entry: [keepError, 'end'],
    },
  },
})

export const c1Machine = serverMachine('c1', 'queries', c1QueryMachine)
