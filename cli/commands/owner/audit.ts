import {Flags} from '@oclif/core'
import {count} from '../../../src/base/text/wording.js'
import {partyFlags} from '../../flags/home.js'
import {jsonFlag} from '../../flags/kinds.js'
import {OwnerCommand} from '../../owner-command.js'
import {AUDIT} from '../../../api/audit-options.js'
import {flagsOf, optionsOf} from '../../flags/declared.js'

export default class Audit extends OwnerCommand {
  static override summary = 'Print who asked about which table and how it ended, and what the owner changed.'
  static override examples = [
    '<%= config.bin %> owner audit --since 2025-03-01 --csv --home owner',
    '<%= config.bin %> owner audit --verify --home owner',
  ]
  static override flags = {
    ...partyFlags,
    ...flagsOf(AUDIT),
    summary: Flags.boolean({summary: 'Print only the sums for each client and table. JSON always has them.'}),
    csv: Flags.boolean({summary: 'Print CSV.', exclusive: ['json']}),
    json: jsonFlag,
  }

  async run(): Promise<void> {
    const {flags} = await this.parse(Audit)
    const options = optionsOf(AUDIT, flags)
    const {server, verify, summary, csv} = {...flags, ...options}
    const report = await (await this.owner(flags)).audit({...options, ...this.attended()})
    const {auditCsv, auditLines, summaryCsv, summaryLines} = await import('../../../src/show/output/audit.js')
    if (verify) {
      const entries = count(report.queries.length + report.changes.length, 'record')
      const verdict = `Both logs are whole, and they agree. ${(server ?? 'c1').toUpperCase()}'s has ${entries}.`
      if (!flags.json && !csv && !summary) {
        await this.print(`${verdict}\n`)
        return
      }
      this.notice(verdict)
    }
    if (flags.json) return this.printJson(report)
    if (!csv && report.queries.length === 0) this.notice('Nobody has asked.')
    const [ofSummary, ofEntries] = csv ? [summaryCsv, auditCsv] : [summaryLines, auditLines]
    await this.print(summary ? ofSummary(report) : ofEntries(report))
  }
}
