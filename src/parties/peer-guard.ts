/**
 * A server that has caught the other one cheating refuses it, until its own operator says otherwise. Each further
 * attempt would give a cheater another guess. The record is a file in the home, so it outlasts a restart.
 */
import {z} from 'zod'
import {decode, instant} from '../base/document.js'
import {CheatingError, UnavailableError} from '../base/errors.js'
import {failureEntry, type Log} from '../base/log.js'
import {Mutex} from '../base/mutex.js'
import {failedCheckShape, type FailedCheck} from '../trust/audit/entries.js'
import {load, save, type Home} from '../trust/homes/home.js'

const FILE = 'failed-check.json'

/** How often a server that refuses its peer looks whether the operator has cleared it. */
const POLL_MS = 1000

const recordShape = failedCheckShape.extend({
  format: z.literal('skyline/failed-check'),
  version: z.literal(3),
  time: instant,
})
type StoredCheck = z.infer<typeof recordShape>

/** Whether it says that a check failed, here or at another party. */
export const isCheating = (error: unknown): error is UnavailableError =>
  error instanceof UnavailableError && error.code === 'CHEATING'

interface GuardHooks {
  readonly log: Log
  /** Ends all that is under way with the peer. */
  readonly stop: (reason: UnavailableError) => void
  readonly audit?: ((check: FailedCheck) => void) | undefined
}

export class PeerGuard {
  readonly #home: Home
  readonly #peer: FailedCheck['peer']
  readonly #hooks: GuardHooks
  readonly #mutex = new Mutex()
  #record: StoredCheck | undefined
  #isOnDisk = true
  /** Shared by all who ask before it begins. */
  #nextRead: Promise<StoredCheck | undefined> | undefined
  #poll: NodeJS.Timeout | undefined

  constructor(home: Home, peer: FailedCheck['peer'], hooks: GuardHooks) {
    this.#home = home
    this.#peer = peer
    this.#hooks = hooks
  }

  /** As it last read the home. */
  get refusal(): UnavailableError | undefined {
    return this.#record && refusalFor(this.#record)
  }

  /** Replicas may share a home, so each query reads it. */
  async refuseIfCaught(): Promise<void> {
    await this.read()
    if (this.refusal) throw this.refusal
  }

  /** Acts on an error that shows the peer cheating, here or at a worker. Returns the error to tell others. */
  judge(error: unknown): unknown {
    const isOwnFinding = error instanceof CheatingError && error.party === undefined
    if (!isCheating(error) || (error.party !== this.#peer && !isOwnFinding)) return error
    if (this.#record) return this.refusal
    const [peer, time, reason] = [this.#peer, new Date().toISOString(), error.message.slice(0, 300)]
    this.#isOnDisk = false
    this.#begin({format: 'skyline/failed-check', version: 3, time, peer, reason}, error)
    this.#hooks.audit?.({peer, reason})
    this.read().catch((failure: unknown) => this.#hooks.log(failureEntry('a failed check is not on disk', failure)))
    return this.refusal
  }

  /** Brings the home and the memory into line. Resolves with the record, if there is one. */
  read(): Promise<StoredCheck | undefined> {
    return (this.#nextRead ??= this.#mutex.take(async () => {
      this.#nextRead = undefined
      const stored = this.#isOnDisk ? await load(this.#home, FILE, recordShape) : undefined
      if (!this.#isOnDisk) {
        await save(this.#home, FILE, this.#record!)
        this.#isOnDisk = true
      } else if (stored && !stored.isCleared) {
        if (!this.#record) this.#begin(stored)
      } else if (stored ?? this.#record) {
        await this.#end((stored ?? this.#record)!)
      }
      return this.#record
    }))
  }

  async close(): Promise<void> {
    clearInterval(this.#poll)
    await this.#mutex.settled()
  }

  #begin(record: StoredCheck, error?: unknown): void {
    const {peer, reason} = (this.#record = record)
    const check = error instanceof CheatingError ? error.check : 'recorded elsewhere or earlier'
    this.#hooks.log({level: 'error', message: 'peer failed a check', details: {peer, check, reason}})
    this.#hooks.stop(refusalFor(record))
    this.#poll = setInterval(() => void this.read().catch(() => undefined), POLL_MS).unref()
  }

  async #end({peer, reason}: StoredCheck): Promise<void> {
    clearInterval(this.#poll)
    this.#record = undefined
    this.#hooks.audit?.({peer, reason, isCleared: true})
    this.#hooks.log({level: 'warn', message: 'peer is cleared', details: {peer}})
    await this.#home.remove(FILE)
  }
}

export interface ClearedCheck {
  time: string
  reason: string
}

/** The record stays until the server has put the clearance in its audit logs. Resolves with what it said, if anything. */
export async function clearPeer(home: Home): Promise<ClearedCheck | undefined> {
  const record = decode(recordShape, (await home.read(FILE)) ?? new Uint8Array())
  await (record ? save(home, FILE, {...record, isCleared: true}) : home.remove(FILE))
  return record && !record.isCleared ? {time: record.time, reason: record.reason} : undefined
}

function refusalFor({peer, reason}: FailedCheck): UnavailableError {
  const own = peer === 'c1' ? 'c2' : 'c1'
  const name = own.toUpperCase()
  const remedy = `${name} refuses ${peer.toUpperCase()} until ${name}'s operator runs "skyline ${own} clear".`
  return new UnavailableError(reason.endsWith(remedy) ? reason : `${reason} ${remedy}`, peer, {code: 'CHEATING'})
}
