/** Time and bytes in each phase, for one party at a time. */
import {useState} from 'preact/hooks'
import {inWords} from '../../../statecharts/statechart.js'
import type {Playback} from './playback.js'
import {countUpTo} from './sorted.js'
import type {Phase} from './timeline.js'
import {duration, PARTIES, size, whole, type Party} from './wording.js'

/** The machines have fewer states than this. A made-up trace may have any number. */
const MAX_ROWS = 200

const MEASURES = [
  ['time', duration],
  ['bytes', size],
] as const

export function Phases({playback}: {playback: Playback}) {
  const {tracks} = playback.timeline
  const [party, setParty] = useState<Party>(tracks.has('c1') ? 'c1' : [...tracks.keys()][0]!)
  const track = tracks.get(party)!
  const isSpent = ({time, bytes}: Phase) => time + bytes > 0
  const work = [...track.phases.values()].filter(isSpent).slice(0, MAX_ROWS)
  const present = track.at(playback.time)?.phase ?? track.startUp
  const columns = MEASURES.map(([key, format]) => {
    const amounts = work.map(phase => phase[key])
    return {key, format, most: Math.max(1, ...amounts), total: amounts.reduce((sum, amount) => sum + amount, 0)}
  })

  const row = (phase: Phase, hasBars: boolean) => {
    const {machine, state, visits} = phase
    const visit = () => playback.seek((visits[countUpTo(visits, playback.time)] ?? visits[0]!).time)
    return (
      <tr key={`${machine} ${state}`} class={phase === present ? 'now' : undefined} onClick={visit}>
        <th>
          <button title="Go to its next visit">{inWords(state)}</button> <small>{machine}</small>
        </th>
        <td class="visits">{hasBars && whole(visits.length)}</td>
        {columns.map(({key, format, most}) => [
          <td>{phase[key] > 0 && format(phase[key])}</td>,
          <td class="bar">{hasBars && <div style={{width: `${(100 * phase[key]) / most}%`}} />}</td>,
        ])}
      </tr>
    )
  }
  return (
    <section class="card phases">
      <header>
        <h2>Time and bytes by phase</h2>
        <span class="tabs">
          {[...tracks.keys()].map(tab => (
            <button key={tab} class={tab} aria-pressed={tab === party} onClick={() => setParty(tab)}>
              {PARTIES[tab].name}
            </button>
          ))}
        </span>
      </header>
      <table class={party}>
        <thead>
          <tr>
            <th>state</th>
            <td class="visits">visits</td>
            {columns.map(({key}) => [<td>{key}</td>, <td class="bar" />])}
          </tr>
        </thead>
        <tbody>{work.map(phase => row(phase, true))}</tbody>
        <tbody class="apart">
          <tr class="total">
            <th>all its work</th>
            <td class="visits" />
            {columns.map(({format, total}) => [<td>{format(total)}</td>, <td class="bar" />])}
          </tr>
          {[track.startUp, track.idle].filter(isSpent).map(phase => row(phase, false))}
        </tbody>
      </table>
    </section>
  )
}
