/** What the machines of a task have in common: a state invokes one step on a handle, and any failure ends the machine. */
import {fromCallback, fromPromise, type EventObject} from 'xstate'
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

export const NOTHING = 'Nothing.'

/** Each machine's `keepError` action keeps, for its output, the error in the event that led here. */
export const failed = {
  type: 'final',
  entry: 'keepError',
  description: 'A step failed, and the query ends with no answer.',
  meta: {learns: NOTHING} satisfies Note,
} as const
