/**
 * How many bytes a channel may have on their way: enough to fill the link, and few enough not to pile up at the broker.
 *
 * The sender marks its data, and times the echo of each mark. The window grows while echoes come back promptly, and
 * shrinks while they wait in a queue. All the channels of a connection wait in the same queue, so together they keep it
 * short, on any link and whether or not they know of each other.
 */
import {FIRST_SHARE, LEAST_IN_FLIGHT, MARKS_IN_A_WINDOW, MAX_ROUND_TRIP_MS, MOST_UNMARKED, QUEUE_MS} from './limits.js'
import {Violation} from './records.js'

interface Mark {
  /** Of data since the mark before. */
  bytes: number
  time: number
  /** Whether more than half of the window was in use. One that is never filled has not earned more. */
  crowded: boolean
}

export class CongestionWindow {
  readonly #marks: Mark[] = []
  #size: number
  /** The peer's own bound, which is this channel's share of all that the broker may hold for it. */
  #share = FIRST_SHARE
  #inFlight = 0
  #unmarked = 0
  #roundTrip = MAX_ROUND_TRIP_MS
  #lastEcho = -Infinity

  constructor(
    size: number,
    private readonly now = () => performance.now(),
  ) {
    this.#size = size
  }

  get room(): number {
    return this.#limit - this.#inFlight
  }

  set share(bytes: number) {
    this.#share = Math.max(bytes, LEAST_IN_FLIGHT)
  }

  /** Counts data that is leaving, and returns whether a mark must follow it. */
  spend(bytes: number): boolean {
    this.#inFlight += bytes
    this.#unmarked += bytes
    // A conversation starts with a short message, whose echo shows the round trip before there is any queue.
    const isFirst = this.#lastEcho < 0 && this.#marks.length === 0
    const isDue =
      isFirst || this.room <= 0 || this.#unmarked >= Math.min(this.#limit / MARKS_IN_A_WINDOW, MOST_UNMARKED)
    if (!isDue || this.#unmarked === 0) return false
    this.#marks.push({bytes: this.#unmarked, time: this.now(), crowded: 2 * this.#inFlight > this.#size})
    this.#unmarked = 0
    return true
  }

  takeEcho(): void {
    const mark = this.#marks.shift()
    if (!mark) throw new Violation('a false acknowledgement')
    const now = this.now()
    const delay = now - mark.time
    this.#roundTrip = Math.min(this.#roundTrip, delay)
    const allowed = this.#roundTrip + QUEUE_MS
    // Echoes that are late but come in a rush were held up by a busy thread, and not by the link.
    const isRush = mark.bytes * allowed > this.#size * (now - this.#lastEcho)
    if (delay <= allowed && mark.crowded) this.#size += Math.max(0, Math.min(mark.bytes, this.#share - this.#size))
    else if (delay > allowed && !isRush) this.#size = Math.max(this.#size - (mark.bytes >> 1), LEAST_IN_FLIGHT)
    this.#inFlight -= mark.bytes
    this.#lastEcho = now
  }

  get #limit(): number {
    return Math.min(this.#size, this.#share)
  }
}
