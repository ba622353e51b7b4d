/** Time and bytes in each phase, for one party at a time. */
import {tag, type Content} from '../../../figures/markup.js'
import {inWords} from '../../../statecharts/statechart.js'
import {find, onPick, show} from './dom.js'
import {countUpTo} from './sorted.js'
import type {Phase, Timeline} from './timeline.js'
import {duration, PARTIES, size, whole, type Party} from './wording.js'

/** The machines have fewer states than this. A made-up trace may have any number. */
const MAX_ROWS = 200

export class Phases {
  readonly element = document.createElement('section')
  readonly #timeline: Timeline
  #party: Party
  #phases: Phase[] = []
  #time = 0

  constructor(timeline: Timeline, seek: (time: number) => void) {
    this.#timeline = timeline
    this.#party = timeline.tracks.has('c1') ? 'c1' : [...timeline.tracks.keys()][0]!
    this.element.className = 'card phases'
    const tabs = [...timeline.tracks.keys()].map(party =>
      tag('button', {class: party, 'data-party': party}, PARTIES[party].name),
    )
    show(
      this.element,
      tag('header', {}, tag('h2', {}, 'Time and bytes by phase'), tag('span', {class: 'tabs'}, tabs)),
      tag('table'),
    )
    onPick(this.element, 'party', party => {
      this.#party = party as Party
      this.moveTo(this.#time)
    })
    onPick(this.element, 'phase', index => {
      const {visits} = this.#phases[Number(index)]!
      seek((visits[countUpTo(visits, this.#time)] ?? visits[0]!).time)
    })
  }

  moveTo(time: number): void {
    this.#time = time
    const track = this.#timeline.tracks.get(this.#party)!
    this.#phases = [...track.phases.values()].filter(({time, bytes}) => time + bytes > 0).slice(0, MAX_ROWS)
    for (const tab of this.element.querySelectorAll<HTMLElement>('[data-party]')) {
      tab.ariaPressed = String(tab.dataset['party'] === this.#party)
    }
    const table = find(this.element, 'table')
    table.className = this.#party
    show(table, tableOf(this.#phases))

    table.querySelector('.now')?.classList.remove('now')
    const index = this.#phases.findIndex(phase => phase === (track.at(time)?.phase ?? track.startUp))
    table.querySelector(`[data-phase="${index}"]`)?.classList.add('now')
  }
}

function tableOf(phases: readonly Phase[]): Content {
  const column = (key: 'time' | 'bytes', format: (amount: number) => string) => {
    const amounts = phases.map(phase => phase[key])
    const most = Math.max(1, ...amounts)
    const bar = (amount: number) =>
      tag('svg', {}, tag('rect', {width: `${((100 * amount) / most).toFixed(1)}%`, height: '100%', rx: 2}))
    return {
      cells: (amount: number) => [tag('td', {}, amount > 0 && format(amount)), tag('td', {class: 'bar'}, bar(amount))],
      total: [tag('td', {}, format(amounts.reduce((sum, amount) => sum + amount, 0))), tag('td', {class: 'bar'})],
    }
  }
  const [time, bytes] = [column('time', duration), column('bytes', size)]
  const rows = phases.map((phase, index) =>
    tag(
      'tr',
      {'data-phase': index},
      tag(
        'th',
        {},
        tag(
          'button',
          {'data-key': `${phase.machine} ${phase.state}`, title: 'Go to its next visit'},
          inWords(phase.state),
        ),
        ' ',
        tag('small', {}, phase.machine),
      ),
      tag('td', {class: 'visits'}, whole(phase.visits.length)),
      time.cells(phase.time),
      bytes.cells(phase.bytes),
    ),
  )
  const titles = ['time', 'bytes'].map(title => [tag('td', {}, title), tag('td', {class: 'bar'})])
  return [
    tag('thead', {}, tag('tr', {}, tag('th', {}, 'state'), tag('td', {class: 'visits'}, 'visits'), titles)),
    tag('tbody', {}, rows),
    tag(
      'tfoot',
      {},
      tag('tr', {}, tag('th', {}, 'whole trace'), tag('td', {class: 'visits'}), time.total, bytes.total),
    ),
  ]
}
