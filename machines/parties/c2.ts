/** C2: the server that holds the private key, and its child for each task. A whole query is one task. */
import {setup, type AnyActorLogic, type AnyEventObject} from 'xstate'
import {Decryptor} from '../../src/mpc/crypto/paillier/decryptor.js'
import type {C2Settings} from '../../src/parties/c2/server.js'
import type {C2Task} from '../../src/parties/c2/task.js'
import {dealMachine} from '../partitioned/deal.js'
import {childFailed, keepError, step, watchingPeer, type Cancel, type Outcome, type StateNote} from '../steps.js'
import {serverMachine} from './server.js'
import {taskMachine} from '../protocol/task.js'

export interface Context {
  work: C2Task
  error?: unknown
}

const input = ({context}: {context: Context}) => context.work

export const c2TaskMachine = setup({
  types: {context: {} as Context, input: {} as {work: C2Task}, events: {} as Cancel, output: {} as Outcome},
  actors: {
    watchingPeer,
    admit: step((task: C2Task) => task.admit()),
    accept: step((task: C2Task, signal) => task.accept(signal)),
    task: taskMachine as AnyActorLogic,
    deal: dealMachine as AnyActorLogic,
  },
  guards: {
    deals: ({context}) => context.work.job.deal !== undefined,
    childFailed,
  },
  actions: {
    countRounds: ({context, event}: {context: Context; event: AnyEventObject}) =>
      context.work.countRounds((event['output'] as {rounds: number}).rounds),
    end: ({context}) => context.work.end(context.error),
  },
}).createMachine({
  id: 'c2Task',
  description: 'One task at C2.',
  context: ({input}) => input,
  invoke: {src: 'watchingPeer', input, onError: '.failed'},
  initial: 'admitting',
  on: {cancel: '.cancelled'},
  output: ({context}) => ({error: context.error}),
  states: {
    admitting: {
      description:
        "Opens the ticket, compares the two headers, checks the grant and the seed against the owner's signatures, and records the query in its own audit log.",
      meta: {learns: "C2 learns who asks and when, the query's header and the table's shape."} satisfies StateNote,
      invoke: {src: 'admit', input, onDone: 'accepting', onError: 'failed'},
    },
    accepting: {
      description: "Tells C1 to begin, and waits for the channel's base OTs.",
      meta: {learns: 'Nothing.'} satisfies StateNote,
      invoke: {
        src: 'accept',
        input,
        onDone: [{guard: 'deals', target: 'dealing'}, {target: 'running'}],
        onError: 'failed',
      },
    },
    dealing: {
      description: "Deals the table's rows to partitions, together with C1.",
      meta: {paper: 'Algorithm 7', learns: 'Which stored rows are in each partition.'} satisfies StateNote,
      invoke: {
        id: 'deal',
        src: 'deal',
        input: ({context: {work}}: {context: Context}) => ({task: work.task, partitions: work.job.deal!}),
        onDone: [{guard: 'childFailed', target: 'failed'}, {target: 'done'}],
        onError: 'failed',
      },
    },
    running: {
      description: "Runs the loop together with C1, and seals its half of an answer under the client's reply key.",
      meta: {paper: 'Algorithm 5', learns: 'The size of the result.'} satisfies StateNote,
      invoke: {
        id: 'task',
        src: 'task',
        input: ({context}: {context: Context}) => ({task: context.work.task}),
        onDone: [
          {guard: 'childFailed', target: 'failed'},
          {target: 'done', actions: 'countRounds'},
        ],
        onError: 'failed',
      },
    },
    done: {
      description: 'The task is done, and C2 keeps nothing of it.',
      meta: {learns: 'Nothing more.'} satisfies StateNote,
      type: 'final',
      entry: 'end',
    },
    cancelled: {
      description: 'C1 has left, so the task is stopped.',
      meta: {learns: 'That the query was aborted.'} satisfies StateNote,
      type: 'final',
      entry: [keepError, 'end'],
    },
    failed: {
      description: 'The task was refused or has failed, and C1 is told why.',
      meta: {learns: 'Nothing more.'} satisfies StateNote,
      type: 'final',
      entry: [keepError, 'end'],
    },
  },
})

/** The one place that turns the private key into the means to decrypt. */
export const decryptorOf: C2Settings['decryptorOf'] = (key, threads) => new Decryptor(key, threads)

export const c2Machine = serverMachine('c2', 'tasks', c2TaskMachine)
