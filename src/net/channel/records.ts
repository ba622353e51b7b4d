/**
 * What the two ends of a channel say inside their packets. A record is a type (1 byte), a stream id (4), a number (6) and a text,
 * after its length (2). A `DATA` record is followed by as many bytes as its number says.
 */

/** The sender has opened this stream. */
export const OPEN = 1
/** A message begins: the text is its kind, and the number its length. */
export const MESSAGE = 2
/** More bytes of the stream's last message. */
export const DATA = 3
/** The sender has consumed this many more bytes of the stream. */
export const CREDIT = 4
/** The stream ends, or the channel if the id is 0. The text is the reason, if there is one. */
export const END = 5
/** A heartbeat. */
export const PULSE = 6
/** The sender holds this many unconsumed bytes for each stream from now on. */
export const WINDOW = 7
/** Asks for an `ECHO`, by which the sender learns that all before it has arrived, and how long that took. */
export const MARK = 8
export const ECHO = 9
/** The peer may have this many bytes on their way, of all streams together. */
export const SHARE = 10

export const HEADER_BYTES = 13
export const MAX_TEXT_BYTES = 4096

export interface ChannelRecord {
  type: number
  stream: number
  number?: number
  text?: string
}

/** The peer broke the rules of the channel. */
export class Violation extends Error {}

/** Records gathered for one write. */
export class Batch {
  readonly #buffer: Buffer
  #length = 0
  #limit: number

  constructor(private readonly capacity: number) {
    this.#buffer = Buffer.allocUnsafeSlow(capacity + 3 * HEADER_BYTES + MAX_TEXT_BYTES)
    this.#limit = capacity
  }

  get length(): number {
    return this.#length
  }

  /** While this is positive, any record fits, then a `DATA` record of the room that is left, and then a mark. */
  get room(): number {
    return this.#limit - this.#length
  }

  /** Leaves no more room than this, until the batch is taken. */
  restrict(room: number): void {
    this.#limit = Math.min(this.#limit, this.#length + room)
  }

  add({type, stream, number = 0, text = ''}: ChannelRecord): void {
    const at = this.#length
    const textBytes = text === '' ? 0 : this.#buffer.write(text, at + HEADER_BYTES, MAX_TEXT_BYTES)
    this.#buffer[at] = type
    this.#buffer.writeUInt32BE(stream, at + 1)
    this.#buffer.writeUIntBE(number, at + 5, 6)
    this.#buffer.writeUInt16BE(textBytes, at + 11)
    this.#length += HEADER_BYTES + textBytes
  }

  addData(stream: number, bytes: Uint8Array): void {
    this.add({type: DATA, stream, number: bytes.length})
    this.#buffer.set(bytes, this.#length)
    this.#length += bytes.length
  }

  /** Empties the batch. The bytes are valid until the next record is added. */
  take(): Buffer {
    const bytes = this.#buffer.subarray(0, this.#length)
    this.#length = 0
    this.#limit = this.capacity
    return bytes
  }
}

/** Finds the records in bytes that are cut anywhere. Data is handed on piece by piece, without a copy. */
export class ChannelRecordParser {
  /** The start of a record whose header or text is not all here. */
  #held: Buffer | undefined
  #dataStream = 0
  #dataLeft = 0

  constructor(
    private readonly onRecord: (record: Required<ChannelRecord>) => void,
    private readonly onData: (stream: number, bytes: Uint8Array) => void,
  ) {}

  read(chunk: Buffer): void {
    const bytes = this.#held ? Buffer.concat([this.#held, chunk]) : chunk
    let at = 0
    while (at < bytes.length) {
      const length = this.#dataLeft > 0 ? this.#readData(bytes, at) : this.#readRecord(bytes, at)
      if (length === 0) break
      at += length
    }
    this.#held = at < bytes.length ? Buffer.from(bytes.subarray(at)) : undefined
  }

  #readData(bytes: Buffer, at: number): number {
    const length = Math.min(this.#dataLeft, bytes.length - at)
    this.#dataLeft -= length
    this.onData(this.#dataStream, length === bytes.length ? bytes : bytes.subarray(at, at + length))
    return length
  }

  #readRecord(bytes: Buffer, at: number): number {
    if (at + HEADER_BYTES > bytes.length) return 0
    const textBytes = bytes.readUInt16BE(at + 11)
    if (textBytes > MAX_TEXT_BYTES) throw new Violation('an overlong text')
    const end = at + HEADER_BYTES + textBytes
    if (end > bytes.length) return 0

    const type = bytes[at]!
    const stream = bytes.readUInt32BE(at + 1)
    const number = bytes.readUIntBE(at + 5, 6)
    if (type === DATA) {
      this.#dataStream = stream
      this.#dataLeft = number
    } else {
      this.onRecord({type, stream, number, text: bytes.toString('utf8', at + HEADER_BYTES, end)})
    }
    return end - at
  }
}
