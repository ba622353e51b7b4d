/**
 * Which queries C1 runs, and which wait. Clients take turns, so a long line of one client's delays another's query by
 * one place at most. Large queries are bounded by memory and to a few places, so they cannot shut small ones out,
 * and one client's get only half of each, so they cannot shut another's out.
 */
import {RefusedError, UnavailableError} from '../../base/errors.js'

/** Up to this, a query's memory is bounded by the number of places alone. */
const SMALL_BYTES = 16 * 2 ** 20

export interface QueueLimits {
  /** Queries at once. One client may have half of them, and large queries a quarter. */
  readonly places: number
  /** Queries that wait. One client may have half of them. */
  readonly queued: number
  readonly memoryBytes: number
}

export interface Claim {
  readonly clientKey: string
  readonly memoryBytes: number
  /** Whether the grants under which it was allowed still stand. */
  isGranted(): boolean
  onStart(): void
  /** Told, whenever it changes, how many waiting queries are likely to start before this one. */
  onWait(ahead: number): void
  cancel(reason: RefusedError): void
}

export class QueryQueue {
  readonly #limits: QueueLimits
  readonly #running = new Set<Claim>()
  /** In order of arrival, each with what it was last told. */
  readonly #waiting = new Map<Claim, number | undefined>()
  /** When each client that is here last started a query, counted in starts. */
  readonly #lastStart = new Map<string, number>()
  #starts = 0
  /** The large query whose turn has come, and which keeps it until it fits. */
  #nextLarge: Claim | undefined

  constructor(limits: QueueLimits) {
    this.#limits = limits
  }

  get load(): {running: number; queued: number} {
    return {running: this.#running.size, queued: this.#waiting.size}
  }

  /** Starts it before returning, if there is room. Throws if it can neither start nor wait. Returns the way to leave. */
  enter(claim: Claim): () => void {
    const leave = () => {
      this.#running.delete(claim)
      this.#waiting.delete(claim)
      if (!this.#claims().some(({clientKey}) => clientKey === claim.clientKey)) this.#lastStart.delete(claim.clientKey)
      this.#startWhatFits()
      this.#tellWaits()
    }
    this.#waiting.set(claim, undefined)
    this.#startWhatFits()
    const why = this.#waiting.has(claim) && this.#whyNoRoom(claim)
    if (why) {
      leave()
      throw new UnavailableError(`C1 is busy: ${why}. Try again shortly.`, 'c1', {code: 'BUSY'})
    }
    this.#tellWaits()
    return leave
  }

  /** A new version of a table keeps its grants, and so does a renewal. */
  cancelUngranted(): void {
    const message = "The owner ended or replaced this client's grant while the query ran."
    for (const claim of this.#claims()) {
      if (!claim.isGranted()) claim.cancel(new RefusedError(message, {code: 'GRANT_ENDED'}))
    }
  }

  #whyNoRoom({clientKey}: Claim): string | undefined {
    const {places, queued} = this.#limits
    const ownQueued = Math.ceil(queued / 2)
    if (this.#waiting.size > queued && (queued > 0 || this.#running.size >= places)) {
      return `its limit on queries at once is ${places}, and ${queued} more may wait`
    }
    if (countOf(this.#waiting.keys(), clientKey) <= ownQueued) return undefined
    if (queued === 0 && countOf(this.#running, clientKey) < partOf(places, 2))
      return 'it has no room for a query this large'
    return `its limit on one client's queries at once is ${partOf(places, 2)}, and ${ownQueued} more may wait`
  }

  #startWhatFits(): void {
    for (let claim; (claim = this.#next());) {
      this.#waiting.delete(claim)
      this.#running.add(claim)
      this.#lastStart.set(claim.clientKey, ++this.#starts)
      claim.onStart()
    }
  }

  /** A small query may pass a large one that does not fit. A large one may not, or the largest would wait for ever. */
  #next(): Claim | undefined {
    const {places, memoryBytes} = this.#limits
    const running = [...this.#running]
    if (running.length >= places) return undefined
    const isLarge = (claim: Claim) => claim.memoryBytes > Math.min(SMALL_BYTES, memoryBytes / places)
    const [large, largePlaces] = [running.filter(isLarge), places < 4 ? 1 : Math.max(2, partOf(places, 4))]
    const isWithinShare = (claim: Claim) => {
      const own = large.filter(({clientKey}) => clientKey === claim.clientKey)
      const leavesRoom = own.length < partOf(largePlaces, 2) && memoryOf([...own, claim]) <= memoryBytes / 2
      return (
        countOf(running, claim.clientKey) < partOf(places, 2) && (!isLarge(claim) || own.length === 0 || leavesRoom)
      )
    }
    const candidates = this.#inTurn().filter(isWithinShare)
    const firstLarge = candidates.find(claim => claim === this.#nextLarge) ?? candidates.find(isLarge)
    this.#nextLarge = firstLarge
    const needed = memoryOf(running) + (firstLarge?.memoryBytes ?? 0)
    const fits = large.length === 0 || (large.length < largePlaces && needed <= memoryBytes)
    return candidates.find(claim => !isLarge(claim) || (claim === firstLarge && fits))
  }

  /** The fewer queries its client has running or ahead of it, the sooner. Then the client that was served longest ago. */
  #inTurn(): Claim[] {
    const counts = new Map<string, number>()
    const ranked = this.#claims().map(claim => {
      const own = counts.get(claim.clientKey) ?? 0
      counts.set(claim.clientKey, own + 1)
      return {claim, own, lastStart: this.#lastStart.get(claim.clientKey) ?? 0}
    })
    const waiting = ranked.slice(this.#running.size)
    return waiting.sort((a, b) => a.own - b.own || a.lastStart - b.lastStart).map(({claim}) => claim)
  }

  #tellWaits(): void {
    for (const [ahead, claim] of this.#inTurn().entries()) {
      if (this.#waiting.get(claim) !== ahead) claim.onWait(ahead)
      this.#waiting.set(claim, ahead)
    }
  }

  #claims(): Claim[] {
    return [...this.#running, ...this.#waiting.keys()]
  }
}

const partOf = (places: number, divisor: number) => Math.max(1, Math.floor(places / divisor))

const memoryOf = (claims: readonly Claim[]) => claims.reduce((sum, claim) => sum + claim.memoryBytes, 0)

const countOf = (claims: Iterable<Claim>, client: string) =>
  [...claims].filter(({clientKey}) => clientKey === client).length
