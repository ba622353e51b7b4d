/** The life of a server, which is the same for C1 and C2: it spawns a child for each piece of work, and drains. */
import {
  assign,
  enqueueActions,
  fromCallback,
  setup,
  type AnyEventObject,
  type AnyStateMachine,
  type DoneActorEvent,
} from 'xstate'
import {UnavailableError} from '../src/errors.js'
import type {Arrival, Errand, Server, Work} from '../src/parties/reception.js'
import type {Note} from './note.js'
import {errorIn, type Cancel} from './endings.js'
import {step, type Outcome} from './steps.js'

/** After this, whatever still runs is aborted. */
const DRAIN_MS = 10 * 60_000

export interface Input {
  server: Server<Work>
  /** The most children that it runs at once. */
  capacity: number
}

export interface Context extends Input {
  running: number
  errands: number
  /** Children so far, which numbers the next. */
  spawned: number
  error?: unknown
}

type ChildDone<Id extends string> = Omit<DoneActorEvent, 'type'> & {type: `xstate.done.actor.${Id}.${number}`}
type Events = Arrival<Work> | ChildDone<'work'> | ChildDone<'errand'> | {type: 'drain'} | Cancel

const input = ({context}: {context: Context}) => context.server

/** @param child takes `{work}`, and ends its conversation however it finishes */
export function serverMachine(
  party: 'c1' | 'c2',
  unit: 'queries' | 'tasks',
  child: AnyStateMachine,
  id: string = party,
) {
  const unavailable = (why: string) => new UnavailableError(`${party.toUpperCase()} ${why}. Try again shortly.`, party)

  return setup({
    types: {context: {} as Context, input: {} as Input, events: {} as Events, output: {} as Outcome},
    actors: {
      child,
      errand: step((errand: Errand) => errand()),
      reception: fromCallback<AnyEventObject, Server<Work>>(({input, sendBack}) => input.reception.subscribe(sendBack)),
      open: step((server: Server<Work>, signal) => server.open(signal)),
      close: step((server: Server<Work>) => server.close()),
    },
    guards: {
      hasRoom: ({context}) => context.running < context.capacity,
      isIdle: ({context}) => context.running + context.errands === 0,
    },
    actions: {
      keepError: assign({error: ({event}) => errorIn(event)}),
      stopListening: ({context}) => context.server.reception.stop(),
    },
  }).createMachine({
    id,
    description: `Serves ${unit} until it is told to stop.`,
    context: ({input}) => ({...input, running: 0, errands: 0, spawned: 0}),
    invoke: {src: 'reception', input, onError: {target: '.closing', actions: 'keepError'}},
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
            event.work.turnAway(unavailable(`is busy: its limit on ${unit} at once is ${context.capacity}`)),
        },
      ],
      errand: {
        actions: enqueueActions(({enqueue, context: {errands, spawned}, event: {errand}}) => {
          enqueue.assign({errands: errands + 1, spawned: spawned + 1})
          enqueue.spawnChild('errand', {id: `errand.${spawned + 1}`, input: () => errand})
        }),
      },
      'xstate.done.actor.work.*': {
        actions: enqueueActions(({enqueue, context, event}) => {
          enqueue.stopChild(event.actorId)
          enqueue.assign({running: context.running - 1})
        }),
      },
      'xstate.done.actor.errand.*': {
        actions: enqueueActions(({enqueue, context, event}) => {
          enqueue.stopChild(event.actorId)
          enqueue.assign({errands: context.errands - 1})
        }),
      },
      cancel: '.closing',
    },
    states: {
      starting: {
        description: 'Reads its home, and starts to listen.',
        meta: {learns: 'Nothing.'} satisfies Note,
        invoke: {src: 'open', input, onDone: 'serving', onError: {target: 'closing', actions: 'keepError'}},
        on: {drain: 'closing'},
      },
      serving: {
        description: `Runs ${unit} side by side, a child for each, and turns away those past its limit.`,
        meta: {learns: 'Who connects, and when.'} satisfies Note,
        on: {drain: 'draining'},
      },
      draining: {
        description: `Takes no more ${unit}, and lets the running ones finish.`,
        meta: {learns: 'Nothing.'} satisfies Note,
        entry: 'stopListening',
        on: {work: {actions: ({event}) => event.work.turnAway(unavailable('is shutting down'))}},
        always: {guard: 'isIdle', target: 'closing'},
        after: {[DRAIN_MS]: 'closing'},
      },
      closing: {
        description: 'Closes its channels, which aborts whatever still runs, and its threads.',
        meta: {learns: 'Nothing.'} satisfies Note,
        on: {work: {}, cancel: {}},
        invoke: {src: 'close', input, onDone: 'stopped', onError: {target: 'stopped', actions: 'keepError'}},
      },
      stopped: {
        description: 'It has stopped.',
        meta: {learns: 'Nothing.'} satisfies Note,
        type: 'final',
      },
    },
  })
}
