/** What the machine of a task needs of each machine that searches, and what those have in common. */
import type {AnyEventObject, AnyStateMachine} from 'xstate'
import type {Found, TaskInputs} from '../../src/search/engines/engine.js'
import {lastOutput, type Handle, type Outcome, type StateNote} from '../steps.js'

export interface SearchOutcome<Result = Found> extends Outcome {
  readonly rounds: number
  /** Unless it failed. */
  readonly found?: Handle<Result> | undefined
}

/** A state of the task, and the machine that runs in it. That ends with a `SearchOutcome`. */
export interface Search {
  readonly id: string
  readonly machine: AnyStateMachine
  readonly input: (inputs: TaskInputs) => unknown
  readonly description: string
  readonly meta: StateNote
}

/** For a guard or an action: what the step that has just ended returned. */
export const lastValue = (event: AnyEventObject) => (event['output'] as Handle<never>).value

/** A step takes what the last one returned, and then the machine goes on so. */
export const andThen = <const Next>(onDone: Next) => ({input: lastOutput, onDone, onError: 'failed'}) as const
