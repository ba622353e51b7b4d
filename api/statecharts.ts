/** The protocol's machines as plain data, read from the very objects that the parties run. */
import {StateMachine, type AnyStateMachine, type AnyStateNode, type AnyTransitionDefinition} from 'xstate'
import {c1Machine} from '../machines/parties/c1.js'
import {c2Machine} from '../machines/parties/c2.js'
import {clientMachine} from '../machines/parties/client.js'
import {type StateNote} from '../machines/steps.js'
import {ownerMachine} from '../machines/parties/owner.js'
import {rotationMachine} from '../machines/parties/rotation.js'
import {workerMachine} from '../machines/partitioned/worker.js'
import type {ChartState, ChartTransition, Statechart} from '../src/show/statecharts/statechart.js'

export type {ChartState, ChartTransition, Statechart}

/** What a process starts. Every other machine is a descendant of these. */
const ROOTS = [ownerMachine, clientMachine, c1Machine, c2Machine, workerMachine, rotationMachine]

/** Every machine: the parties' own first, and then their children. */
export function statecharts(): Statechart[] {
  const machines = new Set<AnyStateMachine>(ROOTS)
  for (const machine of machines) {
    for (const actor of Object.values(machine.implementations.actors)) if (isMachine(actor)) machines.add(actor)
  }
  // `provide` makes variants of a machine, which differ only in their children.
  const names = new Set([...machines].map(({id}) => id))
  return [...names].map(name => chartOf([...machines].filter(({id}) => id === name)))
}

const isMachine = (actor: unknown): actor is AnyStateMachine => actor instanceof StateMachine

function chartOf(variants: readonly AnyStateMachine[]): Statechart {
  const {id: name, root} = variants[0]!
  const nodes = Object.values<AnyStateNode>(root.states)
  return {
    name,
    ...(root.description && {description: root.description}),
    initial: root.initial.target[0]!.key,
    states: nodes.map(node => stateOf(node, variants)),
    transitions: [...nodes, root].flatMap(transitionsOf),
  }
}

function stateOf(node: AnyStateNode, variants: readonly AnyStateMachine[]): ChartState {
  const {key: name, description, type, invoke} = node
  const note = node.meta as StateNote | undefined
  if (!description || !note?.learns) throw new Error(`The state ${node.id} lacks its description or its note`)
  if (type !== 'atomic' && type !== 'final') throw new Error(`The state ${node.id} has states within it`)
  const children = invoke.flatMap(({src}) =>
    variants.map(({implementations}): unknown => (typeof src === 'string' ? implementations.actors[src] : src)),
  )
  const runs = [...new Set(children.filter(isMachine).map(({id}) => id))]
  return {name, description, ...note, final: type === 'final', runs}
}

function transitionsOf(node: AnyStateNode): ChartTransition[] {
  const all: AnyTransitionDefinition[] = [...[...node.transitions.values()].flat(), ...(node.always ?? [])]
  return all.flatMap(({target = [], eventType, guard}) => {
    const condition: unknown = typeof guard === 'object' ? guard.type : guard
    return target.map(({key}) => ({
      ...(node.parent && {from: node.key}),
      to: key,
      on: triggerOf(eventType as string),
      ...(typeof condition === 'string' && {guard: condition}),
    }))
  })
}

/** XState names its own events `xstate.done.actor.ID`, `xstate.error.actor.ID` and `xstate.after.DELAY.ID`. */
function triggerOf(eventType: string): string {
  const [prefix, kind, delay] = eventType.split('.')
  if (prefix !== 'xstate') return eventType || 'always'
  if (kind !== 'after') return kind!
  const seconds = Number(delay) / 1000
  if (Number.isNaN(seconds)) return `after ${delay!}`
  return seconds % 60 === 0 ? `after ${seconds / 60} min` : `after ${seconds} s`
}
