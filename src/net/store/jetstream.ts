/** The store in a JetStream stream. */
import type {NatsTransport} from '../transport/nats.js'
import {Blobs} from '../jetstream/blobs.js'
import type {StreamOptions} from '../jetstream/stream.js'
import type {Store} from './store.js'

/** A put that has not committed after this long has died. */
const ABANDONED_MS = 24 * 3600_000

export class JetStreamStore implements Store {
  private constructor(private readonly blobs: Blobs) {}

  static async open(nats: NatsTransport, options?: StreamOptions): Promise<JetStreamStore> {
    const blobs = await Blobs.open(nats, 'tables', 0, options)
    await blobs.sweep(new Date(Date.now() - ABANDONED_MS))
    return new JetStreamStore(blobs)
  }

  async put(name: string, blob: Uint8Array): Promise<void> {
    const key = keyOf(name)
    const earlier = await this.blobs.head(key)
    await this.blobs.put(key, blob, 0)
    if (earlier) await this.blobs.dropChunks(key, earlier.id)
  }

  async get(name: string, maxBytes: number): Promise<Uint8Array | undefined> {
    return (await this.blobs.get(keyOf(name), maxBytes))?.blob
  }

  async delete(name: string): Promise<void> {
    await this.blobs.delete(keyOf(name))
  }

  /** Rejects, naming the cause, unless the broker takes a write. Each replaces the last, and none is a blob. */
  async probe(): Promise<void> {
    const {stream} = this.blobs
    const fault = await stream.writeFault()
    if (fault) throw fault
    await stream.publish('probe', Uint8Array.of(0))
  }

  async list(prefix: string): Promise<string[]> {
    const names = (await this.blobs.keys()).map(key => Buffer.from(key, 'base64url').toString())
    return names.filter(name => name.startsWith(prefix))
  }
}

/** Any name, as one token of a subject. */
function keyOf(name: string): string {
  if (name.length < 1 || name.length > 200) throw new RangeError("A blob's name has 1 to 200 characters")
  return Buffer.from(name).toString('base64url')
}
