import {fileArgument} from '../flags/kinds.js'
import {UiCommand} from '../ui-command.js'
import {UI} from '../../api/ui-options.js'
import {flagsOf, optionsOf} from '../flags/declared.js'

export default class Ui extends UiCommand {
  static override summary = 'Serve a page from which to query a file, playing all four parties on this machine.'
  static override description = 'Prints an address on 127.0.0.1 with a secret token. Each question runs as under "run".'
  static override examples = [
    '<%= config.bin %> ui patients.csv',
    '<%= config.bin %> ui diamonds.csv --omit id --port 8080',
  ]
  static override args = {file: fileArgument}
  static override flags = flagsOf(UI)

  async run(): Promise<void> {
    const {args, flags} = await this.parse(Ui)
    const options = optionsOf(UI, flags)
    const {ui} = await import('../../api/ui.js')
    await this.serveUntilSignal(
      () => ['run'],
      hooks => ui(args.file, {...options, ...hooks, onNotice: notice => this.notice(notice)}),
    )
  }
}
