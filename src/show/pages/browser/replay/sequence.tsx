/** The message sequence around the present moment. Only the rows in view exist, however long the trace is. */
import {inWords} from '../../../statecharts/statechart.js'
import type {Playback} from './playback.js'
import {countUpTo} from './sorted.js'
import type {Exchange} from './timeline.js'
import {clock, ORDER, PARTIES, size, whole} from './wording.js'

const [ROWS, ROWS_AHEAD] = [16, 4]

export function Sequence({playback}: {playback: Playback}) {
  const {exchanges, tracks, steps} = playback.timeline
  // What is sent before the next step belongs to this one.
  const until = steps[playback.step]?.time ?? Infinity
  const first = Math.max(0, Math.min(countUpTo(exchanges, until - 1) + ROWS_AHEAD, exchanges.length) - ROWS)
  return (
    <section class="card sequence">
      <header>
        <h2>Messages</h2>
        <span class="soft">summed by state and kind</span>
      </header>
      <div class="lanes">
        {ORDER.map(party => (
          <span key={party} class={party}>
            <b>{PARTIES[party].name}</b>
          </span>
        ))}
      </div>
      <div class="rows">
        {exchanges.slice(first, first + ROWS).map((exchange, place) => {
          const track = tracks.get(exchange.party)!
          const isNow = track.at(exchange.time) === track.at(playback.time)
          const when = isNow ? 'now' : exchange.time < until ? 'past' : 'ahead'
          return <Row key={place} {...exchange} when={when} onClick={() => playback.seek(exchange.time)} />
        })}
      </div>
    </section>
  )
}

function Row(row: Exchange & {when: string; onClick: () => void}) {
  const {party, peer, sent, received} = row
  const [own, other] = [ORDER.indexOf(party), ORDER.indexOf(peer)]
  const [rightward, leftward] = own < other ? [sent, received] : [received, sent]
  const heads = `${rightward > 0 ? ' rightward' : ''}${leftward > 0 ? ' leftward' : ''}`
  const sender = sent > 0 && received > 0 ? 'both' : sent > 0 ? party : peer
  const title = `${PARTIES[party].name} sent ${whole(sent)} to ${PARTIES[peer].name}, and received ${whole(received)}`
  return (
    <button class={`row ${row.when}`} title={title} onClick={row.onClick}>
      <span class="when">
        <span>{inWords(row.during.state)}</span>
        <small>{clock(row.time)}</small>
      </span>
      <span class={`flight from${Math.min(own, other)} to${Math.max(own, other)} ${sender}${heads}`}>
        <span>
          {row.kind}
          {sent + received > 1 && ` ×${whole(sent + received)}`}
          <small> · {size(row.bytes)}</small>
        </span>
      </span>
    </button>
  )
}
