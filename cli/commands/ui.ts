import {keyFlags, keyOptions} from '../flags/key.js'
import {threadsFlag} from '../flags/kinds.js'
import {fileArgument, tableFlags, tableOptions} from '../flags/table.js'
import {portFlag, UiCommand} from '../ui-command.js'

export default class Ui extends UiCommand {
  static override summary = 'Serve a page from which to query a file, playing all four parties on this machine.'
  static override description = 'Prints an address on 127.0.0.1 with a secret token. Each question runs as under "run".'
  static override examples = [
    '<%= config.bin %> ui patients.csv',
    '<%= config.bin %> ui diamonds.csv --omit id --port 8080',
  ]
  static override args = {file: fileArgument}
  static override flags = {...tableFlags, ...keyFlags, threads: threadsFlag, port: portFlag}

  async run(): Promise<void> {
    const {args, flags} = await this.parse(Ui)
    const {threads, port} = flags
    const options = {...tableOptions(flags), ...keyOptions(flags), threads, port}
    const {ui} = await import('../../api/ui.js')
    await this.serveUntilSignal(hooks => ui(args.file, {...options, ...hooks, onNotice: notice => this.notice(notice)}))
  }
}
