import type {PartyStatus} from '../../api/status.js'
import {UnavailableError} from '../../src/base/errors.js'
import {printable} from '../../src/base/text/printable.js'
import {SkylineCommand} from '../command.js'
import {partyFlags, partyOptions} from '../flags/home.js'
import {jsonFlag} from '../flags/kinds.js'

const NAMES = {broker: 'broker', c1: 'C1', c2: 'C2'}
const PARTIES = ['broker', 'c1', 'c2'] as const

export default class Status extends SkylineCommand {
  static override summary = 'Ask whether the broker, C1 and C2 answer, and how fast.'
  static override description =
    'It works from the home of any party. It exits with 4, naming the party, if one does not.'
  static override examples = ['<%= config.bin %> status --home lee']
  static override flags = {...partyFlags, json: jsonFlag}

  async run(): Promise<void> {
    const {flags} = await this.parse(Status)
    const {status} = await import('../../api/status.js')
    const found = await status({...partyOptions(flags, this.config), signal: this.attended().signal})
    const lines = [
      ...PARTIES.map(party => lineOf(NAMES[party], found[party])),
      lineOf('here', {up: true, ...found.self}),
    ]
    await (flags.json ? this.printJson(found) : this.print(lines.join('')))
    const down = found.broker.up ? PARTIES.filter(party => !found[party].up) : ['broker' as const]
    if (down.length > 0)
      throw new UnavailableError(down.map(party => `${NAMES[party]} is down: ${found[party].error!}`).join(' '))
  }
}

function lineOf(name: string, {up, version, kernel, roundTripMs}: PartyStatus): string {
  const facts = [version && `version ${version}`, kernel && `${kernel} kernel`]
  const answer = !up ? 'no answer' : roundTripMs === undefined ? '' : `up  ${roundTripMs.toFixed(1).padStart(6)} ms`
  return `${printable(`${name.padEnd(8)}${answer.padEnd(15)}${facts.filter(Boolean).join(', ')}`).trimEnd()}\n`
}
