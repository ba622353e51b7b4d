/**
 * A server's audit log on disk: a file of JSON lines for each UTC day, and a head beside their folder. One flushed write
 * both records a query and charges it. The head follows a moment later, so after a crash it may lag.
 */
import {
  chainedEntryShape,
  dayOf,
  hashOfLine,
  hashOfLines,
  headShape,
  auditEntryShape,
  type AuditEvent,
  type ChainedEntry,
  type Head,
  type Link,
  type Tally,
} from './entries.js'
import {decode, isSignedBy} from '../../base/document.js'
import type {Enrolment} from '../homes/enrolment.js'
import {save, type Home} from '../homes/home.js'
import {Mutex} from '../../base/mutex.js'
import {adoptHead, countEvent} from './tally.js'

export const fileOf = (folder: string, day: string) => `${folder}/${day}.jsonl`

export async function daysIn(home: Home, folder: string): Promise<string[]> {
  return (await home.list(folder)).flatMap(name => /^(\d{4}-\d\d-\d\d)\.jsonl$/.exec(name)?.[1] ?? []).sort()
}

/** The entry on a line of any version. Its signature is not checked. */
export function entryIn(line: string): (Pick<ChainedEntry, 'time' | 'event'> & {chained?: ChainedEntry}) | undefined {
  const chained = decode(chainedEntryShape, Buffer.from(line))
  if (chained) return {time: chained.time, event: chained.event, chained}
  const unchained = decode(auditEntryShape, Buffer.from(line))
  if (!unchained) return undefined
  const {time, client, name, grant, table, tableVersion, mode, outcome, unlisted} = unchained
  return {time, event: {type: 'query', client, name, grant, table, tableVersion, mode, outcome, unlisted}}
}

/** Its caller runs one `append` at a time, and opens it afresh after one that failed. */
export class AuditChain {
  readonly #server: Pick<Enrolment, 'home' | 'keyring'>
  readonly #folder: string
  readonly #headWrites = new Mutex()
  #last: Link | undefined
  #saved: Link | undefined
  #tally: Tally

  private constructor(server: Pick<Enrolment, 'home' | 'keyring'>, folder: string, day: string) {
    this.#server = server
    this.#folder = folder
    this.#tally = {day, used: {}, unattributed: 0, serial: 0}
  }

  static async open(server: Pick<Enrolment, 'home' | 'keyring'>, folder: string): Promise<AuditChain> {
    const time = new Date().toISOString()
    const chain = new AuditChain(server, folder, dayOf(time))
    await chain.#recover(time)
    return chain
  }

  get head(): Head {
    const body = {format: 'skyline/audit-head', version: 3, last: this.#last} as const
    return this.#server.keyring.sign({...body, tally: structuredClone(this.#tally)})
  }

  get tally(): Readonly<Tally> {
    return this.#tally
  }

  /** @param prefix ends a line that a crash tore, in the same write as the entry that says so */
  async append(events: readonly AuditEvent[], time: string, prefix = ''): Promise<void> {
    const {home, keyring} = this.#server
    const day = dayOf(time)
    let previous = this.#last
    const lines = events.map(event => {
      const entry = keyring.sign({format: 'skyline/audit-entry', version: 3, time, event, previous})
      const line = `${JSON.stringify(entry satisfies ChainedEntry)}\n`
      previous = {day, hash: hashOfLine(line)}
      return line
    })
    await home.append(fileOf(this.#folder, day), prefix + lines.join(''))
    this.#last = previous
    if (day !== this.#tally.day) this.#tally = {...this.#tally, day, used: {}, unattributed: 0}
    for (const event of events) countEvent(this.#tally, event, day)
    // A head that cannot be written lags, as after a crash, and the next entry tries again.
    this.#headWrites.take(() => this.#saveHead()).catch(() => undefined)
  }

  settled(): Promise<unknown> {
    return this.#headWrites.settled()
  }

  async #saveHead(): Promise<void> {
    const {head} = this
    if (this.#saved && this.#saved === head.last) return
    await save(this.#server.home, this.#headFile, head)
    this.#saved = head.last
  }

  get #headFile(): string {
    return `${this.#folder}-head.json`
  }

  /** Goes on from the head, not from the last line, so that entries removed from the end leave a gap that shows. */
  async #recover(time: string): Promise<void> {
    const {home, keyring} = this.#server
    const isOwn = (signed: {signature: string}) => isSignedBy(keyring.card.identityKey, signed)
    const today = dayOf(time)
    const stored = decode(headShape, (await home.read(this.#headFile)) ?? new Uint8Array())
    const head = stored && isOwn(stored) ? stored : undefined
    const from = head?.last?.day ?? ''
    const covers: AuditEvent[] = []
    let torn: {cover: AuditEvent[]} | undefined
    let unreadable = 0
    // Any whole line that is not of version 1 may be a chained entry, however it reads now.
    let hadChain = false
    this.#last = head?.last

    for (const day of (await daysIn(home, this.#folder)).filter(day => day >= from || day === today)) {
      const hashes: string[] = []
      const ofVersion1: {from: number; to: number}[] = []
      for await (const line of home.lines(fileOf(this.#folder, day))) {
        const [entry, hash] = [entryIn(line), hashOfLine(line)]
        const to = hashes.push(hash)
        if (entry) countEvent(this.#tally, entry.event, day)
        const follows = entry?.chained && (!head || entry.chained.previous?.hash === this.#last?.hash)
        if (follows && isOwn(entry.chained!)) this.#last = {day, hash}
        if (entry && !entry.chained) {
          const run = ofVersion1.at(-1)
          if (run?.to === to - 1) run.to = to
          else ofVersion1.push({from: to, to})
        } else if (entry || line.endsWith('\n')) hadChain = true
        if (day !== today) continue
        // A line with no end was never acknowledged, so its query did not run.
        if (line.endsWith('\n')) unreadable += entry ? 0 : 1
        else torn = {cover: entry ? [] : [{type: 'cover', day, from: to, to, hash: hashOfLines([hash])}]}
      }
      for (const run of ofVersion1) {
        covers.push({type: 'cover', day, ...run, hash: hashOfLines(hashes.slice(run.from - 1, run.to))})
      }
    }
    adoptHead(this.#tally, head?.tally, unreadable)

    const isNew = this.#last === undefined
    // A chain has a head before its first entry, so that a missing head is never the work of a crash.
    if (isNew) await this.#saveHead()
    const events = [...(isNew ? covers : []), ...(torn?.cover ?? [])]
    if (!head && hadChain) events.push({type: 'headLost'})
    if (torn || events.length > 0) await this.append(events, time, torn ? '\n' : '')
  }
}
