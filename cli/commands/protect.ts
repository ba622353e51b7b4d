import {Flags} from '@oclif/core'
import {SkylineCommand} from '../command.js'
import {homeFlags, partyOptions} from '../flags/home.js'
import {readPassphrase} from '../passphrase.js'

export default class Protect extends SkylineCommand {
  static override summary = "Encrypt a home's secrets under a passphrase."
  static override description =
    'The passphrase is read, now and by every later command, from the file that SKYLINE_PASSPHRASE_FILE names, or else from the terminal. Without it the keys cannot be recovered.'
  static override examples = [
    '<%= config.bin %> protect --home owner',
    'SKYLINE_PASSPHRASE_FILE=/etc/skyline/c2.passphrase <%= config.bin %> protect --home c2',
  ]
  static override flags = {
    ...homeFlags,
    change: Flags.boolean({
      summary: 'Change the passphrase, to one from the file that SKYLINE_NEW_PASSPHRASE_FILE names, or the terminal.',
      exclusive: ['remove'],
    }),
    remove: Flags.boolean({summary: 'Store the secrets in the clear again.'}),
  }

  async run(): Promise<void> {
    const {flags} = await this.parse(Protect)
    const {home} = partyOptions(flags, this.config)
    const [{protect}, {FolderHome}] = await Promise.all([
      import('../../api/protect.js'),
      import('../../src/trust/homes/home.js'),
    ])
    const wasProtected = await new FolderHome(home).isProtected()
    await protect({
      home,
      remove: flags.remove,
      passphrase: () => readPassphrase(`Passphrase for ${home}`, {isNew: !wasProtected}),
      newPassphrase: flags.change
        ? () => readPassphrase('New passphrase', {variable: 'SKYLINE_NEW_PASSPHRASE_FILE', isNew: true})
        : undefined,
    })
    if (flags.remove) this.notice(`The secrets in ${home} are in the clear.`)
    else if (flags.change) this.notice('The passphrase is changed. Earlier back-ups still open with the old one.')
    else if (wasProtected) this.notice(`${home} is protected already. To change its passphrase, give --change.`)
    else
      this.notice(`The secrets in ${home} are encrypted. Restart any server that runs on it, and replace its back-ups.`)
  }
}
