/** The client: it splits its query between the servers, and joins the two halves of the answer. */
import {assign, setup, type AnyEventObject} from 'xstate'
import {isTimeout, UnavailableError} from '../../src/base/errors.js'
import {option} from '../../src/base/text/option-names.js'
import {
  awaitBoth,
  describe,
  encode,
  explain,
  getTicket,
  hangUp,
  submit,
  withdraw,
} from '../../src/parties/client/query.js'
import type {ClientQuery} from '../../src/parties/client/query.js'
import {check, unmask} from '../../src/parties/client/result.js'
import {errorIn, handing, keepError, lastOutput, NEVER_MS} from '../steps.js'
import type {Cancel, Handle, Outcome, StateNote} from '../steps.js'

export interface Input {
  query: Handle<ClientQuery>
  timeoutSeconds?: number | undefined
}

export interface Context extends Input {
  error?: unknown
}

export interface Output extends Outcome {
  /** The answer or the explanation, unless it failed. */
  readonly result: Handle<unknown> | undefined
}

export const timeoutError = (seconds: number) =>
  new UnavailableError(`The query was aborted: it timed out after ${seconds} s (${option('timeout')}).`, undefined, {
    code: 'TIMED_OUT',
  })

export const clientMachine = setup({
  types: {context: {} as Context, input: {} as Input, events: {} as Cancel, output: {} as Output},
  actors: {
    describe: handing(describe),
    explain: handing(explain),
    encode: handing(encode),
    getTicket: handing(getTicket),
    submit: handing(submit),
    awaitBoth: handing(awaitBoth),
    withdraw: handing(withdraw),
    hangUp: handing(hangUp),
    unmask: handing(unmask),
    check: handing(check),
  },
  guards: {
    onlyExplains: ({context}) => context.query.value.onlyExplains === true,
    c1SaysNoTaskBegan: ({event}: {event: AnyEventObject}) => 'failure' in (event['output'] as Handle<object>).value,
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
  output: ({context, event}) => ({result: event.output as Output['result'], error: context.error}),
  states: {
    describing: {
      description: "Fetches each part's manifest, sealed schema and grant from C1, and checks the owners' signatures.",
      meta: {learns: 'C1 learns who asks about which table, and when.'} satisfies StateNote,
      invoke: {
        src: 'describe',
        input: ({context, event}: {context: Context; event: AnyEventObject}) =>
          (event['output'] as Context['query'] | undefined) ?? context.query,
        onDone: [{guard: 'onlyExplains', target: 'explaining'}, {target: 'encoding'}],
        onError: 'failed',
      },
    },
    explaining: {
      description:
        'Works out what each party would learn from the query, and how long it would take. Nothing is asked.',
      meta: {learns: 'Nothing: no part of the query leaves the client.'} satisfies StateNote,
      invoke: {src: 'explain', input: lastOutput, onDone: 'done', onError: 'failed'},
    },
    encoding: {
      description: 'Turns the question into fixed-width integers, and splits them into two XOR shares.',
      meta: {learns: 'Nothing.'} satisfies StateNote,
      invoke: {src: 'encode', input: lastOutput, onDone: 'gettingTicket', onError: 'failed'},
    },
    gettingTicket: {
      description: 'Sends C2 the header, one share and a one-time reply key, and gets them back sealed in a ticket.',
      meta: {learns: "C2 learns who asks, and the query's header. Its share is uniformly random."} satisfies StateNote,
      invoke: {src: 'getTicket', input: lastOutput, onDone: 'submitting', onError: 'failed'},
    },
    submitting: {
      description: 'Sends C1 the header, the other share and the ticket.',
      meta: {
        paper: 'Algorithm 5, input',
        learns: "C1 learns the query's header. Its share is uniformly random.",
      } satisfies StateNote,
      invoke: {src: 'submit', input: lastOutput, onDone: 'awaitingBoth', onError: 'failed'},
    },
    awaitingBoth: {
      description: "Waits for C1's masks and C2's masked values.",
      meta: {
        paper: 'Algorithm 4, returning the result',
        learns: "Nothing: C2's half is sealed to the client.",
      } satisfies StateNote,
      invoke: {
        src: 'awaitBoth',
        input: lastOutput,
        onDone: [{guard: 'c1SaysNoTaskBegan', target: 'withdrawing'}, {target: 'hangingUp'}],
        onError: 'failed',
      },
    },
    withdrawing: {
      description: 'Withdraws the ticket. Only if C2 too says that no task began is the query asked again.',
      meta: {learns: 'Nothing.'} satisfies StateNote,
      invoke: {src: 'withdraw', input: lastOutput, onDone: 'describing', onError: 'failed'},
    },
    hangingUp: {
      description: 'Closes both channels, before it looks at either half.',
      meta: {learns: 'That the halves have arrived, and nothing of what follows.'} satisfies StateNote,
      invoke: {src: 'hangUp', input: lastOutput, onDone: 'unmasking', onError: 'failed'},
    },
    unmasking: {
      description: 'Removes the masks, drops the padding rows and sorts by row number.',
      meta: {paper: 'Algorithm 4, returning the result', learns: 'Nothing.'} satisfies StateNote,
      invoke: {src: 'unmask', input: lastOutput, onDone: 'checking', onError: 'failed'},
    },
    checking: {
      description: "Checks each row's tag, and that the rows fit the question, and works out their distances.",
      meta: {learns: 'Nothing.'} satisfies StateNote,
      invoke: {src: 'check', input: lastOutput, onDone: 'done', onError: 'failed'},
    },
    done: {
      description: 'The client holds the answer, or the explanation.',
      meta: {learns: 'Nothing more.'} satisfies StateNote,
      type: 'final',
      output: lastOutput,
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
