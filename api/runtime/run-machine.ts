/** Starts a party's machine, and turns its end into a promise. */
import {createActor, toPromise, type Actor, type AnyStateMachine, type InputFrom, type OutputFrom} from 'xstate'
import {inspector} from '../../machines/inspector.js'
import {type Cancel, type Outcome} from '../../machines/steps.js'
import type {Progress} from '../../src/search/query/answer.js'
import type {PartyConfig} from './party-config.js'
import type {CallOptions} from '../call-options.js'

export function runMachine<Machine extends AnyStateMachine>(
  {role, observer}: PartyConfig,
  machine: Machine,
  input: InputFrom<Machine>,
  {signal, onProgress}: CallOptions,
): {actor: Actor<AnyStateMachine>; ended: Promise<OutputFrom<Machine>>} {
  signal?.throwIfAborted()
  const actor = createActor<AnyStateMachine>(machine, {
    id: machine.id,
    input,
    inspect: observer && inspector(role, observer),
  })
  const cancel = (error: unknown) => actor.send({type: 'cancel', error} satisfies Cancel)
  const abort = () => cancel(signal?.reason)
  if (onProgress) reportStates(actor, onProgress, cancel)
  signal?.addEventListener('abort', abort)
  const ended = toPromise(actor.start())
    .then((outcome: Outcome) => {
      if (outcome.error !== undefined) throw outcome.error as Error
      return outcome as OutputFrom<Machine>
    })
    .finally(() => signal?.removeEventListener('abort', abort))
  return {actor, ended}
}

/** XState would throw a listener's error outside any call, so it ends this one instead. */
function reportStates(
  actor: Actor<AnyStateMachine>,
  onProgress: (progress: Progress) => void,
  cancel: (error: unknown) => void,
): void {
  let last: string | undefined
  actor.subscribe({
    next({value, status}: {value: string; status: string}) {
      if (status !== 'active' || value === last) return
      last = value
      try {
        onProgress({phase: value, rounds: 0})
      } catch (error) {
        cancel(error)
      }
    },
    error: () => undefined,
  })
}
