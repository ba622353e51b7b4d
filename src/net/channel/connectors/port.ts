/** Connections between two threads. They share a `MessageChannel`, over which the dialler sends a new one for each call. */
import {Duplex} from 'node:stream'
import {MessageChannel, type MessagePort} from 'node:worker_threads'
import {movable} from '../../transport/memory.js'
import type {Acceptor, Connector} from './connector.js'

export function portConnector(calls: MessagePort): Connector {
  return () => {
    const {port1, port2} = new MessageChannel()
    calls.postMessage(port2, [port2])
    return {pipe: new PortPipe(port1)}
  }
}

export function portAcceptor(calls: MessagePort): Acceptor {
  return onCall => {
    calls.on('message', (port: MessagePort) => {
      const refusal = setImmediate(() => port.close())
      onCall('thread', () => (clearImmediate(refusal), {pipe: new PortPipe(port)}))
    })
    return Promise.resolve(() => calls.close())
  }
}

/** What is written moves to the other thread, without a copy. */
class PortPipe extends Duplex {
  readonly #port: MessagePort

  constructor(port: MessagePort) {
    super({allowHalfOpen: false})
    this.#port = port
    port.on('message', (buffers: ArrayBuffer[]) => {
      for (const buffer of buffers) this.push(Buffer.from(buffer))
    })
    port.on('close', () => this.push(null))
  }

  override _writev(writes: {chunk: Buffer}[], done: () => void): void {
    const buffers = writes.map(({chunk}) => movable(chunk))
    this.#port.postMessage(buffers, buffers)
    done()
  }

  override _read(): void {
    // Chunks are pushed as they come: the credit windows above bound them.
  }

  override _final(): void {
    this.destroy()
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#port.close()
    done(error)
  }
}
