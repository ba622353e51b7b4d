/** The files of a folder, written so that a crash or a power cut leaves each one whole. */
import {createReadStream} from 'node:fs'
import {mkdir, open, readdir, readFile, rename, rm, stat} from 'node:fs/promises'
import {dirname, join} from 'node:path'
import {newId} from '../../base/document.js'
import {DiskError} from './disk-error.js'

const DRAFT = /\.json\.[0-9a-f]{32}\.tmp$/
const WRITE_TRIES = 8

export class Folder {
  constructor(private readonly path: string) {}

  pathOf(name = ''): string {
    return join(this.path, name)
  }

  read(name: string): Promise<Uint8Array | undefined> {
    return readFile(this.pathOf(name)).catch((error: unknown) => this.#absent(error, name))
  }

  /** Windows has no such modes. */
  async isReadableByOthers(name: string): Promise<boolean> {
    const status = await stat(this.pathOf(name)).catch(() => undefined)
    return process.platform !== 'win32' && ((status?.mode ?? 0) & 0o044) !== 0
  }

  async *lines(name: string): AsyncGenerator<string> {
    let rest = ''
    try {
      for await (const chunk of createReadStream(this.pathOf(name), 'utf8') as AsyncIterable<string>) {
        const lines = linesIn(rest + chunk)
        rest = chunk.endsWith('\n') ? '' : lines.pop()!
        yield* lines
      }
    } catch (error) {
      this.#absent(error, name)
    }
    if (rest) yield rest
  }

  write(name: string, text: string, mode = 0o600): Promise<void> {
    return this.#changing(name, async () => {
      for (let tries = 1; ; tries++) {
        const draft = this.pathOf(`${name}.${newId()}.tmp`)
        try {
          await flush(draft, 'wx', mode, text)
          await rename(draft, this.pathOf(name))
          return
        } catch (error) {
          await rm(draft, {force: true})
          // Another process may have taken the draft for a dead one's.
          if (codeOf(error) !== 'ENOENT' || tries === WRITE_TRIES) throw error
        }
      }
    })
  }

  append(name: string, text: string): Promise<void> {
    return this.#changing(name, () => flush(this.pathOf(name), 'a', 0o600, text))
  }

  remove(name: string): Promise<void> {
    return this.#changing(name, () => rm(this.pathOf(name), {force: true}))
  }

  async list(folder: string): Promise<string[]> {
    return (await readdir(this.pathOf(folder)).catch((error: unknown) => this.#absent(error, folder))) ?? []
  }

  /** Removes what a writer that was killed left behind, which may hold keys. A folder that is read-only stays so. */
  async removeDrafts(): Promise<void> {
    const names = await readdir(this.path).catch(() => [])
    await Promise.allSettled(names.filter(name => DRAFT.test(name)).map(name => rm(this.pathOf(name))))
  }

  async #changing(name: string, change: () => Promise<void>): Promise<void> {
    const folder = dirname(this.pathOf(name))
    try {
      await mkdir(folder, {recursive: true, mode: 0o700})
      await change()
      // A new name survives a power cut only once its folder is flushed. Windows cannot open a folder.
      if (process.platform !== 'win32') await flush(folder, 'r')
    } catch (error) {
      throw new DiskError(`Cannot write ${this.pathOf(name)} (${codeOf(error)}).`)
    }
  }

  #absent(error: unknown, name: string): undefined {
    if (codeOf(error) !== 'ENOENT') throw new DiskError(`Cannot read ${this.pathOf(name)} (${codeOf(error)}).`)
  }
}

export const codeOf = (error: unknown) => (error as NodeJS.ErrnoException).code ?? 'unknown error'

export const linesIn = (text: string): string[] => text.match(/[^\n]*\n|[^\n]+/g) ?? []

async function flush(path: string, flags: string, mode?: number, text?: string): Promise<void> {
  const file = await open(path, flags, mode)
  try {
    if (text !== undefined) await file.writeFile(text)
    await file.sync()
  } finally {
    await file.close()
  }
}
