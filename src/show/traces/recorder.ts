/**
 * Writes what the parties report as a trace. A round has about a hundred small exchanges, so the messages of one kind
 * within one state become one line. Each field is copied by name: nothing else of an observation can reach a trace.
 */
import type {Role} from '../../trust/access/card.js'
import {now, type MessageSeen, type Observation, type StateChange} from '../../parties/observation.js'
import {FORMAT, VERSION, type Recording, type Subject, type TraceLine} from './trace.js'

/** How far a live page, or the file of a process that is killed, may lag behind. */
const FLUSH_MS = 200

/** A state that lasts longer than this has its messages told in parts. */
const TALLY_MS = 2000

/** A server names new actors for every query. Past this many, subjects are forgotten, and declared anew when needed. */
const MAX_REMEMBERED = 20_000

interface Tally {
  readonly first: MessageSeen
  readonly sent: [messages: number, bytes: number]
  readonly received: [messages: number, bytes: number]
}

export class Recorder {
  readonly #write: (lines: string) => void
  readonly #start = now()
  readonly #numbers = new Map<string, number>()
  readonly #states = new Map<string, string>()
  readonly #clocks = new Map<Role, number>()
  readonly #tallies = new Map<string, Tally>()
  #subjects = 0
  #pending = ''
  #timer: NodeJS.Timeout | undefined

  /** @param write takes whole lines */
  constructor({parties, mode}: Recording, write: (lines: string) => void) {
    this.#write = write
    this.#add({format: FORMAT, version: VERSION, parties: [...parties], mode})
  }

  observe(observation: Observation): void {
    if (observation.type === 'state') this.#enter(observation)
    else this.#count(observation)
    this.#flushSoon()
  }

  /** Writes all that it holds. */
  flush(): void {
    this.#flushUpTo(Infinity)
  }

  #flushSoon(): void {
    this.#timer ??= setTimeout(() => this.#flushUpTo(now() - TALLY_MS), FLUSH_MS).unref()
  }

  #flushUpTo(time: number): void {
    clearTimeout(this.#timer)
    this.#timer = undefined
    this.#settle(first => first.time <= time)
    if (this.#tallies.size > 0) this.#flushSoon()
    const lines = this.#pending
    this.#pending = ''
    if (lines) this.#write(lines)
  }

  #enter({party, time, actor, machine, state, counts: {rounds, shards = 1}}: StateChange): void {
    // A machine also reports when only a count changes.
    if (this.#states.get(actor) === state) return
    this.#states.set(actor, state)
    this.#settle(first => first.party === party)
    const start = this.#startOf({type: 'state', party, actor, machine, state, ...(shards > 1 && {shards})}, time)
    this.#add(rounds === undefined ? start : [...start, rounds])
  }

  #count(message: MessageSeen): void {
    const key = `${message.party} ${message.peer} ${message.kind}`
    let tally = this.#tallies.get(key)
    if (!tally) this.#tallies.set(key, (tally = {first: message, sent: [0, 0], received: [0, 0]}))
    tally[message.direction][0]++
    tally[message.direction][1] += message.bytes
  }

  #settle(isDue: (first: MessageSeen) => boolean): void {
    for (const [key, {first, sent, received}] of this.#tallies) {
      if (!isDue(first)) continue
      const {party, peer, kind, time} = first
      this.#tallies.delete(key)
      this.#add([...this.#startOf({type: 'messages', party, peer, kind}, time), ...sent, ...received])
    }
  }

  #startOf(subject: Subject, time: number): [subject: number, microseconds: number] {
    const clock = this.#clocks.get(subject.party) ?? 0
    const elapsed = Math.max(0, Math.round((time - this.#start) * 1000) - clock)
    this.#clocks.set(subject.party, clock + elapsed)
    return [this.#numberOf(subject), elapsed]
  }

  #numberOf(subject: Subject): number {
    const key = JSON.stringify(subject)
    const known = this.#numbers.get(key)
    if (known !== undefined) return known
    if (this.#numbers.size >= MAX_REMEMBERED) for (const memory of [this.#numbers, this.#states]) memory.clear()
    this.#add(subject)
    this.#numbers.set(key, this.#subjects)
    return this.#subjects++
  }

  #add(line: TraceLine): void {
    this.#pending += `${JSON.stringify(line)}\n`
  }
}
