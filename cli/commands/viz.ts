import {Args, Flags} from '@oclif/core'
import type {Statechart} from '../../api/statecharts.js'
import {InputError} from '../../src/base/errors.js'
import {quote} from '../../src/base/text/wording.js'
import {SkylineCommand} from '../command.js'

const ENDINGS = {mermaid: ['.mmd', '.mermaid'], svg: ['.svg'], page: ['.html', '.htm']}

export default class Viz extends SkylineCommand {
  static override summary = "Draw the protocol's statecharts, or turn a trace into a page that replays it."
  static override description = 'The charts are read from the machines that the parties run. A page needs no network.'
  static override examples = [
    '<%= config.bin %> viz fssp --format svg > fssp.svg',
    '<%= config.bin %> viz --trace query.trace --out replay.html',
  ]
  static override args = {
    machine: Args.string({description: 'A machine, such as fssp, client or c1. Default: all.', ignoreStdin: true}),
  }
  static override flags = {
    format: Flags.option({options: ['mermaid', 'svg'] as const})({
      summary: 'Default: mermaid, or svg if --out ends in .svg.',
      exclusive: ['trace'],
    }),
    trace: Flags.string({summary: 'Make a page of a file that --trace recorded.', helpValue: 'FILE'}),
    out: Flags.string({summary: 'Write to this file. Default: standard output.', helpValue: 'FILE'}),
  }

  async run(): Promise<void> {
    const {args, flags} = await this.parse(Viz)
    const {trace, out} = flags
    if (trace !== undefined && args.machine !== undefined) throw new InputError('Give a machine or --trace, not both.')
    if (trace !== undefined && out === undefined && process.stdout.isTTY) {
      throw new InputError('A page is of no use on a terminal. Add --out PAGE.html.')
    }
    const format = trace === undefined ? (flags.format ?? (/\.svg$/i.test(out ?? '') ? 'svg' : 'mermaid')) : 'page'
    const {pictureFile} = await import('../../src/show/figures/files.js')
    const write =
      out === undefined ? (text: string) => this.print(text) : await pictureFile('out', out, ENDINGS[format])
    const charts = named((await import('../../api/statecharts.js')).statecharts(), args.machine)

    if (trace !== undefined) {
      const {readTrace} = await import('../../src/show/traces/trace-file.js')
      const {pageHtml} = await import('../../src/show/pages/replay/page-html.js')
      await write(await pageHtml(charts, await readTrace(trace, notice => this.notice(notice))))
    } else if (format === 'svg') {
      await write(await (await import('../../src/show/statecharts/chart-sheet.js')).chartSheet(charts))
    } else {
      await write((await import('../../src/show/statecharts/mermaid.js')).mermaidOf(charts))
    }
  }
}

/** In any letter case, and however its words are joined. The start of a name stands for all that begin so. */
function named(charts: Statechart[], typed = ''): Statechart[] {
  const letters = (name: string) => name.toLowerCase().replace(/[\s_-]/g, '')
  const exact = charts.filter(({name}) => letters(name) === letters(typed))
  const found = exact.length > 0 ? exact : charts.filter(({name}) => letters(name).startsWith(letters(typed)))
  if (found.length > 0) return found
  const names = charts.map(({name}) => name).join(', ')
  const hint = /^(bssp|pruned)$/i.test(typed) ? ' That protocol is a mode of fssp.' : ''
  throw new InputError(`There is no machine ${quote(typed)}.${hint} The machines are ${names}.`)
}
