/** The moment of a trace that the page shows, and how it moves. On a live page, playing at the end follows what arrives. */
import {countUpTo} from './sorted.js'
import type {Timeline} from './timeline.js'

export class Playback {
  /** Steps up to this time have happened. A time, unlike a step's number, stays put while lines arrive. */
  time = 0
  /** In steps a second. 0 stands for the pace at which it happened. */
  speed = 3
  /** Counts the reader's own moves. What the reader has chosen to look at lasts until the next. */
  moves = 0
  readonly #draw: () => void
  #isLive: boolean
  #mode: 'paused' | 'playing' | 'following'
  /** The fraction of a step that earlier frames have played, and when the last one was. */
  #owed = 0
  #playedAt = 0
  #isDue = false
  #isHeld = false

  constructor(
    readonly timeline: Timeline,
    isLive: boolean,
    draw: () => void,
  ) {
    this.#isLive = isLive
    this.#mode = isLive ? 'following' : 'paused'
    this.#draw = draw
  }

  /** Step 0 is before anything has happened. */
  get step(): number {
    return countUpTo(this.timeline.steps, this.time)
  }

  get isPlaying(): boolean {
    return this.#mode === 'playing' || (this.#mode === 'following' && this.#expectsMore)
  }

  seek(time: number, mode: 'paused' | 'playing' | 'following' = 'paused'): void {
    this.time = time
    this.#mode = mode
    this.moves++
    this.refresh()
  }

  goToStep(step: number): void {
    this.seek(this.#timeOf(step))
  }

  /** Steps of the same microsecond are taken together. */
  stepBack(): void {
    this.goToStep(countUpTo(this.timeline.steps, this.#timeOf(this.step) - 1))
  }

  goToEnd(): void {
    this.seek(this.timeline.end, this.#isLive ? 'following' : 'paused')
  }

  playOrPause(): void {
    ;[this.#playedAt, this.#owed] = [performance.now(), 1]
    const isOver = this.step === this.timeline.steps.length && !this.#expectsMore
    if (this.isPlaying) this.seek(this.time)
    else this.seek(isOver ? 0 : this.time, 'playing')
  }

  hold(isHeld: boolean): void {
    this.#isHeld = isHeld
    this.#playedAt = performance.now()
    this.refresh()
  }

  /** Nothing more will arrive. */
  finish(): void {
    this.#isLive = false
  }

  /** Draws once in the next frame, however often it is asked to. */
  refresh(): void {
    if (this.#isDue) return
    this.#isDue = true
    requestAnimationFrame(() => {
      this.#isDue = false
      if (this.#isHeld) return
      if (this.#mode === 'playing') this.#play()
      if (this.#mode === 'following') this.time = this.timeline.end
      this.#draw()
    })
  }

  get #expectsMore(): boolean {
    return this.#isLive && this.timeline.outcome === undefined
  }

  #timeOf(step: number): number {
    const {steps} = this.timeline
    return steps[Math.min(step, steps.length) - 1]?.time ?? 0
  }

  #play(): void {
    const now = performance.now()
    // A hidden tab gets no frames, and should come back where it was.
    const seconds = Math.min(now - this.#playedAt, 500) / 1000
    this.#playedAt = now
    if (this.speed === 0) this.time += seconds * 1e6
    this.#owed += seconds * this.speed
    if (this.#owed >= 1) this.time = this.#timeOf(this.step + Math.floor(this.#owed))
    this.#owed %= 1
    if (this.step === this.timeline.steps.length) this.#mode = 'following'
    else this.refresh()
  }
}
