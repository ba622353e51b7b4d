/** The controls: play, pause, step and scrub. On a live page, playing at the end follows what arrives. */
import {tag} from '../../../figures/markup.js'
import {find, onPick, show} from './dom.js'
import {countUpTo} from './sorted.js'
import type {Timeline} from './timeline.js'
import {clock, whole} from './wording.js'

const ICONS = {
  first: 'M3 3h2v10H3zM13 3v10L6 8z',
  back: 'M10.5 2.5L5 8l5.5 5.5l1.4-1.4L7.8 8l4.1-4.1z',
  play: 'M4.5 2.5v11L13.5 8z',
  pause: 'M4 3h3v10H4zM9 3h3v10H9z',
  next: 'M5.5 2.5L11 8l-5.5 5.5l-1.4-1.4L8.2 8L4.1 3.9z',
  last: 'M11 3h2v10h-2zM3 3v10l7-5z',
}

type Action = Exclude<keyof typeof ICONS, 'pause'>

const LABELS: Record<Action, string> = {
  first: 'First step',
  back: 'Step back',
  play: 'Play',
  next: 'Step forward',
  last: 'Last step',
}
const KEYS = new Map<string, Action>([
  ['Home', 'first'],
  ['ArrowLeft', 'back'],
  [' ', 'play'],
  ['ArrowRight', 'next'],
  ['End', 'last'],
])

/** In steps a second. 0 stands for the pace at which it happened. */
const SPEEDS = [1, 3, 10, 100, 0]

const icon = (name: keyof typeof ICONS) => tag('svg', {viewBox: '0 0 16 16'}, tag('path', {d: ICONS[name]}))

/** Told the present time, that of the next step, and whether the reader chose this moment or it came by itself. */
type OnMove = (time: number, until: number, isAsked: boolean) => void

export class Player {
  readonly element = document.createElement('div')
  readonly #timeline: Timeline
  readonly #onMove: OnMove
  readonly #slider: HTMLInputElement
  /** Steps up to this time have happened. A time, unlike a step's number, stays put while lines arrive. */
  #time = 0
  #isLive: boolean
  #mode: 'paused' | 'playing' | 'following'
  /** The fraction of a step that earlier frames have played, and when the last one was. */
  #owed = 0
  #playedAt = 0
  #isDue = false
  #isHeld = false

  constructor(timeline: Timeline, isLive: boolean, onMove: OnMove) {
    this.#timeline = timeline
    this.#isLive = isLive
    this.#mode = isLive ? 'following' : 'paused'
    this.#onMove = onMove
    this.element.className = 'card player'
    const buttons = Object.entries(LABELS).map(([action, label]) =>
      tag('button', {'data-action': action, 'aria-label': label, title: label}, icon(action as Action)),
    )
    const speeds = SPEEDS.map(speed =>
      tag(
        'option',
        {value: speed, selected: speed === 3 ? '' : undefined},
        speed ? `${speed} ${speed > 1 ? 'steps' : 'step'}/s` : 'real time',
      ),
    )
    show(
      this.element,
      tag('span', {class: 'buttons'}, buttons),
      tag('input', {type: 'range', min: 0, 'aria-label': 'Step'}),
      tag('output', {'aria-live': 'off'}),
      tag('select', {'aria-label': 'Speed'}, speeds),
    )
    this.#slider = this.element.querySelector('input')!
    this.#slider.addEventListener('input', () => this.goToStep(this.#slider.valueAsNumber))
    onPick(this.element, 'action', action => this.#act(action as Action))
  }

  press(event: KeyboardEvent): void {
    const action = KEYS.get(event.key)
    const isTaken = (event.target as Element).matches(event.key === ' ' ? 'button, select, [role=button]' : 'select')
    if (!action || isTaken || event.altKey || event.ctrlKey || event.metaKey) return
    event.preventDefault()
    this.#act(action)
  }

  /** Nothing moves while a button is down, or the click would end on something else than it began on. */
  hold({target, button}: PointerEvent): void {
    this.#isHeld = button === 0 && !(target as Element).matches('input, select')
  }

  release(): void {
    this.#isHeld = false
    this.#playedAt = performance.now()
    this.refresh()
  }

  seek(time: number): void {
    this.#mode = 'paused'
    this.#time = time
    this.refresh()
  }

  /** Step 0 is before anything has happened. */
  goToStep(step: number): void {
    this.seek(this.#timeOf(step))
  }

  /** Nothing more will arrive. */
  finish(): void {
    this.#isLive = false
    if (this.#mode === 'following') this.seek(this.#timeline.end)
  }

  /** Draws once in the next frame, however often it is asked to. */
  refresh(): void {
    if (this.#isDue) return
    this.#isDue = true
    requestAnimationFrame(() => {
      this.#isDue = false
      if (this.#isHeld) return
      if (this.#mode === 'playing') this.#play()
      if (this.#mode === 'following') this.#time = this.#timeline.end
      this.#draw()
    })
  }

  get #step(): number {
    return countUpTo(this.#timeline.steps, this.#time)
  }

  #timeOf(step: number): number {
    const {steps} = this.#timeline
    return steps[Math.min(step, steps.length) - 1]?.time ?? 0
  }

  #act(action: Action): void {
    const {steps} = this.#timeline
    if (action === 'first') this.goToStep(0)
    // Steps of the same microsecond are taken together.
    else if (action === 'back') this.goToStep(countUpTo(steps, this.#timeOf(this.#step) - 1))
    else if (action === 'next') this.goToStep(this.#step + 1)
    else if (action === 'last') this.#reachEnd()
    else if (this.#mode !== 'paused') this.#mode = 'paused'
    else {
      if (this.#step === steps.length && !this.#isLive) this.#time = 0
      this.#mode = 'playing'
      this.#playedAt = performance.now()
      this.#owed = 1
    }
    this.refresh()
  }

  #reachEnd(): void {
    this.#time = this.#timeline.end
    this.#mode = this.#isLive ? 'following' : 'paused'
  }

  #play(): void {
    const now = performance.now()
    // A hidden tab gets no frames, and should come back where it was.
    const seconds = Math.min(now - this.#playedAt, 500) / 1000
    this.#playedAt = now
    const speed = Number(this.element.querySelector('select')!.value)
    if (speed === 0) this.#time += seconds * 1e6
    this.#owed += seconds * speed
    if (this.#owed >= 1) this.#time = this.#timeOf(this.#step + Math.floor(this.#owed))
    this.#owed %= 1
    if (this.#step === this.#timeline.steps.length) this.#reachEnd()
    else this.refresh()
  }

  #draw(): void {
    const [{steps}, step] = [this.#timeline, this.#step]
    this.#slider.max = String(steps.length)
    this.#slider.valueAsNumber = step
    const play = find(this.element, '[data-action=play]')
    play.title = play.ariaLabel = this.#mode === 'paused' ? 'Play' : 'Pause'
    show(play, icon(this.#mode === 'paused' ? 'play' : 'pause'))
    show(
      find(this.element, 'output'),
      tag('b', {}, clock(this.#time)),
      ` step ${whole(step)} of ${whole(steps.length)}`,
    )
    this.#onMove(this.#time, steps[step]?.time ?? Infinity, this.#mode === 'paused')
  }
}
