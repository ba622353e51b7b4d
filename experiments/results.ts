/** An experiment's results: as JSON and charts in a folder, and as a summary for the terminal. */
import {access, constants, mkdir, readFile, rename, writeFile} from 'node:fs/promises'
import {arch, availableParallelism, cpus, platform, totalmem} from 'node:os'
import {join} from 'node:path'
import {z} from 'zod'
import {InputError} from '../src/base/errors.js'
import {option} from '../src/base/text/option-names.js'
import {formatAligned} from '../src/show/output/aligned.js'
import {printable} from '../src/base/text/printable.js'
import {codeOf} from '../src/trust/homes/home.js'
import {lineChart} from '../src/show/plots/line-chart.js'
import type {Experiment, Point} from './experiment.js'

const FORMAT = {format: 'skyline/experiment', version: 1} as const

const storedShape = z.object({
  format: z.literal(FORMAT.format),
  version: z.literal(FORMAT.version),
  method: z.string(),
  machine: z.unknown(),
  settings: z.object({file: z.string().optional(), max: z.unknown().optional(), min: z.unknown().optional()}),
  runs: z.array(z.looseObject({})),
})

const machine = () => ({
  cpu: cpus()[0]?.model,
  cores: availableParallelism(),
  memoryBytes: totalmem(),
  os: platform(),
  arch: arch(),
  node: process.versions.node,
  openssl: process.versions.openssl,
})

export class ExperimentRecorder<Run extends object> {
  readonly #runs: Run[] = []
  /** Stored runs that no point has asked for. They stay in the file, but out of the charts and findings. */
  #earlier: Run[] = []
  readonly #startedAt = new Date().toISOString()
  #findings: string[] | undefined

  /** @param stem begins the name of each file */
  constructor(
    private readonly experiment: Experiment<Run>,
    private readonly folder: string,
    private readonly stem: string,
    private readonly settings: z.infer<typeof storedShape>['settings'],
  ) {}

  /** Takes up the runs that are stored in the folder, if any are. */
  async resume(): Promise<void> {
    const path = join(this.folder, `${this.stem}.json`)
    const refusal = (why: string) => new InputError(`Cannot resume ${path}: ${why}.`)
    let json: unknown
    try {
      json = JSON.parse(await readFile(path, 'utf8'))
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return
      throw refusal(error instanceof SyntaxError ? 'it is not JSON' : `it cannot be read (${codeOf(error)})`)
    }
    const stored = storedShape.safeParse(json).data
    if (stored?.method !== this.experiment.method) throw refusal('it was not measured by this method')
    if (!isSame(stored.machine, machine())) throw refusal('it was measured on another machine, or another Node')
    const [was, is] = [stored.settings, this.settings].map(({file, max, min}) => ({file, max, min}))
    if (!isSame(was, is)) throw refusal(`it has another ${option('file')}, ${option('max')} or ${option('min')}`)
    this.#earlier = stored.runs as Run[]
  }

  /** Makes the run, unless it is stored. Every run is on disk before the next begins. */
  async add(point: Point<Run>): Promise<void> {
    const fields = Object.keys(point.setting) as (keyof Run)[]
    const at = this.#earlier.findIndex(run => fields.every(field => run[field] === point.setting[field]))
    this.#runs.push(at < 0 ? await point.run() : this.#earlier.splice(at, 1)[0]!)
    await this.#saveJson()
    for (const [name, chart] of Object.entries(this.experiment.charts?.(this.#runs) ?? {})) {
      await this.#save(`${this.stem}-${name}.svg`, lineChart(chart))
    }
  }

  async complete(): Promise<void> {
    this.#findings = this.experiment.findings(this.#runs)
    await this.#saveJson()
  }

  /** Empty if there is no run. */
  get summary(): string {
    if (this.#runs.length === 0) return ''
    const {title, shown} = this.experiment
    const rows = this.#runs.map((run, i) => ({
      row: i + 1,
      values: Object.fromEntries(shown.map(field => [field, String(run[field])])),
    }))
    const findings = (this.#findings ?? ['Not finished.']).map(line => `${printable(line)}\n`)
    return `${title}\n\n${formatAligned(shown, rows)}\n${findings.join('')}\n`
  }

  #saveJson(): Promise<void> {
    const {title, method} = this.experiment
    const results = {
      ...FORMAT,
      title,
      method,
      startedAt: this.#startedAt,
      complete: this.#findings !== undefined,
      machine: machine(),
      settings: this.settings,
      runs: [...this.#runs, ...this.#earlier],
      findings: this.#findings ?? [],
    }
    return this.#save(`${this.stem}.json`, `${JSON.stringify(results, null, 2)}\n`)
  }

  /** All or nothing, whenever the process is killed. */
  async #save(name: string, text: string): Promise<void> {
    const path = join(this.folder, name)
    await writing(path, async () => {
      await writeFile(`${path}.tmp`, text)
      await rename(`${path}.tmp`, path)
    })
  }
}

const isSame = (a: unknown, b: unknown) => JSON.stringify(a) === JSON.stringify(b)

/** Fails before anything is timed, if the results would have nowhere to go. */
export function prepareFolder(folder: string): Promise<void> {
  return writing(folder, async () => {
    await mkdir(folder, {recursive: true})
    await access(folder, constants.W_OK)
  })
}

function writing(path: string, write: () => Promise<void>): Promise<void> {
  return write().catch((error: unknown) => {
    throw new InputError(`Cannot write ${path} (${codeOf(error)}).`)
  })
}
