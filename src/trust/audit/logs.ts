/** A server keeps a log for each owner, with a chain of its own. So an owner can check all of its log, and sees no other. */
import type {Log} from '../../base/log.js'
import {fingerprintOf, type Card} from '../access/card.js'
import type {Enrolment} from '../homes/enrolment.js'
import type {FailedCheck} from './entries.js'
import {AuditLog} from './log.js'

export class AuditLogs {
  readonly founders: AuditLog
  readonly #server: Enrolment
  readonly #log: Log
  readonly #byOwner = new Map<string, AuditLog>()

  constructor(server: Enrolment, log: Log) {
    this.#server = server
    this.#log = log
    this.founders = new AuditLog(server, log)
    this.#byOwner.set(server.deployment.owner.identityKey, this.founders)
  }

  of({identityKey}: Pick<Card, 'identityKey'>): AuditLog {
    const log =
      this.#byOwner.get(identityKey) ?? new AuditLog(this.#server, this.#log, `audit-${fingerprintOf(identityKey)}`)
    this.#byOwner.set(identityKey, log)
    return log
  }

  /** It concerns every owner, and a server uses each one's log as it starts. */
  recordCheck(check: FailedCheck): void {
    for (const log of this.#byOwner.values()) log.recordCheck(check)
  }

  async settled(): Promise<void> {
    await Promise.all([...this.#byOwner.values()].map(log => log.settled()))
  }
}
