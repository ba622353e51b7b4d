import {Flags} from '@oclif/core'
import {DISTRIBUTIONS, generateCsv} from '../../src/table/synthetic/generate.js'
import {SkylineCommand} from '../command.js'

const CHUNK_LENGTH = 64 * 1024

export default class Generate extends SkylineCommand {
  static override summary = "Print one of the paper's synthetic tables, as CSV."
  static override examples = ['<%= config.bin %> generate --dist anti -n 1000 -m 2 > anti.csv']
  static override flags = {
    dist: Flags.option({options: DISTRIBUTIONS})({
      summary: 'Independent, correlated or anti-correlated.',
      required: true,
    }),
    rows: Flags.integer({char: 'n', summary: 'The number of rows.', helpValue: 'N', required: true}),
    columns: Flags.integer({char: 'm', summary: 'The number of columns.', helpValue: 'M', required: true}),
    bits: Flags.integer({summary: 'Values are whole numbers below 2^B. Default: 16.', helpValue: 'B'}),
    seed: Flags.string({summary: 'The same seed gives the same table. Default: 1.', helpValue: 'S'}),
  }

  async run(): Promise<void> {
    const {dist, rows: n, columns: m, bits, seed} = (await this.parse(Generate)).flags
    let chunk = ''
    for (const line of generateCsv({dist, n, m, bits, seed})) {
      chunk += line
      if (chunk.length < CHUNK_LENGTH) continue
      // The reader has left, as `head` does.
      if (!(await this.print(chunk))) return
      chunk = ''
    }
    await this.print(chunk)
  }
}
