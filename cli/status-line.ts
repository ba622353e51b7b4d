/** One line on a terminal that shows the phase, the rows found and the time so far, and leaves nothing behind. */
import type {Progress} from '../api/index.js'
import {progressInWords} from '../src/show/output/progress.js'

const REFRESH_MS = 100
const ERASE_LINE = '\r\u001b[K'

export class StatusLine {
  #progress: Progress | undefined
  #timer: NodeJS.Timeout | undefined

  readonly show = (progress: Progress): void => {
    this.#progress = progress
    if (this.#timer) return
    const start = performance.now()
    const draw = () => process.stderr.write(ERASE_LINE + describe(this.#progress!, performance.now() - start))
    this.#timer = setInterval(draw, REFRESH_MS).unref()
    draw()
  }

  /** Makes room for a notice. The line comes back below it. */
  erase(): void {
    if (this.#timer) process.stderr.write(ERASE_LINE)
  }

  end(): void {
    this.erase()
    clearInterval(this.#timer)
    this.#timer = undefined
  }
}

function describe(progress: Progress, elapsedMs: number): string {
  // A line that wrapped could not be erased.
  return `${progressInWords(progress)}, ${(elapsedMs / 1000).toFixed(1)} s`.slice(0, (process.stderr.columns || 80) - 1)
}
