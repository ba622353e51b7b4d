/**
 * Turns XState's inspection events, which show contexts and inputs whole, into the public changes of state that an
 * observer may see.
 */
import {isMachineSnapshot, type AnyActorRef, type InspectionEvent, type StateValue} from 'xstate'
import type {Role} from '../src/trust/access/card.js'
import {now, type Observer} from '../src/parties/observation.js'

export function inspector(party: Role, observer: Observer): (event: InspectionEvent) => void {
  const lastSeen = new WeakMap<object, string>()
  return event => {
    if (event.type !== '@xstate.snapshot' || !isMachineSnapshot(event.snapshot)) return
    const {machine, value, context} = event.snapshot as {machine: {id: string}; value: StateValue; context: object}
    const state = pathOf(value)
    const counts = Object.fromEntries(Object.entries(context).filter(([, field]) => typeof field === 'number'))
    const seen = JSON.stringify([state, counts])
    if (lastSeen.get(event.actorRef) === seen) return
    lastSeen.set(event.actorRef, seen)
    const actor = lineageOf(event.actorRef as AnyActorRef)
    observer({type: 'state', party, time: now(), machine: machine.id, actor, state, counts})
  }
}

function pathOf(value: StateValue): string {
  if (typeof value === 'string') return value
  return Object.entries(value)
    .map(([name, inner]) => `${name}.${pathOf(inner!)}`)
    .join(' ')
}

function lineageOf({id, _parent: parent}: AnyActorRef): string {
  return parent ? `${lineageOf(parent)}/${id}` : id
}
