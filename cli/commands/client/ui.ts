import {homeFlags, partyOptions} from '../../flags/home.js'
import {UiCommand} from '../../ui-command.js'
import {CLIENT_UI} from '../../../api/ui-options.js'
import {flagsOf, optionsOf} from '../../flags/declared.js'

export default class Ui extends UiCommand {
  static override summary = "Serve a page from which to query this client's tables."
  static override description = 'Prints an address on 127.0.0.1 with a secret token. The keys stay in this process.'
  static override examples = ['<%= config.bin %> client ui --home client']
  static override flags = {...homeFlags, ...flagsOf(CLIENT_UI)}

  async run(): Promise<void> {
    const {flags} = await this.parse(Ui)
    const {clientUi} = await import('../../../api/ui.js')
    await this.serveUntilSignal(
      table => ['client', 'query', table],
      hooks => clientUi({...optionsOf(CLIENT_UI, flags), ...partyOptions(flags, this.config), ...hooks}),
    )
  }
}
