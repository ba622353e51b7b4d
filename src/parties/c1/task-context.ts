/** What `c1 serve` and a worker both set up, to run tasks with C2. */
import type {Log} from '../../base/log.js'
import {PaillierThreads} from '../../mpc/crypto/paillier/threads.js'
import type {LinkClass} from '../../mpc/crypto/peer.js'
import type {FailedCheck} from '../../trust/audit/entries.js'
import type {Endpoint} from '../endpoint.js'
import {PeerGuard} from '../peer-guard.js'
import {C2Dialer} from './c2-dialer.js'
import type {TaskContext} from './task-call.js'
import {TimeSlicer} from './time-slicer.js'

export interface TaskSettings {
  readonly threads: number
  /** Pins the class of the link to C2. */
  readonly link?: LinkClass | undefined
  readonly shards?: number | undefined
  readonly log: Log
}

export class C1Tasks implements TaskContext {
  readonly deployment: TaskContext['deployment']
  readonly guard: PeerGuard
  readonly dialer: C2Dialer
  readonly threads: PaillierThreads
  readonly shards: number | undefined
  readonly slicer = new TimeSlicer()

  constructor(c1: Endpoint, {threads, link, shards, log}: TaskSettings, audit?: (check: FailedCheck) => void) {
    this.deployment = c1.deployment
    this.guard = new PeerGuard(c1.home, 'c2', {log, audit, stop: reason => void this.dialer.hangUp(reason)})
    this.dialer = new C2Dialer(c1, link, this.guard)
    this.shards = shards
    this.threads = new PaillierThreads(threads)
  }

  async close(): Promise<void> {
    await Promise.all([this.dialer.close(), this.threads.close(), this.guard.close()])
  }
}
