/** The protocol's page. It shows the trace that the page holds, or else follows the server that sent it. */
import {render} from 'preact'
import {useState} from 'preact/hooks'
import {inWords} from '../../../statecharts/statechart.js'
import type {Header, TraceLine} from '../../../traces/trace.js'
import type {PageData} from '../../replay/page-html.js'
import {call} from '../call.js'
import {Panel} from './panel.js'
import {Phases} from './phases.js'
import {Playback} from './playback.js'
import {actOnKey, Player} from './player.js'
import {Sequence} from './sequence.js'
import {Timeline} from './timeline.js'
import {PARTIES, type Party} from './wording.js'

const RETRY_MS = 2000

const data = JSON.parse(document.querySelector('#data')!.textContent) as PageData
const diagrams = new Map(data.diagrams.map(diagram => [diagram.chart.name, diagram]))
const charts = new Map(data.diagrams.map(({chart}) => [chart.name, chart]))

let playback: Playback | undefined
let source: 'replay' | 'connecting' | 'live' | 'reconnecting' | 'ended' = data.trace ? 'replay' : 'connecting'

function Page() {
  // A narrow screen shows one party's card at a time.
  const [chosen, setChosen] = useState<Party>('c1')
  const {outcome, mode, tracks} = playback?.timeline ?? {}
  const status = data.trace || outcome === undefined ? source : outcome === 'done' ? 'finished' : inWords(outcome)
  return (
    <>
      <style>{data.diagramStyle}</style>
      <header class="masthead">
        <h1>secure-skyline</h1>
        <span class="status" role="status" data-status={status}>
          {status}
        </span>
        {mode && (
          <span class="mode">
            mode: <b>{mode}</b>
          </span>
        )}
        <span class="legend soft">
          {data.trace && <span>states that this trace never enters are left out</span>}
          <span class="dot">a server learns something</span>
          <span class="stack">runs a machine of its own</span>
        </span>
      </header>
      {playback && tracks && (
        <main class={tracks.size > 1 ? 'together' : 'alone'}>
          <Player playback={playback} />
          <div class="tabs parties">
            {[...tracks].map(([party, track]) => (
              <button key={party} class={party} aria-pressed={party === chosen} onClick={() => setChosen(party)}>
                {PARTIES[party].name}
                <small>{inWords(track.at(playback!.time)?.line.at(-1)?.state ?? 'startingUp')}</small>
              </button>
            ))}
          </div>
          {[...tracks.keys()].map(party => (
            <Panel key={party} party={party} isChosen={party === chosen} playback={playback!} diagrams={diagrams} />
          ))}
          <Sequence playback={playback} />
          <Phases playback={playback} />
        </main>
      )}
    </>
  )
}

const draw = () => render(<Page />, document.querySelector('#page')!)

/** A header, which only ever comes first, begins a new trace. */
function take(lines: readonly TraceLine[]): void {
  const isNew = 'format' in lines[0]!
  if (isNew) playback = new Playback(new Timeline(charts, lines[0] as Header), !data.trace, draw)
  playback!.timeline.append(lines.slice(Number(isNew)) as Exclude<TraceLine, Header>[])
  playback!.refresh()
}

async function follow(): Promise<void> {
  const outcome = await call<null, string>('/trace', null, {
    onInterim(lines) {
      source = 'live'
      take(JSON.parse(`[${lines.trimEnd().replaceAll('\n', ',')}]`) as TraceLine[])
    },
  })
  source = outcome?.fault ? 'reconnecting' : 'ended'
  if (source === 'ended') playback?.finish()
  else setTimeout(() => void follow(), RETRY_MS)
  draw()
}

addEventListener('keydown', event => playback && actOnKey(playback, event))
// Nothing moves while a button is down, or the click would end on something else than it began on.
addEventListener('pointerdown', ({button, target}) =>
  playback?.hold(button === 0 && !(target as Element).matches('input, select')),
)
for (const type of ['pointerup', 'pointercancel', 'blur']) addEventListener(type, () => playback?.hold(false))
if (data.trace) take(data.trace)
else void follow()
draw()
