import {join} from 'node:path'
import {Args, Flags} from '@oclif/core'
import {EXPERIMENTS, PAPER_EXPERIMENTS, type ExperimentName} from '../../experiments/names.js'
import {ENGINES, MERGES} from '../../src/search/query/choices.js'
import {InputError} from '../../src/base/errors.js'
import {list, quote} from '../../src/base/text/wording.js'
import {SkylineCommand} from '../command.js'
import {optimiseOnlyHotCode} from '../compiler.js'
import {repeatable} from '../flags/kinds.js'
import {sizeFlags, sizesOf} from '../flags/sizes.js'
import {READING} from '../../src/table/options.js'
import {THREADS} from '../../src/base/thread-count.js'
import {flagsOf, optionsOf} from '../flags/declared.js'

const helpGroup = 'TABLE'

export default class Bench extends SkylineCommand {
  static override summary = "Run the paper's experiments, and write their results as JSON and SVG charts."
  static override description =
    'Every timed answer is checked against a plaintext skyline. Results are saved after each run, so Ctrl-C loses only that run, and --resume goes on from there.'
  static override examples = [
    '<%= config.bin %> bench',
    '<%= config.bin %> bench rows columns --file players.csv --max points --max rebounds --max assists --out results',
    '<%= config.bin %> bench rows --rows 1000,2000,4000 --dist inde --out results --resume',
    '<%= config.bin %> bench yardstick --literal',
  ]
  static override strict = false
  static override args = {
    experiment: Args.string({
      description: `Any of ${EXPERIMENTS.join(', ')}. Default: all but yardstick.`,
      ignoreStdin: true,
    }),
  }
  static override flags = {
    out: Flags.string({summary: 'The folder for the results. Default: a new one in skyline-bench.', helpValue: 'DIR'}),
    resume: Flags.boolean({
      summary: 'Keep the runs that --out has, and make only the missing ones.',
      dependsOn: ['out'],
    }),
    literal: Flags.boolean({
      summary: 'Time Algorithm 5 as written against the tuned loop, after any named experiments.',
    }),
    engine: Flags.option({options: ENGINES})({summary: "Default: paillier, the paper's."}),
    ...flagsOf(THREADS),
    dist: Flags.option({options: ['corr', 'inde', 'anti'] as const, multiple: true})({
      summary: 'A kind of table for rows, columns and keys. Default: all three.',
      multipleNonGreedy: true,
    }),
    merge: Flags.option({options: MERGES})({summary: 'The one way of merging partitions. Default: both.'}),
    file: Flags.string({summary: 'A table of your own, for rows, columns and keys.', helpValue: 'F', helpGroup}),
    max: repeatable('A column of the file in which higher is better.', 'COL', helpGroup),
    min: repeatable('A column of the file in which lower is better.', 'COL', helpGroup),
    ...flagsOf(READING),
    ...sizeFlags,
  }

  async run(): Promise<void> {
    const {argv, flags} = await this.parse(Bench)
    const {engine, file, max, min, out = join('skyline-bench', timestamp())} = flags
    const named = (argv as string[]).map(experimentOf)
    const names = flags.literal ? [...named, 'literal' as const] : named.length > 0 ? named : PAPER_EXPERIMENTS
    const options = {...optionsOf({...READING, ...THREADS}, flags), engine, file, max, min, out, ...this.attended()}
    optimiseOnlyHotCode()
    const {FULL, QUICK, resized} = await import('../../experiments/scale.js')
    const {bench} = await import('../../experiments/bench.js')
    const scale = resized(flags.full ? FULL : QUICK, sizesOf(flags))
    const choices = {resume: flags.resume, distributions: flags.dist, merges: flags.merge && [flags.merge]}
    await bench(names, {...options, ...choices, scale, onSummary: summary => this.print(summary)})
  }
}

function experimentOf(typed: string): ExperimentName {
  const name = EXPERIMENTS.find(name => name === typed)
  if (name) return name
  throw new InputError(`There is no experiment ${quote(typed)}. The experiments are ${list(EXPERIMENTS)}.`)
}

/** Without colons, which Windows allows in no name. */
const timestamp = () => new Date().toISOString().replace(/[-:]|\.\d+/g, '')
