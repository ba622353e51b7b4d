/** Lends any transport to a worker thread, over a `MessagePort`: for one that cannot be made on that thread. */
import type {MessagePort} from 'node:worker_threads'
import {UnavailableError} from '../../base/errors.js'
import {movable} from './memory.js'
import {decodeReason, encodeReason} from './reason.js'
import type {MessageHandler, Subscription, Transport} from './transport.js'

type Call =
  | ['publish', subject: string, payload: ArrayBuffer]
  | ['subscribe', id: number, subject: string, group: string | undefined]
  | ['unsubscribe', id: number]
  | ['ping', id: number]

type Answer = ['message', id: number, subject: string, payload: ArrayBuffer] | ['pong', id: number, failure?: string]

/** Serves a `BorrowedTransport` at the other end of `port`, until that closes. It leaves `transport` open. */
export function lendTransport(transport: Transport, port: MessagePort): void {
  const subscriptions = new Map<number, Subscription>()
  /** Of a publish since the last ping: the borrower has not waited for it. */
  let failure: string | undefined
  const noteFailure = (error: unknown) => (failure ??= encodeReason(error))

  port.on('message', (call: Call) => {
    if (call[0] === 'publish') {
      transport.publish(call[1], new Uint8Array(call[2])).catch(noteFailure)
    } else if (call[0] === 'subscribe') {
      const forward: MessageHandler = (payload, subject) => {
        const buffer = movable(payload)
        port.postMessage(['message', call[1], subject, buffer] satisfies Answer, [buffer])
      }
      subscriptions.set(call[1], transport.subscribe(call[2], forward, call[3]))
    } else if (call[0] === 'unsubscribe') {
      subscriptions.get(call[1])?.unsubscribe()
      subscriptions.delete(call[1])
    } else {
      void transport
        .ping()
        .catch(noteFailure)
        .then(() => {
          port.postMessage(['pong', call[1], failure] satisfies Answer)
          failure = undefined
        })
    }
  })
  port.on('close', () => subscriptions.forEach(subscription => subscription.unsubscribe()))
}

export class MessagePortTransport implements Transport {
  readonly #port: MessagePort
  readonly #handlers = new Map<number, MessageHandler>()
  readonly #pings = new Map<number, (error?: Error) => void>()
  #nextId = 0
  #closed: Error | undefined

  constructor(port: MessagePort) {
    this.#port = port
    port.on('close', () => void this.close())
    port.on('message', (answer: Answer) => {
      if (answer[0] === 'message') return this.#handlers.get(answer[1])?.(new Uint8Array(answer[3]), answer[2])
      this.#pings.get(answer[1])?.(answer[2] === undefined ? undefined : decodeReason(answer[2], 'broker'))
      this.#pings.delete(answer[1])
    })
  }

  publish(subject: string, payload: Uint8Array): Promise<void> {
    if (this.#closed) return Promise.reject(this.#closed)
    const buffer = movable(payload)
    this.#port.postMessage(['publish', subject, buffer] satisfies Call, [buffer])
    return Promise.resolve()
  }

  subscribe(subject: string, onMessage: MessageHandler, group?: string): Subscription {
    const id = this.#nextId++
    this.#handlers.set(id, onMessage)
    this.#port.postMessage(['subscribe', id, subject, group] satisfies Call)
    return {
      unsubscribe: () => {
        if (this.#handlers.delete(id)) this.#port.postMessage(['unsubscribe', id] satisfies Call)
      },
    }
  }

  ping(): Promise<void> {
    if (this.#closed) return Promise.reject(this.#closed)
    const id = this.#nextId++
    this.#port.postMessage(['ping', id] satisfies Call)
    return new Promise((resolve, reject) => this.#pings.set(id, error => (error ? reject(error) : resolve())))
  }

  close(): Promise<void> {
    this.#closed ??= new UnavailableError('The transport is closed.', 'broker')
    for (const settle of this.#pings.values()) settle(this.#closed)
    this.#handlers.clear()
    this.#port.close()
    return Promise.resolve()
  }
}
