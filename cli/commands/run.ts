import {startSpareThreads} from '../../api/local/spare-threads.js'
import {optimiseOnlyHotCode} from '../compiler.js'
import {fileArgument} from '../flags/kinds.js'
import {outputFlags, QueryCommand} from '../query-command.js'
import {SKYLINE} from '../../api/run-options.js'
import {flagsOf, optionsOf} from '../flags/declared.js'

export default class Run extends QueryCommand {
  static override summary = 'Answer a query on a file, playing all four parties on this machine.'
  static override description =
    'Makes fresh keys, encrypts the table, and runs the protocol between two servers on separate threads. Nothing is kept.'
  static override examples = [
    '<%= config.bin %> run patients.csv --near age=41 --near trestbps=125 --engine paillier',
    "<%= config.bin %> run diamonds.csv --min price --max carat --where 'cut=Ideal' --csv",
    '<%= config.bin %> run patients.csv --near age=41 --near trestbps=125 --top 2 --scale sd',
    '<%= config.bin %> run heart.csv --near age=54 --near chol=246 --top 50 --scale sd --count --mean maxhr',
  ]
  static override args = {file: fileArgument}
  static override flags = {...flagsOf(SKYLINE), ...outputFlags}

  async run(): Promise<void> {
    const {args, flags} = await this.parse(Run)
    const options = {...optionsOf(SKYLINE, flags), ...this.attended()}
    optimiseOnlyHotCode()
    if (!flags.explain) startSpareThreads()
    const {askFile, explain} = await import('../../api/skyline.js')
    if (flags.explain) return this.printExplanation(await explain(args.file, options), flags)
    const parties = ['owner', 'client', 'c1', 'c2'] as const
    await this.answer(flags, {parties, options, file: args.file}, observer =>
      askFile(args.file, {...options, observer}, {keepsTable: flags.plot !== undefined}),
    )
  }
}
