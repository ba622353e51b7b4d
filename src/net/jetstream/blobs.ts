/**
 * Blobs of any length in a JetStream stream, each committed by one message.
 *
 * `KEY.head` holds a format version, a tag, the blob's length, a random id and, if it is short, the blob. A long one is
 * written first, to `KEY.ID.0`, `KEY.ID.1`, ... NATS's own object store is not used: its client hashes every byte in
 * JavaScript, sends one chunk at a time, and cannot remove all of a key, half-written chunks included, in one call.
 */
import {randomBytes} from 'node:crypto'
import {UnavailableError} from '../../base/errors.js'
import type {NatsTransport} from '../transport/nats.js'
import {ChunkLimit, MAX_CHUNKS_IN_FLIGHT} from './chunk-limit.js'
import {JetStream, type StreamOptions} from './stream.js'
import type {StreamRole} from './names.js'

const VERSION = 1
const HEADER_BYTES = 16
const INLINE_BYTES = 16 * 1024
const CHUNK_BYTES = 256 * 1024
/** Above what the ports promise, and below what a forged length would need to exhaust a machine. */
const MAX_BYTES = 2 ** 31
/** A blob is replaced only by a retry or by its task's result, so one that keeps changing is the broker's doing. */
const READ_TRIES = 4

export interface Head {
  revision: number
  /** A byte whose meaning is the caller's. */
  tag: number
  length: number
  id: string
  inline: Uint8Array
}

export class Blobs {
  private constructor(readonly stream: JetStream) {}

  /** @param maxAge in nanoseconds, or 0 to keep blobs for good */
  static async open(nats: NatsTransport, role: StreamRole, maxAge: number, options?: StreamOptions): Promise<Blobs> {
    const config = {allow_direct: true, max_msgs_per_subject: 1, max_age: maxAge}
    return new Blobs(await JetStream.open(nats, role, config, options))
  }

  /** The new revision, or `undefined` if the key's revision was not the one that it `replaces`. */
  async put(key: string, blob: Uint8Array, tag: number, replaces?: number): Promise<number | undefined> {
    if (blob.length > MAX_BYTES) throw new RangeError(`A blob of ${blob.length} bytes is too long`)
    const header = randomBytes(HEADER_BYTES)
    header.set([VERSION, tag])
    header.writeUIntBE(blob.length, 2, 6)
    const id = header.toString('hex', 8)
    await this.#eachChunk(blob, (chunk, i) => this.stream.publish(`${key}.${id}.${i}`, chunk))

    const record = blob.length > INLINE_BYTES ? header : Buffer.concat([header, blob])
    const revision = await this.stream.publish(`${key}.head`, record, replaces)
    if (revision !== undefined) return revision
    // A repeated request loses to its own first try.
    const winner = await this.head(key)
    if (winner?.id === id) return winner.revision
    await this.dropChunks(key, id)
    return undefined
  }

  async head(key: string): Promise<Head | undefined> {
    const message = await this.stream.last(`${key}.head`)
    if (!message) return undefined
    const record = Buffer.from(message.data)
    if (record.length < HEADER_BYTES || record[0] !== VERSION)
      throw damaged('in a format that this release cannot read')
    const length = record.readUIntBE(2, 6)
    const inline = record.subarray(HEADER_BYTES)
    if (length > MAX_BYTES || inline.length !== (length > INLINE_BYTES ? 0 : length)) throw damaged('of a wrong length')
    return {revision: message.seq, tag: record[1]!, length, id: record.toString('hex', 8, HEADER_BYTES), inline}
  }

  async get(
    key: string,
    maxBytes = MAX_BYTES,
    tries = READ_TRIES,
  ): Promise<{head: Head; blob: Uint8Array} | undefined> {
    const head = await this.head(key)
    if (!head) return undefined
    if (head.length > maxBytes) throw damaged('that is too long')
    const blob = new Uint8Array(head.length)
    blob.set(head.inline)
    try {
      await this.#eachChunk(blob, async (chunk, i) => {
        const message = await this.stream.only(`${key}.${head.id}.${i}`)
        if (message?.data.length !== chunk.length) throw INCOMPLETE
        chunk.set(message.data)
      })
      return {head, blob}
    } catch (error) {
      // It may have been deleted or replaced meanwhile.
      const mayHaveChanged = error === INCOMPLETE && tries > 1
      if (mayHaveChanged && (await this.head(key))?.id !== head.id) return this.get(key, maxBytes, tries - 1)
      throw error
    }
  }

  async keys(): Promise<string[]> {
    return (await this.stream.subjects('*.head')).map(subject => subject.slice(0, -'.head'.length))
  }

  delete(key: string): Promise<void> {
    return this.stream.purge(`${key}.>`)
  }

  dropChunks(key: string, id: string): Promise<void> {
    return this.stream.purge(`${key}.${id}.*`)
  }

  /** Removes the chunks of puts that began before `time` and never committed. */
  async sweep(time: Date): Promise<void> {
    const committed = new Set(await this.keys())
    for (const subject of await this.stream.subjects('*.*.0')) {
      const [key, id] = subject.split('.') as [string, string]
      const first = committed.has(key) ? null : await this.stream.last(subject)
      if (first && first.time < time && !(await this.head(key))) await this.dropChunks(key, id)
    }
  }

  async #eachChunk(blob: Uint8Array, move: (chunk: Uint8Array, i: number) => Promise<unknown>): Promise<void> {
    if (blob.length <= INLINE_BYTES) return
    const limit = ChunkLimit.of(this.stream.nats)
    const count = Math.ceil(blob.length / CHUNK_BYTES)
    let next = 0
    const moveNext = async () => {
      const i = next++
      try {
        if (i < count) await move(blob.subarray(i * CHUNK_BYTES, (i + 1) * CHUNK_BYTES), i)
        return i < count
      } catch (error) {
        next = count
        throw error
      }
    }
    const lane = async () => {
      while (next < count) await limit.run(moveNext)
    }
    await Promise.all(Array.from({length: Math.min(count, MAX_CHUNKS_IN_FLIGHT)}, lane))
  }
}

const INCOMPLETE = damaged('with a part missing')

function damaged(how: string): UnavailableError {
  return new UnavailableError(`The broker holds a blob ${how}.`, 'broker')
}
