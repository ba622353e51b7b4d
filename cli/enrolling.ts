/** `init` and `join`, which are the same for C1, C2 and a client. */
import type {Command} from '@oclif/core'
import type {JoiningParty, PartyOptions} from '../api/party.js'
import {SkylineCommand} from './command.js'
import {homeFlags, partyOptions} from './flags/home.js'
import {argument} from './flags/kinds.js'
import {IDENTITY} from '../api/party-options.js'
import {flagsOf, optionsOf} from './flags/declared.js'

type Role = 'c1' | 'c2' | 'client'

const TITLES = {c1: "C1's", c2: "C2's", client: "a client's"}

export function initCommand(role: Role): Command.Class {
  return class Init extends SkylineCommand {
    static override summary = `Make ${TITLES[role]} identity, and print its fingerprint.`
    static override description =
      'Send the public card.json in its home to the owner. A home that has an identity keeps it.'
    static override examples = [
      `<%= config.bin %> ${role} init --home ${role}${role === 'client' ? ' --name "Dr Lee"' : ''}`,
    ]
    static override flags = {...homeFlags, ...flagsOf(IDENTITY)}

    async run(): Promise<void> {
      const {flags} = await this.parse(Init)
      const options = partyOptions(flags, this.config)
      const card = await (await partyOf(role, options)).init(optionsOf(IDENTITY, flags))
      const {fingerprintOf} = await import('../api/index.js')
      await this.print(`${fingerprintOf(card.identityKey)}\n`)
      this.notice(`Send card.json, in ${options.home}, to the owner, and confirm this fingerprint with them.`)
    }
  }
}

export function joinCommand(role: Role): Command.Class {
  return class Join extends SkylineCommand {
    static override summary = `Pin a deployment in ${TITLES[role]} home, and print the owner's fingerprint.`
    static override examples = [`<%= config.bin %> ${role} join deployment.json --home ${role}`]
    static override args = {file: argument("The owner's deployment.json.")}
    static override flags = homeFlags

    async run(): Promise<void> {
      const {args, flags} = await this.parse(Join)
      const party = await partyOf(role, partyOptions(flags, this.config))
      const {owner} = await party.join(args.file, {onNotice: notice => this.notice(notice)})
      const {fingerprintOf} = await import('../api/index.js')
      await this.print(`${fingerprintOf(owner.identityKey)}\n`)
      this.notice('Joined. Confirm this fingerprint with the owner.')
    }
  }
}

async function partyOf(role: Role, options: PartyOptions): Promise<JoiningParty> {
  const {C1, C2, Client} = await import('../api/index.js')
  return new {c1: C1, c2: C2, client: Client}[role](options)
}
