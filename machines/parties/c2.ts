/** C2: the server that holds the private key, and its child for each task. A whole query is one task. */
import {setup, type AnyActorLogic} from 'xstate'
import {Decryptor} from '../../src/mpc/crypto/paillier/decryptor.js'
import type {C2Settings} from '../../src/parties/c2/server.js'
import {accept, admit, charge, reply, type AcceptedTask, type C2Task} from '../../src/parties/c2/task.js'
import {dealMachine} from '../partitioned/deal.js'
import {taskMachine, type TaskOutcome} from '../protocol/task.js'
import {afterChild, childFailed, Handle, handing, keepError, keepLastOutput, lastOutput} from '../steps.js'
import {watchingPeer, type Cancel, type Outcome, type StateNote} from '../steps.js'
import {serverMachine} from './server.js'

export interface Context {
  work: C2Task
  last: Handle<unknown>
  error?: unknown
}

const taskOf = ({last}: Context) => (last.value as AcceptedTask).task

const thenReply = [{guard: 'childFailed', target: 'failed'}, {target: 'replying'}] as const

export const c2TaskMachine = setup({
  types: {context: {} as Context, input: {} as {work: C2Task}, events: {} as Cancel, output: {} as Outcome},
  actors: {
    watchingPeer,
    admit: handing(admit),
    charge: handing(charge),
    accept: handing(accept),
    task: taskMachine as AnyActorLogic,
    deal: dealMachine as AnyActorLogic,
    reply: handing(([task, {released, result}]: [AcceptedTask, TaskOutcome]) => reply(task, released, result!.value)),
  },
  guards: {
    deals: ({context}) => context.work.request.job.deal !== undefined,
    childFailed,
  },
  actions: {
    end: ({context}) => context.work.end(context.error),
  },
}).createMachine({
  id: 'c2Task',
  description: 'One task at C2.',
  context: ({input: {work}}) => ({work, last: new Handle(work)}),
  invoke: {src: 'watchingPeer', input: ({context}) => context.work, onError: '.failed'},
  initial: 'admitting',
  on: {cancel: '.cancelled'},
  output: ({context}) => ({error: context.error}),
  states: {
    admitting: {
      description:
        "Opens the ticket, compares the two headers, checks each grant and seed against its owner's signatures, and spends the ticket.",
      meta: {learns: "C2 learns who asks and when, the query's header and the table's shape."} satisfies StateNote,
      invoke: {src: 'admit', input: ({context}) => new Handle(context.work), onDone: 'charging', onError: 'failed'},
    },
    charging: {
      description:
        'Charges the quota and epsilon in its own log for each owner, and reserves the rows that the query could release.',
      meta: {learns: 'Nothing.'} satisfies StateNote,
      invoke: {src: 'charge', input: lastOutput, onDone: 'accepting', onError: 'failed'},
    },
    accepting: {
      description: "Opens the seeds, tells C1 to begin, and waits for the channel's base OTs.",
      meta: {learns: 'Nothing.'} satisfies StateNote,
      invoke: {
        src: 'accept',
        input: lastOutput,
        onDone: [{guard: 'deals', target: 'dealing'}, {target: 'running'}],
        onError: 'failed',
      },
    },
    dealing: {
      description: "Deals the table's rows to partitions, together with C1.",
      meta: {paper: 'Algorithm 7', learns: 'Which stored rows are in each partition.'} satisfies StateNote,
      entry: keepLastOutput,
      invoke: {
        id: 'deal',
        src: 'deal',
        input: ({context}: {context: Context}) => ({task: taskOf(context), partitions: context.work.request.job.deal!}),
        onDone: thenReply,
        onError: 'failed',
      },
    },
    running: {
      description: 'Runs the loop together with C1.',
      meta: {paper: 'Algorithm 5', learns: 'The size of the result.'} satisfies StateNote,
      entry: keepLastOutput,
      invoke: {
        id: 'task',
        src: 'task',
        input: ({context}: {context: Context}) => ({task: taskOf(context)}),
        onDone: thenReply,
        onError: 'failed',
      },
    },
    replying: {
      description: "Charges an answer's size to each budget, on disk, and seals its half under the client's reply key.",
      meta: {learns: 'Each owner, from its log: the size of the result.'} satisfies StateNote,
      invoke: {src: 'reply', input: afterChild, onDone: 'done', onError: 'failed'},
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
