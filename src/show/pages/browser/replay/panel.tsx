/** One party's card: its line of machines, the chart with the active state lit, and what that state means. */
import {useState} from 'preact/hooks'
import type {Diagram} from '../../../statecharts/diagram.js'
import {inWords, isInLoop, reveals} from '../../../statecharts/statechart.js'
import {stateOf, type Charts, type Frame} from './actors.js'
import type {Playback} from './playback.js'
import type {Timeline} from './timeline.js'
import {PARTIES, whole, type Party} from './wording.js'

type Place = Pick<Frame, 'machine' | 'state'>

/** Two charts that are wider than this together would be too small to read. */
const MAX_WIDTH = 620

const isAt = (place: Place | undefined, {machine, state}: Place) => place?.machine === machine && place.state === state

export function Panel(props: {
  party: Party
  isChosen: boolean
  playback: Playback
  diagrams: ReadonlyMap<string, Diagram>
}) {
  const {party, playback, diagrams} = props
  const {timeline, moves} = playback
  // What the reader chose to look at, in place of the active chart and the active state.
  const [pinned, setPinned] = useState<string>()
  const [choice, setChoice] = useState<{place: Place | undefined; moves: number}>()
  const chosen = choice?.moves === moves ? choice.place : undefined
  const choose = (place?: Place) => setChoice({place, moves})

  const {name, holds} = PARTIES[party]
  const line = timeline.tracks.get(party)!.at(playback.time)?.line ?? []
  const wanted = machinesInView(timeline, party, line, pinned)
  const together = wanted.reduce((sum, machine) => sum + (diagrams.get(machine)?.width ?? 0), 0)
  const machines = together > MAX_WIDTH ? wanted.slice(0, 1) : wanted
  const rounds = line.findLast(frame => frame.rounds)?.rounds
  const shards = line.findLast(frame => frame.shards)?.shards
  const present = line.find(({machine}) => machine === pinned) ?? line.at(-1)

  /** The charts take the focus as one, so that it outlasts whatever they show. */
  function chooseByKey(event: KeyboardEvent): void {
    const step = {ArrowDown: 1, ArrowUp: -1}[event.key]
    if (!step) return
    event.preventDefault()
    const places = machines.flatMap(
      machine => timeline.charts.get(machine)?.states.map(({name}) => ({machine, state: name})) ?? [],
    )
    choose(places.at((places.findIndex(place => isAt(chosen ?? present, place)) + step) % places.length))
  }

  const chart = ({chart: {name: machine}, width, height, arrows, states}: Diagram) => (
    <svg class="diagram" data-machine={machine} width={width} height={height} viewBox={`0 0 ${width} ${height}`}>
      <g dangerouslySetInnerHTML={{__html: arrows.source}} />
      {states.map(({name: state, drawing}) => {
        const [isActive, isChosen] = [line.some(frame => isAt(frame, {machine, state})), isAt(chosen, {machine, state})]
        return (
          <g
            key={state}
            class={`state${isActive ? ' active' : ''}${isChosen ? ' chosen' : ''}`}
            data-state={state}
            onClick={() => choose(isChosen ? undefined : {machine, state})}
            dangerouslySetInnerHTML={{__html: drawing.source}}
          />
        )
      })}
    </svg>
  )
  return (
    <section class={`card party ${party}${props.isChosen ? '' : ' unchosen'}`}>
      <header>
        <h2>{name}</h2>
        <span class="soft">{holds}</span>
        <span class="round">
          {[timeline.taskOf(line), shards && `${whole(shards)} shards`, rounds && `round ${whole(rounds)}`]
            .filter(Boolean)
            .join(' · ')}
        </span>
      </header>
      <nav aria-label={`${name}'s machines`}>
        {(line.length > 0 ? line.map(({machine}) => machine) : machines).map((machine, depth) => (
          <button
            key={depth}
            class={machines.includes(machine) ? 'drawn' : undefined}
            aria-pressed={machine === pinned}
            title="Keep this chart in view"
            onClick={() => {
              setPinned(machine === pinned ? undefined : machine)
              choose()
            }}
          >
            {machine}
          </button>
        ))}
      </nav>
      <div
        class="charts"
        role="group"
        aria-label={`${name}'s states: choose one with the up and down arrows`}
        tabIndex={0}
        onKeyDown={chooseByKey}
      >
        {machines.map((machine, index) => (
          <figure
            key={machine}
            class={line.length > 0 && !line.some(at => at.machine === machine) ? 'idle' : undefined}
          >
            {index > 0 && <figcaption>{machine}</figcaption>}
            {diagrams.has(machine) ? chart(diagrams.get(machine)!) : `This release has no machine called ${machine}.`}
          </figure>
        ))}
      </div>
      <Note charts={timeline.charts} place={chosen ?? present} onDismiss={chosen && (() => choose())} />
    </section>
  )
}

/** The innermost machine. But a small one that runs in every round stays beside its parent, so that nothing flickers. */
function machinesInView({tracks, charts}: Timeline, party: Party, line: readonly Frame[], pin?: string): string[] {
  const {steps, lastChild} = tracks.get(party)!
  if (line.length === 0) return [steps[0]?.line[0]?.machine ?? party]
  const pinned = line.find(({machine}) => machine === pin)
  for (const {actor, machine} of pinned ? [pinned] : line.slice(-2)) {
    const [outer, inner] = [charts.get(machine), charts.get(lastChild.get(actor) ?? '')]
    if (!outer || !inner?.states.every(({runs}) => runs.length === 0)) continue
    if (outer.states.some(({name, runs}) => runs.includes(inner.name) && isInLoop(outer, name)))
      return [machine, inner.name]
  }
  return [(pinned ?? line.at(-1)!).machine]
}

/** @param onDismiss given for a state that the reader chose, which need not be the present one */
function Note({charts, place, onDismiss}: {charts: Charts; place?: Place; onDismiss?: () => void}) {
  const state = place && stateOf(charts, place)
  return (
    <div class={onDismiss ? 'note chosen' : 'note'} aria-live={onDismiss && 'polite'}>
      <header>
        <h3>{place ? inWords(place.state) : 'starting up'}</h3>
        {onDismiss && (
          <button title="Show the present state again" onClick={onDismiss}>
            your choice ×
          </button>
        )}
        <small>{state?.paper}</small>
      </header>
      <p>
        {state?.description ??
          (place ? 'This release has no such state.' : 'Choose a state to read what happens in it.')}
      </p>
      {state && (
        <p class={reveals(state) ? 'learns something' : 'learns'}>
          <b>What the servers learn</b>
          {state.learns}
        </p>
      )}
    </div>
  )
}
