import {partyFlags, partyOptions} from '../../flags/home.js'
import {portFlag, UiCommand} from '../../ui-command.js'

export default class Ui extends UiCommand {
  static override summary = "Serve a page from which to query this client's tables."
  static override description = 'Prints an address on 127.0.0.1 with a secret token. The keys stay in this process.'
  static override examples = ['<%= config.bin %> client ui --home client']
  static override flags = {...partyFlags, port: portFlag}

  async run(): Promise<void> {
    const {flags} = await this.parse(Ui)
    const {clientUi} = await import('../../../api/ui.js')
    await this.serveUntilSignal(hooks => clientUi({...partyOptions(flags, this.config), port: flags.port, ...hooks}))
  }
}
