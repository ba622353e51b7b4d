/** A party's home: the few files that hold its keys and settings. */
import {createReadStream} from 'node:fs'
import {mkdir, open, readdir, readFile, rename, rm} from 'node:fs/promises'
import {dirname, join} from 'node:path'
import type {z} from 'zod'
import {decode, newId} from '../access/document.js'
import {DiskError} from './disk-error.js'

/** A write has reached the disk by the time it resolves. */
export interface Home {
  /** Where the user finds a file, or with no name the home itself. */
  pathOf(name?: string): string
  read(name: string): Promise<Uint8Array | undefined>
  /** Each with its line break, which the last may lack. A missing file has none. */
  lines(name: string): AsyncIterable<string> | Iterable<string>
  /** All or nothing. */
  write(name: string, text: string): Promise<void>
  append(name: string, text: string): Promise<void>
  list(folder: string): Promise<string[]>
}

export const FILES = {
  card: 'card.json',
  deployment: 'deployment.json',
  secrets: 'secrets.json',
  paillierKey: 'paillier-key.json',
  catalogue: 'catalogue.json',
  accessList: 'access-list.json',
}

const PUBLIC_FILES = [FILES.card, FILES.deployment]

export class FolderHome implements Home {
  constructor(private readonly folder: string) {}

  pathOf(name = ''): string {
    return join(this.folder, name)
  }

  read(name: string): Promise<Uint8Array | undefined> {
    return readFile(this.pathOf(name)).catch((error: unknown) => this.#absent(error, name))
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

  async write(name: string, text: string): Promise<void> {
    const draft = this.pathOf(`${name}.${newId()}.tmp`)
    await this.#changing(name, async () => {
      try {
        await flush(draft, 'wx', PUBLIC_FILES.includes(name) ? 0o644 : 0o600, text)
        await rename(draft, this.pathOf(name))
      } finally {
        await rm(draft, {force: true})
      }
    })
  }

  append(name: string, text: string): Promise<void> {
    return this.#changing(name, () => flush(this.pathOf(name), 'a', 0o600, text))
  }

  async list(folder: string): Promise<string[]> {
    return (await readdir(this.pathOf(folder)).catch((error: unknown) => this.#absent(error, folder))) ?? []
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

/** For parties that live no longer than one query. */
export class MemoryHome implements Home {
  readonly #files = new Map<string, string>()

  pathOf(name = 'memory'): string {
    return name
  }

  read(name: string): Promise<Uint8Array | undefined> {
    const text = this.#files.get(name)
    return Promise.resolve(text === undefined ? undefined : Buffer.from(text))
  }

  lines(name: string): string[] {
    return linesIn(this.#files.get(name) ?? '')
  }

  write(name: string, text: string): Promise<void> {
    this.#files.set(name, text)
    return Promise.resolve()
  }

  append(name: string, text: string): Promise<void> {
    return this.write(name, (this.#files.get(name) ?? '') + text)
  }

  list(folder: string): Promise<string[]> {
    const inside = [...this.#files.keys()].filter(name => name.startsWith(`${folder}/`))
    return Promise.resolve(inside.map(name => name.slice(folder.length + 1)))
  }
}

export async function load<Value>(home: Home, name: string, shape: z.ZodType<Value>): Promise<Value | undefined> {
  const json = await home.read(name)
  if (!json) return undefined
  const value = decode(shape, json)
  if (value === undefined) throw new DiskError(`${home.pathOf(name)} is damaged, or comes from a newer release.`)
  return value
}

export const save = (home: Home, name: string, value: object) => home.write(name, `${JSON.stringify(value, null, 2)}\n`)

export const codeOf = (error: unknown) => (error as NodeJS.ErrnoException).code ?? 'unknown error'

const linesIn = (text: string): string[] => text.match(/[^\n]*\n|[^\n]+/g) ?? []

async function flush(path: string, flags: string, mode?: number, text?: string): Promise<void> {
  const file = await open(path, flags, mode)
  try {
    if (text !== undefined) await file.writeFile(text)
    await file.sync()
  } finally {
    await file.close()
  }
}
