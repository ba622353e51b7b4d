/** A trace, indexed as its lines arrive, so that any moment of it is found by binary search. Times are microseconds. */
import type {Header, MessagesEvent, StateEvent, Subject, TraceLine} from '../../../traces/trace.js'
import {Actors, stateOf, type Charts, type Frame} from './actors.js'
import {countUpTo} from './sorted.js'
import {ORDER, type Party} from './wording.js'

/** A change in what one party shows. */
export interface Step {
  readonly time: number
  readonly party: Party
  readonly line: readonly Frame[]
  readonly phase: Phase
}

/** One party's totals for the innermost state of a line that has not ended. */
export interface Phase {
  readonly machine: string
  readonly state: string
  readonly visits: {readonly time: number}[]
  time: number
  bytes: number
}

/** The messages of one kind within one state, as one of their two ends saw them. */
export interface Exchange {
  readonly time: number
  readonly party: Party
  readonly peer: Party
  readonly kind: string
  readonly during: Phase
  readonly sent: number
  readonly received: number
  readonly bytes: number
}

const newPhase = (machine: string, state: string): Phase => ({machine, state, visits: [], time: 0, bytes: 0})

class Track {
  readonly steps: Step[] = []
  /** Loading code and making keys, before the party's machine has a state. */
  readonly startUp: Phase = {...newPhase('', 'startingUp'), visits: [{time: 0}]}
  /** A server with no query in hand, or a party whose machine has ended. */
  readonly idle = newPhase('', 'betweenJobs')
  /** Those of its work. */
  readonly phases = new Map<string, Phase>()
  /** For each actor, the machine that it last ran as a child. */
  readonly lastChild = new Map<string, string>()
  clock = 0

  constructor(readonly actors: Actors) {}

  at(time: number): Step | undefined {
    return this.steps[countUpTo(this.steps, time) - 1]
  }
}

export class Timeline {
  readonly tracks: ReadonlyMap<Party, Track>
  readonly steps: Step[] = []
  readonly exchanges: Exchange[] = []
  readonly mode: string | undefined
  readonly #subjects: Subject[] = []

  constructor(
    readonly charts: Charts,
    {parties, mode}: Header,
  ) {
    this.mode = mode
    const recorded = ORDER.filter(party => parties.includes(party))
    this.tracks = new Map(recorded.map(party => [party, new Track(new Actors(charts))]))
  }

  /** The time of the last thing that happened. */
  get end(): number {
    return Math.max(...[...this.tracks.values()].map(({clock}) => clock))
  }

  /** The state in which the client has ended, or the owner if it never let the client begin. */
  get outcome(): string | undefined {
    const [client, owner] = (['client', 'owner'] as const).map(party => {
      const root = this.tracks.get(party)?.steps.at(-1)?.line[0]
      return root && stateOf(this.charts, root)?.final ? root.state : undefined
    })
    return client ?? (owner === 'done' ? undefined : owner)
  }

  /** Which part of a partitioned query a line works on. Only C1's manager knows partitions: to the others they are tasks. */
  taskOf(line: readonly Frame[]): string | undefined {
    const actor = line.at(-1)?.actor ?? ''
    const [, kind, number] = /\/dispatch\.(?:(partition|merge)\.)?(\d+)/.exec(actor) ?? []
    if (number) return `${kind ?? 'task'} ${number}`
    if (actor.includes('/lastMerge')) return 'last merge'
    const [, root, copy, work] = /^(c2|worker)(?:\.(\d+))?\/work\.(\d+)/.exec(actor) ?? []
    if (!work || (root === 'c2' && this.mode !== 'partitioned')) return undefined
    return copy ? `thread ${copy}, task ${work}` : `task ${work}`
  }

  append(lines: readonly Exclude<TraceLine, Header>[]): void {
    for (const line of lines) {
      if (!Array.isArray(line)) {
        this.#subjects.push(line)
        continue
      }
      const subject = this.#subjects[line[0]]!
      const track = this.tracks.get(subject.party)!
      track.clock += line[1]
      if (subject.type === 'state') this.#enter(track, subject, line as StateEvent)
      else this.#exchange(track, subject, line as MessagesEvent)
    }
    // Each party's lines are in order, but threads report a little apart.
    for (const list of [this.steps, this.exchanges]) list.sort((a, b) => a.time - b.time)
  }

  #enter(
    track: Track,
    {party, actor, machine, state, shards}: Subject & {type: 'state'},
    [, , rounds]: StateEvent,
  ): void {
    const frame = {actor, machine, state, rounds, shards}
    const line = track.actors.enter(frame)
    if (!line.includes(frame)) return
    const [last, inner] = [track.steps.at(-1), line.at(-1)!]
    if (line.length > 1) track.lastChild.set(line.at(-2)!.actor, inner.machine)

    const phase = this.#phaseOf(track, party, line)
    const left = last?.phase ?? track.startUp
    left.time += track.clock - (last?.time ?? 0)
    const step = {time: track.clock, party, line, phase}
    for (const list of [phase.visits, track.steps, this.steps]) list.push(step)
  }

  #phaseOf({phases, idle}: Track, party: Party, line: readonly Frame[]): Phase {
    const frame = line.findLast(frame => !stateOf(this.charts, frame)?.final)
    // A server's own machine only starts the children that do its work.
    if (!frame || (frame === line[0] && (party === 'c1' || party === 'c2'))) return idle
    const key = `${frame.machine}\n${frame.state}`
    return phases.get(key) ?? phases.set(key, newPhase(frame.machine, frame.state)).get(key)!
  }

  #exchange(track: Track, {party, peer, kind}: Subject & {type: 'messages'}, event: MessagesEvent): void {
    const [, , sent, sentBytes, received, receivedBytes] = event
    const [during, bytes] = [track.steps.at(-1)?.phase ?? track.startUp, sentBytes + receivedBytes]
    during.bytes += bytes
    if (peer === 'broker') return
    // Where both ends were recorded, the one on the left tells of it.
    if (this.tracks.has(peer) && ORDER.indexOf(peer) < ORDER.indexOf(party)) return
    this.exchanges.push({time: track.clock, party, peer, kind, during, sent, received, bytes})
  }
}
