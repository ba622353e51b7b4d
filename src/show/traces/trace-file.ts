/** A trace on disk. One that is read may come from anyone, so only what fits the format is kept. */
import {
  closeSync,
  createReadStream,
  fstatSync,
  ftruncateSync,
  openSync,
  readSync,
  statSync,
  writeFileSync,
} from 'node:fs'
import {InputError} from '../../base/errors.js'
import {option} from '../../base/text/option-names.js'
import type {Observation} from '../../parties/observation.js'
import {fileError} from '../figures/files.js'
import {Recorder} from './recorder.js'
import {
  eventShapes,
  FORMAT,
  headerShape,
  subjectShape,
  VERSION,
  type Header,
  type Recording,
  type Subject,
  type TraceLine,
} from './trace.js'

/** About 150,000 rounds. The page holds a whole trace in memory. */
const MAX_BYTES = 64 * 2 ** 20
const MAX_LINE = 2000

const SIGNATURE = `{"format":"${FORMAT}"`

/** An earlier trace is replaced only once the work is under way, so a command that is mistyped loses nothing. */
export class TraceFile {
  readonly #path: string
  readonly #descriptor: number
  readonly #onFailure: (error: InputError) => void
  /** The state which shows that the command was understood. */
  readonly #underWay: string
  #recorder: Recorder | undefined
  /** The lines so far, for as long as the earlier trace stands. */
  #withheld: string | undefined

  /** @param onFailure told if a later write fails. The recording then stops, and the work goes on. */
  constructor(path: string, recording: Recording, onFailure: (error: InputError) => void) {
    try {
      if (holdsSomethingElse(path))
        throw new InputError(`${path} is not a trace, so ${option('trace')} will not replace it.`)
      this.#descriptor = openSync(path, 'a')
    } catch (error) {
      throw fileError('write', path, error)
    }
    this.#path = path
    this.#onFailure = onFailure
    this.#underWay = recording.parties.includes('client') ? 'awaitingBoth' : 'serving'
    if (fstatSync(this.#descriptor).size > 0) this.#withheld = ''
    this.#recorder = new Recorder(recording, lines => {
      if (this.#withheld === undefined) this.#attempt(() => writeFileSync(this.#descriptor, lines))
      else this.#withheld += lines
    })
  }

  observe(observation: Observation): void {
    this.#recorder?.observe(observation)
    if (observation.type === 'state' && observation.state === this.#underWay) this.#replace()
  }

  close(): void {
    this.#recorder?.flush()
    this.#recorder = undefined
    closeSync(this.#descriptor)
  }

  #replace(): void {
    const lines = this.#withheld
    if (lines === undefined) return
    this.#withheld = undefined
    this.#attempt(() => {
      ftruncateSync(this.#descriptor)
      writeFileSync(this.#descriptor, lines)
    })
  }

  #attempt(write: () => void): void {
    try {
      if (this.#recorder) write()
    } catch (error) {
      this.#recorder = undefined
      this.#onFailure(fileError('write', this.#path, error))
    }
  }
}

function holdsSomethingElse(path: string): boolean {
  const stats = statSync(path, {throwIfNoEntry: false})
  if (!stats?.isFile() || stats.size === 0) return false
  const [descriptor, start] = [openSync(path, 'r'), Buffer.alloc(SIGNATURE.length)]
  readSync(descriptor, start)
  closeSync(descriptor)
  return start.toString() !== SIGNATURE
}

export async function readTrace(path: string, onNotice: (notice: string) => void): Promise<TraceLine[]> {
  const texts = (await readBounded(path)).split('\n')
  const header = headerOf(path, texts[0]!)
  const lines: TraceLine[] = [header]
  const subjects: Subject[] = []
  for (const [index, text] of texts.entries()) {
    if (index === 0 || text.trim() === '') continue
    const line = lineOf(parsed(text), header, subjects)
    if (line) lines.push(line)
    else if (index === texts.length - 1) onNotice(`${path} ends in the middle of a line, which is left out.`)
    else throw new InputError(`Line ${index + 1} of ${path} does not fit the format of a trace.`)
    if (line && !Array.isArray(line)) subjects.push(line)
  }
  return lines
}

async function readBounded(path: string): Promise<string> {
  let bytes: Buffer
  try {
    bytes = Buffer.concat((await createReadStream(path, {end: MAX_BYTES}).toArray()) as Buffer[])
  } catch (error) {
    throw fileError('read', path, error)
  }
  if (bytes.length > MAX_BYTES) throw new InputError(`${path} is over 64 MiB. Replay its first lines, cut with head.`)
  return bytes.toString()
}

function parsed(text: string): unknown {
  try {
    return text.length > MAX_LINE ? undefined : JSON.parse(text)
  } catch {
    return undefined
  }
}

function headerOf(path: string, text: string): Header {
  const value = parsed(text) as {format?: unknown; version?: unknown} | null | undefined
  const {data} = headerShape.safeParse(value)
  if (data) return data
  if (value?.format === FORMAT && typeof value.version === 'number' && value.version !== VERSION) {
    throw new InputError(`${path} is a trace of version ${value.version}, and this release reads version ${VERSION}.`)
  }
  throw new InputError(`${path} is not a trace. Record one with ${option('trace')}.`)
}

function lineOf(
  value: unknown,
  {parties}: Header,
  subjects: readonly Subject[],
): Exclude<TraceLine, Header> | undefined {
  if (Array.isArray(value)) {
    const subject = Number.isInteger(value[0]) ? subjects[value[0] as number] : undefined
    return subject && eventShapes[subject.type].safeParse(value).data
  }
  const {data} = subjectShape.safeParse(value)
  return data && parties.includes(data.party) ? data : undefined
}
