/** The owner's reading of the servers' audit logs. */
import {FetchedLog} from '../src/trust/audit/fetched-log.js'
import {reportOf, type AuditReport} from '../src/trust/audit/report.js'
import {verifiedLogs} from '../src/parties/owner/verify-audit.js'
import {option} from '../src/base/text/option-names.js'
import {count} from '../src/base/text/wording.js'
import {checkOptions} from '../src/base/options/check.js'
import {withEndpoint, type PartyConfig} from './runtime/party-config.js'
import type {Options} from '../src/base/options/declare.js'
import {AUDIT} from './audit-options.js'

export type {AuditChange, AuditCheck, AuditEntry, AuditReport, AuditSum} from '../src/trust/audit/report.js'

export type AuditOptions = Options<typeof AUDIT>

/** @internal */
export async function readAudit(config: PartyConfig, options: AuditOptions): Promise<AuditReport> {
  const {since, server = 'c1', verify, signal, onNotice} = checkOptions(options, AUDIT)
  return withEndpoint(config, async owner => {
    if (verify) return reportOf((await verifiedLogs(owner, since, signal))[server], since)
    const {entries, unreadable} = await owner.call(server, signal, stream => FetchedLog.fetch(stream, since))
    if (unreadable > 0)
      onNotice?.(`${count(unreadable, 'line')} could not be read. ${option('verify')} tells a crash from damage.`)
    return reportOf(entries)
  })
}
