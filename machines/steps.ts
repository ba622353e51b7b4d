/** What all machines share: a state invokes one step on a handle, and a failure or a cancellation ends the machine. */
import {assign, fromCallback, fromPromise, type AnyEventObject, type EventObject} from 'xstate'

/** What a state tells a reader beside its `description`. The pictures are drawn from these. */
export interface StateNote {
  /** Where the step stands in the paper, such as "Algorithm 5, line 12". */
  readonly paper?: string
  /** What the servers learn in this state. */
  readonly learns: string
}

export const NOTHING = 'Nothing.'

/** How a machine ends. `error` is undefined if it succeeded. */
export interface Outcome {
  readonly error: unknown
}

/** Ends a machine early, with the error that it is to report. */
export interface Cancel {
  type: 'cancel'
  error: unknown
}

/** A timer's longest delay, about 25 days, stands for none. */
export const NEVER_MS = 2 ** 31 - 1

/** An actor for one step. Its input is an opaque handle, so no secret shows in a snapshot. */
export const step = <Input, Output>(run: (input: Input, signal: AbortSignal) => Output | Promise<Output>) =>
  fromPromise<Output, Input>(async ({input, signal}) => run(input, signal))

/** Carries a step's result to the next step, and shows none of it to a snapshot. */
export class Handle<Value> {
  readonly #value: Value

  constructor(value: Value) {
    this.#value = value
  }

  get value(): Value {
    return this.#value
  }
}

/** An actor for a step that takes what the last one returned. */
export const handing = <Input, Output>(run: (input: Input, signal: AbortSignal) => Output | Promise<Output>) =>
  step(async ({value}: Handle<Input>, signal) => new Handle(await run(value, signal)))

/** An input: what the step that led to this state returned. XState's types do not know which event that was. */
export const lastOutput = ({event}: {event: AnyEventObject}) => event['output'] as never

/** The entry action of a state that invokes a child machine, whose output would not carry the last step's result on. */
export const keepLastOutput = assign({last: lastOutput}) as () => void

/** An input: what was kept while the child ran, and the child's outcome. */
export const afterChild = ({context, event}: {context: {last: Handle<unknown>}; event: AnyEventObject}) =>
  new Handle([context.last.value, event['output']]) as never

/** Lives as long as its machine. Stopping an actor skips exit actions, but not this clean-up. */
export const disposing = fromCallback<EventObject, {dispose(): void}>(
  ({input}) =>
    () =>
      input.dispose(),
)

/** Sends `cancel` once the other end of the conversation has left. */
export const watchingPeer = fromCallback<AnyEventObject, {readonly abandoned: Promise<unknown>}>(
  ({input, sendBack}) => {
    void input.abandoned.then(error => sendBack({type: 'cancel', error}))
  },
)

/** The error in a `cancel`, in a failed step's event, or in a child's outcome. */
export function errorIn(event: AnyEventObject): unknown {
  return event['error'] ?? (event['output'] as Partial<Outcome> | undefined)?.error
}

/** A guard: the child machine that has just ended did so with an error. */
export const childFailed = ({event}: {event: AnyEventObject}) => errorIn(event) !== undefined

/** A guard: the step that has just ended resolved to true. */
export const outputIsTrue = ({event}: {event: AnyEventObject}) => event['output'] === true

/** An action: keeps the first error for the machine's output. XState's types would tie it to one machine's context. */
export const keepError = assign(({context, event}: {context: {error?: unknown}; event: AnyEventObject}) => ({
  error: context.error ?? errorIn(event),
})) as () => void

export const failed = {
  type: 'final',
  entry: keepError,
  description: 'A step failed, and the query ends with no answer.',
  meta: {learns: NOTHING} satisfies StateNote,
} as const
