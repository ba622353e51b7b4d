/** An experiment's results: as JSON and charts in a folder, and as a summary for the terminal. */
import {access, constants, mkdir, rename, writeFile} from 'node:fs/promises'
import {arch, availableParallelism, cpus, platform, totalmem} from 'node:os'
import {join} from 'node:path'
import {InputError} from '../src/errors.js'
import {formatAligned} from '../src/output/aligned.js'
import {printable} from '../src/text/printable.js'
import {codeOf} from '../src/parties/home.js'
import {lineChart} from '../src/viz/line-chart.js'
import type {Experiment} from './experiment.js'

export class Results<Run extends object> {
  readonly #runs: Run[] = []
  readonly #startedAt = new Date().toISOString()
  #findings: string[] | undefined

  /** @param stem begins the name of each file */
  constructor(
    private readonly experiment: Experiment<Run>,
    private readonly folder: string,
    private readonly stem: string,
    private readonly settings: object,
  ) {}

  /** Every run is on disk before the next begins. */
  async add(run: Run): Promise<void> {
    this.#runs.push(run)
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
    const {node, openssl} = process.versions
    const results = {
      format: 'skyline/experiment',
      version: 1,
      title,
      method,
      startedAt: this.#startedAt,
      complete: this.#findings !== undefined,
      machine: {
        cpu: cpus()[0]?.model,
        cores: availableParallelism(),
        memoryBytes: totalmem(),
        os: platform(),
        arch: arch(),
        node,
        openssl,
      },
      settings: this.settings,
      runs: this.#runs,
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
