/** The life of a server, which is the same for C1 and C2: it spawns a child for each piece of work, and drains. */
import {
  enqueueActions,
  fromCallback,
  setup,
  type AnyEventObject,
  type AnyStateMachine,
  type DoneActorEvent,
} from 'xstate'
import {UnavailableError} from '../../src/base/errors.js'
import type {IncomingRequest, ShortRequest, Server, LongRequest} from '../../src/parties/request-router.js'
import {keepError, step, type Cancel, type Outcome, type StateNote} from '../steps.js'

/** After this, whatever still runs is aborted. */
const DRAIN_MS = 10 * 60_000

export interface Input {
  server: Server<LongRequest>
  /** The most children that it runs at once. */
  capacity: number
}

export interface Context extends Input {
  running: number
  shortRequests: number
  /** Children so far, which numbers the next. */
  spawned: number
  error?: unknown
}

type ChildDone<Id extends string> = Omit<DoneActorEvent, 'type'> & {type: `xstate.done.actor.${Id}.${number}`}
type Events = IncomingRequest<LongRequest> | ChildDone<'work'> | ChildDone<'shortRequest'> | {type: 'drain'} | Cancel

const input = ({context}: {context: Context}) => context.server

/** @param child takes `{work}`, and ends its conversation however it finishes */
export function serverMachine(
  party: 'c1' | 'c2',
  unit: 'queries' | 'tasks',
  child: AnyStateMachine,
  id: string = party,
) {
  const unavailable = (why: string, code?: 'BUSY') =>
    new UnavailableError(`${party.toUpperCase()} ${why}. Try again shortly.`, party, {code})

  return setup({
    types: {context: {} as Context, input: {} as Input, events: {} as Events, output: {} as Outcome},
    actors: {
      child,
      shortRequest: step((shortRequest: ShortRequest) => shortRequest()),
      router: fromCallback<AnyEventObject, Server<LongRequest>>(({input, sendBack}) =>
        input.router.subscribe(sendBack),
      ),
      open: step((server: Server<LongRequest>, signal) => server.open(signal)),
      close: step((server: Server<LongRequest>) => server.close()),
    },
    guards: {
      hasRoom: ({context}) => context.running < context.capacity,
      isIdle: ({context}) => context.running + context.shortRequests === 0,
    },
    actions: {
      stopListening: ({context}) => context.server.router.stop(),
    },
  }).createMachine({
    id,
    description: `Serves ${unit} until it is told to stop.`,
    context: ({input}) => ({...input, running: 0, shortRequests: 0, spawned: 0}),
    invoke: {src: 'router', input, onError: {target: '.closing', actions: keepError}},
    initial: 'starting',
    output: ({context}) => ({error: context.error}),
    on: {
      work: [
        {
          guard: 'hasRoom',
          actions: enqueueActions(({enqueue, context: {running, spawned}, event: {work}}) => {
            enqueue.assign({running: running + 1, spawned: spawned + 1})
            enqueue.spawnChild('child', {id: `work.${spawned + 1}`, input: {work}})
          }),
        },
        {
          actions: ({context, event}) =>
            event.work.refuse(unavailable(`is busy: its limit on ${unit} at once is ${context.capacity}`, 'BUSY')),
        },
      ],
      shortRequest: {
        actions: enqueueActions(({enqueue, context: {shortRequests, spawned}, event: {shortRequest}}) => {
          enqueue.assign({shortRequests: shortRequests + 1, spawned: spawned + 1})
          enqueue.spawnChild('shortRequest', {id: `shortRequest.${spawned + 1}`, input: () => shortRequest})
        }),
      },
      'xstate.done.actor.work.*': {
        actions: enqueueActions(({enqueue, context, event}) => {
          enqueue.stopChild(event.actorId)
          enqueue.assign({running: context.running - 1})
        }),
      },
      'xstate.done.actor.shortRequest.*': {
        actions: enqueueActions(({enqueue, context, event}) => {
          enqueue.stopChild(event.actorId)
          enqueue.assign({shortRequests: context.shortRequests - 1})
        }),
      },
      cancel: '.closing',
    },
    states: {
      starting: {
        description: 'Reads its home, and starts to listen.',
        meta: {learns: 'Nothing.'} satisfies StateNote,
        invoke: {src: 'open', input, onDone: 'serving', onError: {target: 'closing', actions: keepError}},
        on: {drain: 'closing'},
      },
      serving: {
        description: `Runs ${unit} side by side, a child for each, and turns away those past its limit.`,
        meta: {learns: 'Who connects, and when.'} satisfies StateNote,
        on: {drain: 'draining'},
      },
      draining: {
        description: `Takes no more ${unit}, and lets the running ones finish.`,
        meta: {learns: 'Nothing.'} satisfies StateNote,
        entry: 'stopListening',
        on: {work: {actions: ({event}) => event.work.refuse(unavailable('is shutting down'))}},
        always: {guard: 'isIdle', target: 'closing'},
        after: {[DRAIN_MS]: 'closing'},
      },
      closing: {
        description: 'Closes its channels, which aborts whatever still runs, and its threads.',
        meta: {learns: 'Nothing.'} satisfies StateNote,
        on: {work: {}, cancel: {}},
        invoke: {src: 'close', input, onDone: 'stopped', onError: {target: 'stopped', actions: keepError}},
      },
      stopped: {
        description: 'It has stopped.',
        meta: {learns: 'Nothing.'} satisfies StateNote,
        type: 'final',
      },
    },
  })
}
