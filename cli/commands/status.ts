import type {PartyStatus} from '../../api/status.js'
import {UnavailableError} from '../../src/base/errors.js'
import {printable} from '../../src/base/text/printable.js'
import {quote} from '../../src/base/text/wording.js'
import {SkylineCommand} from '../command.js'
import {partyFlags, partyOptions} from '../flags/home.js'
import {jsonFlag} from '../flags/kinds.js'

const NAMES = {broker: 'broker', c1: 'C1', c2: 'C2'}
const PARTIES = ['broker', 'c1', 'c2'] as const

export default class Status extends SkylineCommand {
  static override summary = 'Ask whether the broker, C1 and C2 answer, how fast, and what is amiss.'
  static override description =
    'It works from the home of any party. It exits with 4, naming the cause, if one does not answer, a server has caught the other cheating, or a table is lost.'
  static override examples = ['<%= config.bin %> status --home lee']
  static override flags = {...partyFlags, json: jsonFlag}

  async run(): Promise<void> {
    const {flags} = await this.parse(Status)
    const {faultsIn, status} = await import('../../api/status.js')
    const found = await status({...partyOptions(flags, this.config), signal: this.attended().signal})
    const lines = [
      ...PARTIES.map(party => lineOf(NAMES[party], found[party])),
      lineOf('here', {up: true, ...found.self}),
    ]
    await (flags.json ? this.printJson(found) : this.print(lines.join('')))
    for (const {table, owner} of found.c1.tables?.filter(({isUncovered}) => isUncovered) ?? []) {
      this.notice(
        `The promise about a cheating server does not cover ${quote(table)} yet. Any command of ${quote(owner)} migrates it.`,
      )
    }
    if (found.c2.holdsOldKey) {
      this.notice(
        'C2 still holds a Paillier key that has sealed seeds, so that promise covers no table that was under it. ' +
          'C2 destroys it once the owner has migrated them all.',
      )
    }
    if (!found.ok) throw new UnavailableError(faultsIn(found).join(' '))
  }
}

function lineOf(name: string, {up, version, kernel, roundTripMs}: PartyStatus): string {
  const facts = [version && `version ${version}`, kernel && `${kernel} kernel`]
  const answer = !up ? 'no answer' : roundTripMs === undefined ? '' : `up  ${roundTripMs.toFixed(1).padStart(6)} ms`
  return `${printable(`${name.padEnd(8)}${answer.padEnd(15)}${facts.filter(Boolean).join(', ')}`).trimEnd()}\n`
}
