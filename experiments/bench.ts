/** Runs experiments one after another, and keeps their results as they come. */
import {MERGES, type EngineName} from '../src/search/query/choices.js'
import type {Distribution} from '../src/table/synthetic/generate.js'
import {InputError} from '../src/base/errors.js'
import {option} from '../src/base/text/option-names.js'
import {threadCount} from '../src/base/thread-count.js'
import type {CallOptions} from '../api/call-options.js'
import {communication} from './communication.js'
import {fromFile, synthetic, type FileOptions} from './datasets.js'
import {distinct, type Experiment, type ExperimentContext} from './experiment.js'
import {literal} from './literal.js'
import type {ExperimentName} from './names.js'
import {partitions, threads} from './optimisations.js'
import {sweepOver} from './parameters.js'
import {prepareFolder, ExperimentRecorder} from './results.js'
import type {Scale} from './scale.js'
import {yardstick} from './yardstick.js'

export interface BenchOptions extends CallOptions, FileOptions {
  readonly scale: Scale
  /** The folder for the results. */
  readonly out: string
  /** Whether runs that are stored in that folder stand, so that only the missing ones are made. */
  readonly resume?: boolean | undefined
  /** Default: all three. */
  readonly distributions?: readonly Distribution[] | undefined
  /** Default: both. */
  readonly merges?: ExperimentContext['merges'] | undefined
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
  if (names.includes('literal') && engine !== 'paillier')
    throw new InputError(`${option('literal')} needs the paillier engine.`)
  if (file === undefined && (max ?? min))
    throw new InputError(`${option('max')} and ${option('min')} work only with ${option('file')}.`)
  const datasets = distinct(options.distributions ?? (['corr', 'inde', 'anti'] as const)).map(dist => synthetic(dist))
  const context: ExperimentContext = {
    engine,
    threads: threadCount(options.threads),
    scale,
    merges: distinct(options.merges ?? MERGES),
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
    const results = new ExperimentRecorder(experiment, out, `${engine}-${name}`, settings)
    if (options.resume) await results.resume()
    try {
      for (const point of experiment.points(context)) await results.add(point)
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
