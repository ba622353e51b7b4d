import {Flags} from '@oclif/core'
import {InputError} from '../../../src/errors.js'
import {partyFlags} from '../../flags/home.js'
import {argument, tableFlag} from '../../flags/kinds.js'
import {OwnerCommand} from '../../owner-command.js'
import {describeGrant} from '../../summaries.js'

const UNIT_SECONDS = {s: 1, m: 60, h: 3600, d: 86_400, w: 7 * 86_400, y: 365 * 86_400}

export default class Grant extends OwnerCommand {
  static override summary = 'Let a client query a table, in place of its earlier grant.'
  static override description = 'A client that is new to the broker also needs a new broker-config.'
  static override examples = [
    '<%= config.bin %> owner grant lee.json --table patients --expires 30d --quota 100 --home owner',
  ]
  static override args = {card: argument("The client's card.json.")}
  static override flags = {
    ...partyFlags,
    table: tableFlag,
    expires: Flags.string({
      summary: 'A time from now (s, m, h, d, w or y), or the start of a UTC day. Default: 90d.',
      helpValue: '30d',
    }),
    quota: Flags.integer({summary: 'Queries in a UTC day. Default: any number.', helpValue: 'N'}),
    'max-rows': Flags.integer({summary: 'Rows in an answer. Default: 1000.', helpValue: 'R'}),
  }

  async run(): Promise<void> {
    const {args, flags} = await this.parse(Grant)
    const {table, quota, 'max-rows': maxRows} = flags
    const owner = await this.owner(flags)
    const expires = flags.expires === undefined ? undefined : expiryOf(flags.expires)
    const grant = await owner.grant(args.card, {table, expires, quota, maxRows, ...this.attended()})
    await this.print(`Granted ${table} to ${describeGrant(grant)}\n`)
  }
}

function expiryOf(text: string): Date {
  const [, amount, unit] = /^(\d+(?:\.\d+)?)([smhdwy])$/.exec(text) ?? []
  if (unit) return new Date(Date.now() + Number(amount) * UNIT_SECONDS[unit as keyof typeof UNIT_SECONDS] * 1000)
  const day = new Date(`${text}T00:00:00Z`)
  if (!Number.isNaN(day.getTime()) && day.toISOString().slice(0, 10) === text) return day
  throw new InputError('--expires takes a time such as 30d, 12h or 90s, or a day such as 2031-12-31.')
}
