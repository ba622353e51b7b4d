/** One server's audit log in the owner's hands, and the check of its chain. */
import {dayOf, hashOfLine, hashOfLines, type Head, type Link} from './entries.js'
import {isSignedBy} from '../../base/document.js'
import type {Wire} from '../../net/channel/wire.js'
import type {Grant} from '../access/grant.js'
import {entryIn} from './chain.js'
import {AUDIT_HEAD, AUDIT_PAGE, AUDIT_REQUEST} from './messages.js'
import {spendingIn, type Spending} from './tally.js'

export type Entry = NonNullable<ReturnType<typeof entryIn>>

/** A sign that an entry of that day was changed or removed. */
export interface Fault {
  readonly day: string
  readonly text: string
}

interface Line extends Link {
  /** From 1, in its day's file. */
  readonly number: number
  readonly entry: Entry | undefined
  /** Unreadable and without an end: a write that a crash cut short, or that is under way. */
  readonly isTorn: boolean
}

/** What each of this owner's grants has spent, by that server's count. It fetches the head alone. */
export async function fetchSpending(server: Wire): Promise<(grant: Grant) => Spending> {
  const {head} = await FetchedLog.fetch(server, '9999-12-31')
  return grant => spendingIn(head.tally, grant, new Date().toISOString())
}

export class FetchedLog {
  readonly entries: readonly Entry[]
  readonly #days: ReadonlyMap<string, readonly Line[]>
  readonly #lines: readonly Line[]
  readonly #byHash: ReadonlyMap<string, Line>

  private constructor(
    readonly head: Head,
    days: ReadonlyMap<string, readonly Line[]>,
  ) {
    this.#days = days
    this.#lines = [...days.values()].flat()
    this.#byHash = new Map(this.#lines.toReversed().map(line => [line.hash, line]))
    this.entries = this.#lines.flatMap(({entry}) => entry ?? [])
  }

  static async fetch(server: Wire, since?: string): Promise<FetchedLog> {
    await AUDIT_REQUEST.send(server, {type: 'audit', since})
    const head = await AUDIT_HEAD.receive(server)
    const days = new Map<string, Line[]>()
    for (let page; (page = await AUDIT_PAGE.receive(server));) {
      const {day} = page
      const lines = days.get(day) ?? []
      days.set(day, lines)
      for (const text of page.lines) {
        const entry = entryIn(text)
        const isTorn = !entry && !text.endsWith('\n')
        lines.push({day, hash: hashOfLine(text), number: lines.length + 1, entry, isTorn})
      }
    }
    return new FetchedLog(head, days)
  }

  /** Lines that are no entry. */
  get unreadable(): number {
    return this.#lines.length - this.entries.length
  }

  /** The last day of which it names an entry that was archived, or '' if it names none. */
  get archivedThrough(): string {
    const named = this.entries.map(({chained}) => chained?.previous?.day).concat(this.head.last?.day)
    return named.reduce<string>((last, day = '') => (this.#isArchived(day) && day > last ? day : last), '')
  }

  /** Whether it has that entry, or has archived its day. */
  accountsFor({day, hash}: Link): boolean {
    return this.#byHash.get(hash)?.day === day || day <= this.archivedThrough
  }

  /** @param key the server's identity key */
  faults(key: string): Fault[] {
    const faults: Fault[] = []
    const covered = new Set<Line>()
    const chained = new Set(this.#lines.filter(({entry}) => entry?.chained && isSignedBy(key, entry.chained)))
    const [first] = chained
    const beforeChain = new Set(this.#lines.slice(0, first && this.#lines.indexOf(first)))
    const at = ({day, number}: Line) => `line ${number} of ${day}`

    for (const line of chained) {
      const {event, time, previous} = line.entry!.chained!
      const fault = (text: string, day = line.day) => faults.push({day, text})
      if (this.#byHash.get(line.hash) !== line) fault(`${at(line)} repeats an earlier line`)
      else if (dayOf(time) !== line.day) fault(`${at(line)} belongs to another day`)
      if (previous && !this.#isArchived(previous.day)) {
        const before = this.#byHash.get(previous.hash)
        if (!before) fault(`the entry before ${at(line)} was changed or removed`, previous.day)
        else if (before.day === line.day && before.number > line.number) fault(`${at(line)} is out of order`)
      }
      if (event.type === 'headLost') fault(`its head was lost before ${at(line)}, and perhaps entries with it`)
      if (event.type === 'cover' && !this.#isArchived(event.day)) {
        const lines = this.#days.get(event.day)?.slice(event.from - 1, event.to) ?? []
        // A server covers what it finds on its disk, so its word holds only for version 1 and for one torn line.
        const mayCover = (it: Line) => (it.entry ? !it.entry.chained && beforeChain.has(it) : lines.length === 1)
        for (const each of lines.filter(mayCover)) covered.add(each)
        if (hashOfLines(lines.map(({hash}) => hash)) !== event.hash) {
          fault(`a line from ${event.from} to ${event.to} of ${event.day} was changed or removed`, event.day)
        }
      }
    }
    for (const line of this.#lines) {
      if (chained.has(line) || covered.has(line) || line.isTorn) continue
      faults.push({day: line.day, text: `${at(line)} is not as the server signed it`})
    }
    const {last} = this.head
    if (last && !this.#byHash.has(last.hash) && !this.#isArchived(last.day)) {
      faults.push({day: last.day, text: `its last entry, of ${last.day}, was changed or removed`})
    }
    return faults
  }

  /** Only the earliest whole days may go, and today is not whole. */
  #isArchived(day: string): boolean {
    return day < (this.#lines[0]?.day ?? dayOf(new Date().toISOString()))
  }
}
