/**
 * What a channel puts on its pipe: a TLS 1.3 handshake, and then packets under keys exported from it (RFC 8446, section
 * 7.5). A packet is a length (4 bytes), a tag and a ciphertext.
 *
 * TLS's own records are not used for the data. They hold 16 KB at most, and Node copies each several times on its way
 * through JavaScript, which makes a mid-sized query a quarter slower.
 */
import {Duplex} from 'node:stream'
import type {TLSSocket} from 'node:tls'
import {release} from '../../base/release.js'
import type {Connection} from './connectors/connector.js'
import {FAREWELL_MS, MAX_PACKET_BYTES} from './limits.js'
import {PacketCipher, SECRET_BYTES, TAG_BYTES} from './packet-cipher.js'

const [TLS_HEADER_BYTES, LENGTH_BYTES] = [5, 4]
const HEADER_BYTES = LENGTH_BYTES + TAG_BYTES

export type Side = 'dialler' | 'listener'

export interface PacketReader {
  /** The bytes are valid until it returns. */
  onPacket(plaintext: Buffer): void
  /** Nothing is read after this. */
  onAltered(): void
}

export class PacketPipe {
  /** For TLS to run on. */
  readonly handshake: Duplex
  readonly connection: Connection
  /** Takes the next `#wanted` bytes, which are valid until it returns. */
  #step: ((bytes: Buffer) => void) | undefined
  #wanted = 0
  /** The first of those bytes, if they come in pieces. */
  #gathered = Buffer.alloc(0)
  #filled = 0

  constructor(connection: Connection) {
    const {pipe} = connection
    this.connection = connection
    this.handshake = new Duplex({
      read: () => undefined,
      write: (chunk: Buffer, _, done) => void pipe.write(Buffer.from(chunk), () => done()),
    })
    this.#expectTlsRecord()
    pipe.on('data', (chunk: Buffer) => this.#read(chunk))
    pipe.on('error', () => undefined).on('close', () => this.handshake.destroy())
  }

  /**
   * Takes over from TLS, in the very event that ends its handshake: the peer's next byte is a packet's.
   * @returns the way to send a packet, whose bytes are the caller's again once `done` is told that it has left
   */
  takeOver(tls: TLSSocket, side: Side, reader: PacketReader): PacketWriter {
    const cipherOf = (sender: Side) =>
      new PacketCipher(tls.exportKeyingMaterial(SECRET_BYTES, `EXPORTER-skyline ${sender}`, Buffer.alloc(0)))
    const own = cipherOf(side)
    this.#expectPacket(cipherOf(side === 'dialler' ? 'listener' : 'dialler'), reader)

    // The dialler's last flight has yet to leave. All that a listener has left is session tickets, which go unsent.
    let flushing: Promise<void> | undefined
    const retire = () => {
      flushing = undefined
      this.handshake._write = (_chunk, _encoding, done) => done()
      setImmediate(() => tls.destroy())
    }
    if (side === 'dialler') flushing = new Promise(flushed => tls.write(Buffer.alloc(0), flushed)).then(retire)
    else retire()
    return (plaintext, done) => {
      if (flushing) void flushing.then(() => this.#write(own, plaintext, done))
      else this.#write(own, plaintext, done)
    }
  }

  /** Lets what was written leave first: to destroy a socket that has unread data resets it. */
  close(): void {
    const {pipe} = this.connection
    this.#step = undefined
    if (pipe.destroyed) return
    const timer = setTimeout(() => pipe.destroy(), FAREWELL_MS).unref()
    pipe.once('close', () => clearTimeout(timer)).end()
  }

  #write(cipher: PacketCipher, plaintext: Buffer, done: (hasLeft: boolean) => void): void {
    const {pipe} = this.connection
    const {ciphertext, tag} = cipher.seal(plaintext)
    const header = Buffer.allocUnsafe(HEADER_BYTES)
    header.set(tag, header.writeUInt32BE(ciphertext.length))
    pipe.cork()
    pipe.write(header)
    pipe.write(ciphertext, error => {
      if (!error) release(ciphertext)
      done(!error)
    })
    pipe.uncork()
  }

  #expectTlsRecord(): void {
    // Emitted, and not pushed, so that TLS has dealt with a record before the next byte is looked at.
    const passOn = (bytes: Buffer) => this.handshake.emit('data', Buffer.from(bytes))
    this.#expect(TLS_HEADER_BYTES, header => {
      this.#expect(header.readUInt16BE(3), body => {
        this.#expectTlsRecord()
        passOn(body)
      })
      passOn(header)
    })
  }

  #expectPacket(cipher: PacketCipher, reader: PacketReader): void {
    const tag = Buffer.alloc(TAG_BYTES)
    const onAltered = () => {
      this.#step = undefined
      reader.onAltered()
    }
    const onHeader = (header: Buffer) => {
      const length = header.readUInt32BE()
      header.copy(tag, 0, LENGTH_BYTES)
      if (length > MAX_PACKET_BYTES) onAltered()
      else this.#expect(length, onCiphertext)
    }
    const onCiphertext = (ciphertext: Buffer) => {
      const plaintext = cipher.open(ciphertext, tag)
      if (!plaintext) {
        onAltered()
        return
      }
      this.#expect(HEADER_BYTES, onHeader)
      reader.onPacket(plaintext)
      release(plaintext)
    }
    this.#expect(HEADER_BYTES, onHeader)
  }

  #expect(bytes: number, step: (bytes: Buffer) => void): void {
    this.#wanted = bytes
    this.#step = step
  }

  #read(chunk: Buffer): void {
    for (let at = 0; at < chunk.length && this.#step;) {
      const piece = chunk.subarray(at, at + this.#wanted - this.#filled)
      at += piece.length
      const whole = piece.length === this.#wanted ? piece : this.#gather(piece)
      if (whole) this.#step(whole)
    }
    if (!this.connection.transport && chunk.length === chunk.buffer.byteLength) release(chunk)
  }

  #gather(piece: Buffer): Buffer | undefined {
    if (this.#gathered.length < this.#wanted) this.#gathered = Buffer.allocUnsafeSlow(this.#wanted)
    this.#filled += piece.copy(this.#gathered, this.#filled)
    if (this.#filled < this.#wanted) return undefined
    this.#filled = 0
    return this.#gathered.subarray(0, this.#wanted)
  }
}

export type PacketWriter = (plaintext: Buffer, done: (hasLeft: boolean) => void) => void
