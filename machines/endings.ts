/** How the parties' machines end early: by a cancellation, a peer that has left, or a time limit. */
import {fromCallback, type AnyEventObject} from 'xstate'
import type {Outcome} from './steps.js'

/** Sends `cancel` once the other end of the conversation has left. */
export const watchingPeer = fromCallback<AnyEventObject, {readonly abandoned: Promise<unknown>}>(
  ({input, sendBack}) => {
    void input.abandoned.then(error => sendBack({type: 'cancel', error}))
  },
)

/** Ends a machine early, with the error that it is to report. */
export interface Cancel {
  type: 'cancel'
  error: unknown
}

/** The error in a `cancel`, in a failed step's event, or in a child's outcome. */
export function errorIn(event: AnyEventObject): unknown {
  return event['error'] ?? (event['output'] as Partial<Outcome> | undefined)?.error
}

/** A timer's longest delay, about 25 days, stands for none. */
export const NEVER_MS = 2 ** 31 - 1
