import {Flags} from '@oclif/core'
import type {AuditEntry} from '../../../src/access/audit.js'
import {partyFlags} from '../../flags/home.js'
import {jsonFlag} from '../../flags/kinds.js'
import {OwnerCommand} from '../../owner-command.js'

export default class Audit extends OwnerCommand {
  static override summary = "Print C1's log of who asked about which table, and when."
  static override examples = ['<%= config.bin %> owner audit --since 2025-03-01 --home owner']
  static override flags = {
    ...partyFlags,
    since: Flags.string({summary: 'The first UTC day to show.', helpValue: 'YYYY-MM-DD'}),
    json: jsonFlag,
  }

  async run(): Promise<void> {
    const {flags} = await this.parse(Audit)
    const entries = await (await this.owner(flags)).audit({since: flags.since, ...this.attended()})
    if (flags.json) return this.printJson(entries)
    if (entries.length === 0) this.notice('Nobody has asked.')
    await this.print(entries.map(lineOf).join(''))
  }
}

function lineOf({time, client, name = '-', table = '-', tableVersion, mode, outcome, unlisted}: AuditEntry): string {
  const version = tableVersion === undefined ? '' : ` (version ${tableVersion})`
  const gap = unlisted === undefined ? '' : `(refusals not listed here: ${unlisted})\n`
  return `${gap}${[time, client, name, table + version, mode ?? '-', outcome].join('  ')}\n`
}
