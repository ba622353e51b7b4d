/** The owner's reading of the servers' audit logs. */
import {dayShape} from '../src/trust/audit/entries.js'
import {InputError} from '../src/base/errors.js'
import {FetchedLog} from '../src/trust/audit/fetched-log.js'
import {reportOf, type AuditReport} from '../src/trust/audit/report.js'
import {verifiedLogs} from '../src/parties/owner/verify-audit.js'
import {count} from '../src/base/text/wording.js'
import {checkOptions} from './check-options.js'
import {AUDIT} from './option-types.js'
import {withEndpoint, type PartyConfig} from './runtime/party-config.js'

export type {AuditChange, AuditEntry, AuditReport, AuditSum} from '../src/trust/audit/report.js'

export interface AuditOptions {
  /** The first UTC day, such as `2025-03-01`. */
  since?: string | undefined
  /** Whose log. Default: `c1`. */
  server?: 'c1' | 'c2' | undefined
  /** Rejects with an `InputError` if an entry of either server was changed or removed, apart from the earliest days. */
  verify?: boolean | undefined
  signal?: AbortSignal | undefined
  onNotice?: ((notice: string) => void) | undefined
}

/** @internal */
export async function readAudit(config: PartyConfig, options: AuditOptions): Promise<AuditReport> {
  const {since, server = 'c1', verify, signal, onNotice} = checkOptions(options, AUDIT)
  if (!dayShape.optional().safeParse(since).success) throw new InputError('--since must be a day, such as 2025-03-01.')
  if (!['c1', 'c2'].includes(server)) throw new InputError('--server must be c1 or c2.')
  return withEndpoint(config, async owner => {
    if (verify) return reportOf((await verifiedLogs(owner, since, signal))[server], since)
    const {entries, unreadable} = await owner.call(server, signal, stream => FetchedLog.fetch(stream, since))
    if (unreadable > 0)
      onNotice?.(`${count(unreadable, 'line')} could not be read. --verify tells a crash from damage.`)
    return reportOf(entries)
  })
}
