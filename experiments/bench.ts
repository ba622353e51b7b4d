/** Runs experiments one after another, and keeps their results as they come. */
import type {EngineName} from '../src/query/choices.js'
import {InputError} from '../src/errors.js'
import {threadCount} from '../src/parties/thread-count.js'
import type {CallOptions} from '../api/runtime/run-machine.js'
import {communication} from './communication.js'
import {fromFile, synthetic, type FileOptions} from './datasets.js'
import type {Experiment, ExperimentContext} from './experiment.js'
import {literal} from './literal.js'
import type {ExperimentName} from './names.js'
import {partitions, threads} from './optimisations.js'
import {sweepOver} from './parameters.js'
import {prepareFolder, Results} from './results.js'
import type {Scale} from './scale.js'
import {yardstick} from './yardstick.js'

export interface BenchOptions extends CallOptions, FileOptions {
  readonly scale: Scale
  /** The folder for the results. */
  readonly out: string
  /** Default: `paillier`. */
  readonly engine?: EngineName | undefined
  readonly threads?: number | undefined
  /** A table for the sweeps over n, m and K, beside the synthetic ones. */
  readonly file?: string | undefined
  readonly onNotice?: ((notice: string) => void) | undefined
  /** Given each experiment's summary as it ends, even if it is cut short. */
  readonly onSummary: (summary: string) => Promise<unknown>
}

export async function bench(names: readonly ExperimentName[], options: BenchOptions): Promise<void> {
  const {scale, out, engine = 'paillier', file, max, min, signal, onNotice, onProgress} = options
  if (names.includes('literal') && engine !== 'paillier') throw new InputError('--literal needs the paillier engine.')
  if (file === undefined && (max ?? min)) throw new InputError('--max and --min work only with --file.')
  const datasets = (['corr', 'inde', 'anti'] as const).map(dist => synthetic(dist))
  const context: ExperimentContext = {
    engine,
    threads: threadCount(options.threads),
    scale,
    datasets,
    signal,
    onProgress,
  }
  if (file !== undefined) datasets.push(await fromFile(file, options, onNotice))
  await prepareFolder(out)
  onNotice?.(`Results go to ${out}`)

  async function conduct<Run extends object>(name: ExperimentName, experiment: Experiment<Run>): Promise<void> {
    signal?.throwIfAborted()
    const settings = {experiment: name, engine, threads: context.threads, file, max, min, scale}
    const results = new Results(experiment, out, `${engine}-${name}`, settings)
    try {
      for await (const run of experiment.runs(context)) await results.add(run)
      await results.complete()
    } catch (error) {
      throw signal?.aborted ? signal.reason : error
    } finally {
      await options.onSummary(results.summary)
    }
  }

  const experiments: Record<ExperimentName, (name: ExperimentName) => Promise<void>> = {
    rows: name => conduct(name, sweepOver('n')),
    columns: name => conduct(name, sweepOver('m')),
    keys: name => conduct(name, sweepOver('keyBits')),
    communication: name => conduct(name, communication),
    partitions: name => conduct(name, partitions),
    threads: name => conduct(name, threads),
    yardstick: name => conduct(name, yardstick),
    literal: name => conduct(name, literal),
  }
  for (const name of new Set(names)) await experiments[name](name)
}
