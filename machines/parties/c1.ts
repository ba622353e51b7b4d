/** C1: the server that stores the tables, and its child for each query. */
import {assign, setup} from 'xstate'
import {UnavailableError} from '../../src/base/errors.js'
import type {C1Query} from '../../src/parties/c1/query.js'
import {c1TaskMachine} from './c1-task.js'
import {keepError, step, watchingPeer, type Cancel, type Outcome, type StateNote} from '../steps.js'
import {partitionManagerMachine} from '../partitioned/partition-manager.js'
import {serverMachine} from './server.js'

const REPLICAS_TO_TRY = 3

/** A client that does not take its result must not keep a place for ever. */
const DELIVERY_MS = 10 * 60_000

/** A ticket from C2 lasts five minutes, and the query must start on it. */
const QUEUED_MINUTES = 4

export interface Context {
  work: C1Query
  attempts: number
  error?: unknown
}

const waitedTooLong = () =>
  new UnavailableError(`C1 is busy: the query got no turn in ${QUEUED_MINUTES} minutes. Try again later.`, 'c1', {
    code: 'BUSY',
  })

const input = ({context}: {context: Context}) => context.work

export const c1QueryMachine = setup({
  types: {context: {} as Context, input: {} as {work: C1Query}, events: {} as Cancel, output: {} as Outcome},
  actors: {
    watchingPeer,
    admit: step((query: C1Query) => query.admit()),
    awaitTurn: step((query: C1Query) => query.awaitTurn()),
    load: step((query: C1Query) => query.load()),
    c1Task: c1TaskMachine,
    partitionManager: partitionManagerMachine,
    deliver: step((query: C1Query) => query.deliver()),
  },
  guards: {
    mustWait: ({context}) => context.work.mustWait,
    isPartitioned: ({context}) => context.work.isPartitioned,
  },
  actions: {
    end: ({context}) => context.work.end(context.error),
  },
}).createMachine({
  id: 'c1Query',
  description: 'One query at C1.',
  context: ({input}) => ({...input, attempts: 0}),
  invoke: {src: 'watchingPeer', input, onError: '.failed'},
  initial: 'admitting',
  on: {cancel: '.cancelled'},
  output: ({context}) => ({error: context.error}),
  states: {
    admitting: {
      description:
        'Checks the grant and the mode, and, if there is room to run the query, charges it to its quota in the audit log.',
      meta: {learns: "C1 learns who asks and when, and the query's header."} satisfies StateNote,
      invoke: {
        src: 'admit',
        input,
        onDone: [{guard: 'mustWait', target: 'queued'}, {target: 'loading'}],
        onError: 'failed',
      },
    },
    queued: {
      description: 'Waits for its turn among the clients, and is then checked again and charged.',
      meta: {learns: 'The client: how many queries wait before its own.'} satisfies StateNote,
      invoke: {src: 'awaitTurn', input, onDone: 'loading', onError: 'failed'},
      after: {[QUEUED_MINUTES * 60_000]: {target: 'failed', actions: assign({error: waitedTooLong})}},
    },
    loading: {
      description: 'Fetches the streams that the query needs from the store.',
      meta: {learns: 'Nothing.'} satisfies StateNote,
      invoke: {
        src: 'load',
        input,
        onDone: [{guard: 'isPartitioned', target: 'partitioning'}, {target: 'computing'}],
        onError: 'failed',
      },
    },
    computing: {
      description:
        'Runs the whole query as one task with C2, and tries another replica if this one would not start it.',
      meta: {paper: 'Algorithm 5', learns: 'The size of the result.'} satisfies StateNote,
      entry: assign({attempts: ({context}) => context.attempts + 1}),
      invoke: {
        id: 'c1Task',
        src: 'c1Task',
        input: ({context}) => ({call: context.work.attempt()}),
        onDone: [
          {guard: ({event}) => event.output.error === undefined, target: 'delivering'},
          {
            guard: ({context, event}) => event.output.unserved && context.attempts < REPLICAS_TO_TRY,
            target: 'computing',
            reenter: true,
          },
          {target: 'failed'},
        ],
        onError: 'failed',
      },
    },
    partitioning: {
      description: 'Runs the query as a task for each partition, and tasks that merge their results.',
      meta: {
        paper: 'Algorithm 7',
        learns: 'Which stored rows are in each partition, and the size of each result.',
      } satisfies StateNote,
      invoke: {
        id: 'partitionManager',
        src: 'partitionManager',
        input: ({context}) => ({query: context.work.inPartitions()}),
        onDone: [{guard: ({event}) => event.output.error === undefined, target: 'delivering'}, {target: 'failed'}],
        onError: 'failed',
      },
    },
    delivering: {
      description: 'Waits until both halves of the result have left for the client.',
      meta: {learns: 'Nothing.'} satisfies StateNote,
      invoke: {src: 'deliver', input, onDone: 'done', onError: 'failed'},
      after: {[DELIVERY_MS]: 'timedOut'},
    },
    done: {
      description: 'The query is answered.',
      meta: {learns: 'Nothing more.'} satisfies StateNote,
      type: 'final',
      entry: 'end',
    },
    timedOut: {
      description: 'The client has not taken its result.',
      meta: {learns: 'Nothing more.'} satisfies StateNote,
      type: 'final',
      entry: [
        assign({error: () => new UnavailableError('The client did not take its result in time.', 'client')}),
        'end',
      ],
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
