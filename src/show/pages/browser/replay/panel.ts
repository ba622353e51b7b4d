/** One party's card: its line of machines, the chart with the active state lit, and what that state means. */
import {Markup, tag, type Content} from '../../../figures/markup.js'
import type {PageData} from '../../replay/page-html.js'
import {inWords, isInLoop, reveals} from '../../../statecharts/statechart.js'
import {stateOf, type Frame} from './actors.js'
import {find, onPick, show} from './dom.js'
import type {Timeline} from './timeline.js'
import {PARTIES, whole, type Party} from './wording.js'

export type Diagrams = ReadonlyMap<string, PageData['diagrams'][number]>

export class Panel {
  readonly element = document.createElement('section')
  readonly #party: Party
  readonly #timeline: Timeline
  readonly #diagrams: Diagrams
  #line: readonly Frame[] = []
  /** What the reader chose to look at, in place of the active chart and the active state. */
  #pinned: string | undefined
  #picked: Pick<Frame, 'machine' | 'state'> | undefined

  constructor(party: Party, timeline: Timeline, diagrams: Diagrams) {
    this.#party = party
    this.#timeline = timeline
    this.#diagrams = diagrams
    const {name, holds} = PARTIES[party]
    this.element.className = `card party ${party}`
    show(
      this.element,
      tag('header', {}, tag('h2', {}, name), tag('span', {class: 'soft'}, holds), tag('span', {class: 'round'})),
      tag('nav', {'aria-label': `${name}'s machines`}),
      tag('div', {class: 'charts'}),
      tag('div', {class: 'note'}),
    )
    onPick(this.element, 'pin', machine => {
      this.#pinned = this.#pinned === machine ? undefined : machine
      this.#picked = undefined
      this.#draw()
    })
    onPick(this.element, 'state', (state, picked) => {
      const machine = picked.closest('svg')!.dataset['machine']!
      this.#picked = picked.matches('.picked') ? undefined : {machine, state}
      this.#draw()
    })
  }

  moveTo(time: number, _until: number, isAsked: boolean): void {
    const line = this.#timeline.tracks.get(this.#party)!.at(time)?.line ?? []
    if (isAsked && line !== this.#line && line.length > 0) this.#picked = undefined
    this.#line = line
    this.#draw()
  }

  #draw(): void {
    const line = this.#line
    const machines = this.#machines()
    const rounds = line.findLast(frame => frame.rounds)?.rounds
    const place = [this.#timeline.taskOf(line), rounds !== undefined && `round ${whole(rounds)}`]
    show(find(this.element, '.round'), place.filter(Boolean).join(' · '))
    show(
      find(this.element, 'nav'),
      (line.length > 0 ? line.map(({machine}) => machine) : machines).map(machine =>
        tag(
          'button',
          {
            'data-pin': machine,
            class: machines.includes(machine) ? 'drawn' : undefined,
            'aria-pressed': String(machine === this.#pinned),
            title: 'Keep this chart in view',
          },
          machine,
        ),
      ),
    )
    show(
      find(this.element, '.charts'),
      machines.map((machine, index) =>
        tag('figure', {}, index > 0 && tag('figcaption', {}, machine), this.#chart(machine)),
      ),
    )
    for (const svg of this.element.querySelectorAll<SVGElement>('.charts svg')) this.#light(svg)
    show(find(this.element, '.note'), this.#note())
  }

  /** The innermost machine. But a small one that runs in every round stays beside its parent, so that nothing flickers. */
  #machines(): string[] {
    const line = this.#line
    const first = this.#timeline.tracks.get(this.#party)!.steps[0]?.line[0]?.machine ?? this.#party
    if (line.length === 0) return [first]
    const pinned = line.find(({machine}) => machine === this.#pinned)
    for (const {actor, machine} of pinned ? [pinned] : line.slice(-2)) {
      const child = this.#timeline.tracks.get(this.#party)!.lastChild.get(actor)
      if (child !== undefined && this.#runsEachRound(machine, child)) return [machine, child]
    }
    return [(pinned ?? line.at(-1)!).machine]
  }

  #runsEachRound(parent: string, child: string): boolean {
    const [outer, inner] = [parent, child].map(machine => this.#timeline.charts.get(machine))
    if (!outer || !inner?.states.every(({runs}) => runs.length === 0)) return false
    return outer.states.some(({name, runs}) => runs.includes(child) && isInLoop(outer, name))
  }

  #chart(machine: string): Content {
    const diagram = this.#diagrams.get(machine)
    if (!diagram) return tag('p', {class: 'soft'}, `This release has no machine called ${machine}.`)
    const {width, height, drawing} = diagram
    const box = {width, height, viewBox: `0 0 ${width} ${height}`}
    return tag('svg', {...box, 'data-machine': machine, role: 'group', 'aria-label': machine}, new Markup(drawing))
  }

  #light(svg: SVGElement): void {
    const frame = this.#line.find(({machine}) => machine === svg.dataset['machine'])
    const picked = this.#picked?.machine === svg.dataset['machine'] ? this.#picked?.state : undefined
    svg.parentElement!.classList.toggle('idle', !frame && this.#line.length > 0)
    for (const shape of svg.querySelectorAll<SVGElement>('.state')) {
      const {classList, dataset} = shape
      shape.ariaPressed = String(dataset['state'] === picked)
      shape.ariaCurrent = dataset['state'] === frame?.state ? 'step' : null
      classList.toggle('active', dataset['state'] === frame?.state)
      classList.toggle('picked', dataset['state'] === picked)
    }
  }

  #note(): Content {
    const frame = this.#picked ?? this.#line.find(({machine}) => machine === this.#pinned) ?? this.#line.at(-1)
    if (!frame)
      return [tag('h3', {}, 'starting up'), tag('p', {class: 'soft'}, 'Choose a state to read what happens in it.')]
    const state = stateOf(this.#timeline.charts, frame)
    return [
      tag('h3', {}, inWords(frame.state), state?.paper && tag('span', {class: 'paper'}, state.paper)),
      tag('p', {}, state?.description ?? 'This release has no such state.'),
      state &&
        tag(
          'p',
          {class: reveals(state) ? 'learns something' : 'learns'},
          tag('b', {}, 'What the servers learn'),
          state.learns,
        ),
    ]
  }
}
