/** A message between parties: JSON of a known shape and a bounded length. Bulk data follows as raw bytes. */
import {z} from 'zod'
import {decode} from '../../base/document.js'
import {UnavailableError} from '../../base/errors.js'
import type {Wire} from './wire.js'

export class Message<Value> {
  constructor(
    readonly kind: string,
    readonly shape: z.ZodType<Value>,
    readonly maxBytes: number,
  ) {}

  /** The same message, where a request of another shape may stand in its place. */
  or<Other>(shape: z.ZodType<Other>): Message<Value | Other> {
    return new Message(this.kind, z.union([this.shape, shape]), this.maxBytes)
  }

  send(wire: Wire, value: Value): Promise<void> {
    return wire.send(this.kind, Buffer.from(JSON.stringify(value)))
  }

  async receive(wire: Wire): Promise<Value> {
    const value = decode(this.shape, await wire.receive(this.kind, this.maxBytes))
    if (value === undefined) throw new UnavailableError(`A malformed "${this.kind}" message ended the conversation.`)
    return value
  }
}
