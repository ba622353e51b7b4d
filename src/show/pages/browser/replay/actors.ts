/**
 * A party's actors, and the line of them that the page shows: from the party's own machine down to the child that
 * moved last. A child reports its first state just before its parent enters the state that runs it, and its last state
 * just after the parent has left. So a child is shown only while its parent is in that state.
 */
import type {Statechart} from '../../../statecharts/statechart.js'

export type Charts = ReadonlyMap<string, Statechart>

/** Where one actor stands. */
export interface Frame {
  readonly actor: string
  readonly machine: string
  readonly state: string
  readonly rounds: number | undefined
  readonly shards: number | undefined
}

interface Actor {
  frame?: Frame
  ended?: boolean
  /** The one that moved last comes last. */
  readonly children: Map<string, Actor>
}

export const stateOf = (charts: Charts, {machine, state}: Pick<Frame, 'machine' | 'state'>) =>
  charts.get(machine)?.states.find(({name}) => name === state)

export class Actors {
  readonly #top: Actor = {children: new Map()}
  readonly #charts: Charts

  constructor(charts: Charts) {
    this.#charts = charts
  }

  /** Returns the line to show from now on. */
  enter(frame: Frame): Frame[] {
    const ended = stateOf(this.#charts, frame)?.final ?? false
    let actor = this.#top
    for (const id of frame.actor.split('/')) {
      const {children} = actor
      actor = children.get(id) ?? {children: new Map()}
      if (!ended) for (const [key, child] of children) if (child.ended || key === id) children.delete(key)
      children.set(id, actor)
    }
    Object.assign(actor, {frame, ended})
    for (const [key, child] of actor.children) if (ended || child.ended) actor.children.delete(key)
    return this.#lineFrom(this.#top)
  }

  #lineFrom({frame, children}: Actor): Frame[] {
    const child = [...children.values()].findLast(child => !frame || this.#isShown(child.frame, frame))
    const below = child ? this.#lineFrom(child) : []
    return frame ? [frame, ...below] : below
  }

  #isShown(child: Frame | undefined, parent: Frame): boolean {
    if (!child) return false
    const hosts = this.#charts.get(parent.machine)?.states.filter(({runs}) => runs.includes(child.machine)) ?? []
    // A spawned child has a number, as in `work.5`, and lives on whatever its parent does.
    return /\.\d+$/.test(child.actor) || hosts.length === 0 || hosts.some(({name}) => name === parent.state)
  }
}
