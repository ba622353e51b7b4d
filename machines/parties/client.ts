/** The client: it splits its query between the servers, and joins the two halves of the answer. */
import {assign, fromCallback, setup, type AnyEventObject} from 'xstate'
import {isTimeout, UnavailableError} from '../../src/base/errors.js'
import {option} from '../../src/base/text/option-names.js'
import type {ClientQuery, HalfArrived} from '../../src/parties/client/query.js'
import {errorIn, keepError, NEVER_MS, step, type Cancel, type Outcome, type StateNote} from '../steps.js'

export interface Input {
  query: ClientQuery
  timeoutSeconds?: number | undefined
}

export interface Context extends Input {
  /** The attempt whose half has arrived, from C1 and from C2. */
  masks?: string
  masked?: string
  error?: unknown
}

export const timeoutError = (seconds: number) =>
  new UnavailableError(`The query was aborted: it timed out after ${seconds} s (${option('timeout')}).`, undefined, {
    code: 'TIMED_OUT',
  })

const input = ({context}: {context: Context}) => context.query

export const clientMachine = setup({
  types: {
    context: {} as Context,
    input: {} as Input,
    events: {} as Cancel | HalfArrived | {type: 'lost'; error: unknown},
    output: {} as Outcome,
  },
  actors: {
    describe: step((query: ClientQuery) => query.describe()),
    encode: step((query: ClientQuery) => query.encode()),
    explain: step((query: ClientQuery) => query.explain()),
    apply: step((query: ClientQuery) => query.apply()),
    submit: step((query: ClientQuery) => query.submit()),
    unmask: step((query: ClientQuery) => query.unmask()),
    check: step((query: ClientQuery) => query.check()),
    listen: fromCallback<AnyEventObject, ClientQuery>(({input: query, sendBack}) => {
      const relay = async () => {
        for (;;) sendBack(await query.receiveHalf())
      }
      relay().catch((error: unknown) => sendBack({type: 'lost', error}))
    }),
  },
  guards: {
    onlyExplains: ({context}) => context.query.isExplaining,
    hasBothHalvesOfOneAttempt: ({context}) => context.masks !== undefined && context.masks === context.masked,
    isTimeout: ({event}) => isTimeout(errorIn(event)),
  },
  delays: {timeout: ({context}) => Math.min((context.timeoutSeconds ?? Infinity) * 1000, NEVER_MS)},
}).createMachine({
  id: 'client',
  description: 'Asks one query.',
  context: ({input}) => input,
  initial: 'describing',
  on: {cancel: [{guard: 'isTimeout', target: '.timedOut'}, {target: '.cancelled'}]},
  after: {timeout: '.timedOut'},
  output: ({context}) => ({error: context.error}),
  states: {
    describing: {
      description:
        "Fetches the table's manifest, its sealed schema and the grant from C1, and checks the owner's signatures.",
      meta: {learns: 'C1 learns who asks about which table, and when.'} satisfies StateNote,
      invoke: {
        src: 'describe',
        input,
        onDone: [{guard: 'onlyExplains', target: 'explaining'}, {target: 'encoding'}],
        onError: 'failed',
      },
    },
    explaining: {
      description:
        'Works out what each party would learn from the query, and how long it would take. Nothing is asked.',
      meta: {learns: 'Nothing: no part of the query leaves the client.'} satisfies StateNote,
      invoke: {src: 'explain', input, onDone: 'done', onError: 'failed'},
    },
    encoding: {
      description: 'Turns the question into fixed-width integers, and splits them into two XOR shares.',
      meta: {learns: 'Nothing.'} satisfies StateNote,
      invoke: {src: 'encode', input, onDone: 'applying', onError: 'failed'},
    },
    applying: {
      description: 'Sends C2 the header, one share and a one-time reply key, and gets them back sealed in a ticket.',
      meta: {learns: "C2 learns who asks, and the query's header. Its share is uniformly random."} satisfies StateNote,
      invoke: {src: 'apply', input, onDone: 'submitting', onError: 'failed'},
    },
    submitting: {
      description: 'Sends C1 the header, the other share and the ticket.',
      meta: {
        paper: 'Algorithm 5, input',
        learns: "C1 learns the query's header. Its share is uniformly random.",
      } satisfies StateNote,
      invoke: {src: 'submit', input, onDone: 'awaitingBoth', onError: 'failed'},
    },
    awaitingBoth: {
      description: "Waits for C1's masks and C2's masked values, both from the same attempt.",
      meta: {
        paper: 'Algorithm 4, returning the result',
        learns: "Nothing: C2's half is sealed to the client.",
      } satisfies StateNote,
      invoke: {src: 'listen', input, onError: 'failed'},
      on: {
        masks: {actions: assign({masks: ({event}) => event.attempt})},
        masked: {actions: assign({masked: ({event}) => event.attempt})},
        lost: 'failed',
      },
      always: {guard: 'hasBothHalvesOfOneAttempt', target: 'unmasking'},
    },
    unmasking: {
      description: 'Removes the masks, drops the padding rows and sorts by row number.',
      meta: {paper: 'Algorithm 4, returning the result', learns: 'Nothing.'} satisfies StateNote,
      invoke: {src: 'unmask', input, onDone: 'checking', onError: 'failed'},
    },
    checking: {
      description: "Decodes each row's text, checks the returned attributes against it, and works out its distances.",
      meta: {learns: 'Nothing.'} satisfies StateNote,
      invoke: {src: 'check', input, onDone: 'done', onError: 'failed'},
    },
    done: {
      description: 'The client holds the answer, or the explanation.',
      meta: {learns: 'Nothing more.'} satisfies StateNote,
      type: 'final',
    },
    timedOut: {
      description: "The user's time limit has passed. Hanging up ends the query at both servers.",
      meta: {learns: 'That the client left.'} satisfies StateNote,
      type: 'final',
      entry: assign({
        error: ({context, event}) => errorIn(event) ?? timeoutError(context.timeoutSeconds ?? NEVER_MS / 1000),
      }),
    },
    cancelled: {
      description: 'The user has cancelled. Hanging up ends the query at both servers.',
      meta: {learns: 'That the client left.'} satisfies StateNote,
      type: 'final',
      entry: keepError,
    },
    failed: {
      description: 'The query was refused, or a party is out of reach.',
      meta: {learns: 'That the query ended.'} satisfies StateNote,
      type: 'final',
      entry: keepError,
    },
  },
})
