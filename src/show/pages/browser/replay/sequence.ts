/** The message sequence around the present moment. Only the rows in view exist, however long the trace is. */
import {tag, type Content} from '../../../figures/markup.js'
import {inWords} from '../../../statecharts/statechart.js'
import {find, onPick, show} from './dom.js'
import {countUpTo} from './sorted.js'
import type {Exchange, Timeline} from './timeline.js'
import {clock, ORDER, PARTIES, size, whole} from './wording.js'

const [ROWS, ROWS_AHEAD] = [16, 4]

export class Sequence {
  readonly element = document.createElement('section')
  readonly #timeline: Timeline

  constructor(timeline: Timeline, seek: (time: number) => void) {
    this.#timeline = timeline
    this.element.className = 'card sequence'
    show(
      this.element,
      tag('header', {}, tag('h2', {}, 'Messages'), tag('span', {class: 'soft'}, 'summed by state and kind')),
      tag(
        'div',
        {class: 'lanes'},
        ORDER.map(party => tag('span', {class: party}, tag('b', {}, PARTIES[party].name))),
      ),
      tag('div', {class: 'rows'}),
    )
    onPick(this.element, 'time', time => seek(Number(time)))
  }

  /** @param until the start of the next step: what is sent before it belongs to this one */
  moveTo(time: number, until: number): void {
    const {exchanges, tracks} = this.#timeline
    const past = countUpTo(exchanges, until - 1)
    const first = Math.max(0, Math.min(past + ROWS_AHEAD, exchanges.length) - ROWS)
    const rows = exchanges.slice(first, first + ROWS).map(exchange => {
      const track = tracks.get(exchange.party)!
      const isNow = track.at(exchange.time) === track.at(time)
      return rowOf(exchange, isNow ? 'now' : exchange.time < until ? 'past' : 'ahead')
    })
    show(find(this.element, '.rows'), rows)
  }
}

function rowOf({time, party, peer, kind, during, sent, received, bytes}: Exchange, when: string): Content {
  const [own, other] = [ORDER.indexOf(party), ORDER.indexOf(peer)]
  const [rightward, leftward] = own < other ? [sent, received] : [received, sent]
  const count = sent + received
  const label = `${kind}${count > 1 ? ` ×${whole(count)}` : ''}`
  const heads = `${rightward > 0 ? ' rightward' : ''}${leftward > 0 ? ' leftward' : ''}`
  const sender = sent > 0 && received > 0 ? 'both' : sent > 0 ? party : peer
  const title = `${PARTIES[party].name} sent ${whole(sent)} to ${PARTIES[peer].name}, and received ${whole(received)}`
  return tag(
    'button',
    {class: `row ${when}`, 'data-time': String(time), title},
    tag('span', {class: 'when'}, tag('span', {}, inWords(during.state)), tag('small', {}, clock(time))),
    tag(
      'span',
      {class: `flight from${Math.min(own, other)} to${Math.max(own, other)} ${sender}${heads}`},
      tag('span', {}, label, tag('small', {}, ` · ${size(bytes)}`)),
    ),
  )
}
