/** What the machines of a task have in common: a state invokes one step on a handle, and any failure ends the machine. */
import {fromCallback, fromPromise, type ErrorActorEvent, type EventObject} from 'xstate'
import type {Note} from './note.js'

/** How such a machine ends. `error` is undefined if it succeeded. */
export interface Outcome {
  readonly error: unknown
}

/** An actor for one step. Its input is an opaque handle, so no secret shows in a snapshot. */
export const step = <Input, Output>(run: (input: Input, signal: AbortSignal) => Output | Promise<Output>) =>
  fromPromise<Output, Input>(async ({input, signal}) => run(input, signal))

/** Lives as long as its machine. Stopping an actor skips exit actions, but not this clean-up. */
export const disposing = fromCallback<EventObject, {dispose(): void}>(
  ({input}) =>
    () =>
      input.dispose(),
)

/** Each machine's `fail` action keeps the error for its output. */
export const onError = {
  target: 'failed',
  actions: {type: 'fail', params: ({event}: {event: ErrorActorEvent}) => ({error: event.error})},
} as const

/** The same, for a child machine that ended with an error. */
export const onChildFailure = {
  guard: {type: 'childFailed', params: ({event}: {event: {output: Outcome}}) => event.output},
  target: 'failed',
  actions: {type: 'fail', params: ({event}: {event: {output: Outcome}}) => event.output},
} as const

export const childFailed = (_: unknown, {error}: Outcome): boolean => error !== undefined

export const NOTHING = 'Nothing.'

export const failed = {
  type: 'final',
  description: 'A step failed, and the query ends with no answer.',
  meta: {learns: NOTHING} satisfies Note,
} as const
