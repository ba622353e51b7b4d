/**
 * A transport with no broker, for the parties of one process. Every two threads share a `MessagePort`, and tell each
 * other what they subscribe to, so a message goes straight to the thread that wants it.
 */
import {randomInt} from 'node:crypto'
import {MessageChannel, receiveMessageOnPort, type MessagePort} from 'node:worker_threads'
import {UnavailableError} from '../../base/errors.js'
import {MAX_PAYLOAD_BYTES, type MessageHandler, type Subscription, type Transport} from './transport.js'

/** One thread's ports to all the others: `new Worker(file, {workerData: {end}, transferList: end})`. */
export type MemoryEnd = MessagePort[]

export function memoryEnds(count: number): MemoryEnd[] {
  const ends = Array.from({length: count}, (): MemoryEnd => [])
  for (const [i, end] of ends.entries()) {
    for (const other of ends.slice(0, i)) {
      const {port1, port2} = new MessageChannel()
      end.push(port1)
      other.push(port2)
    }
  }
  return ends
}

/** The bytes in a buffer of their own, which can move to another thread without taking anything else along. */
export function movable(bytes: Uint8Array): ArrayBuffer {
  const {buffer} = bytes
  return buffer instanceof ArrayBuffer && buffer.byteLength === bytes.length ? buffer : new Uint8Array(bytes).buffer
}

type Delivery = ['deliver', id: number, subject: string, payload: ArrayBuffer]
type Post = Delivery | ['subscribe', id: number, pattern: string, group: string | undefined] | ['unsubscribe', number]

const MAX_REMEMBERED_SUBJECTS = 4096

interface Route {
  /** Where the subscriber is, unless on this thread. */
  port: MessagePort | undefined
  id: number
  pattern: string[]
  group: string | undefined
}

export class MemoryTransport implements Transport {
  readonly #ports: MemoryEnd
  readonly #handlers = new Map<number, MessageHandler>()
  readonly #inbox: Delivery[] = []
  #routes: Route[] = []
  /** For each subject, the groups of routes that match it. Emptied whenever the routes change. */
  readonly #matches = new Map<string, Route[][]>()
  #nextId = 0
  #closed = false

  /** @param end none, if every party is on this thread */
  constructor(end: MemoryEnd = []) {
    this.#ports = end
    for (const port of end) {
      port.on('message', (post: Post) => {
        this.#take(post, port)
        this.#deliver()
      })
      port.on('close', () => this.#setRoutes(this.#routes.filter(route => route.port !== port)))
    }
  }

  async publish(subject: string, payload: Uint8Array): Promise<void> {
    if (this.#closed) return this.ping()
    if (payload.length > MAX_PAYLOAD_BYTES) throw new RangeError(`A payload of ${payload.length} bytes is too long`)
    const waiting = this.#inbox.length
    this.#catchUp()
    const routes = this.#routesTo(subject)
    for (const {port, id} of routes) {
      const buffer = movable(routes.length === 1 ? payload : new Uint8Array(payload))
      if (port) port.postMessage(['deliver', id, subject, buffer] satisfies Post, [buffer])
      else this.#inbox.push(structuredClone(['deliver', id, subject, buffer], {transfer: [buffer]}))
    }
    if (this.#inbox.length > waiting) setImmediate(() => this.#deliver())
  }

  subscribe(subject: string, onMessage: MessageHandler, group?: string): Subscription {
    const id = this.#nextId++
    this.#handlers.set(id, onMessage)
    this.#announce(['subscribe', id, subject, group])
    return {
      unsubscribe: () => {
        if (this.#handlers.delete(id)) this.#announce(['unsubscribe', id])
      },
    }
  }

  ping(): Promise<void> {
    return this.#closed ? Promise.reject(new UnavailableError('The transport is closed.', 'broker')) : Promise.resolve()
  }

  close(): Promise<void> {
    this.#closed = true
    for (const id of this.#handlers.keys()) this.#announce(['unsubscribe', id])
    this.#handlers.clear()
    for (const port of this.#ports) port.close()
    return Promise.resolve()
  }

  #announce(post: Post): void {
    this.#take(post, undefined)
    for (const port of this.#ports) port.postMessage(post)
  }

  /** Reads ahead of the event loop, so that a subscription holds on every thread from the moment it is made. */
  #catchUp(): void {
    for (const port of this.#ports) {
      for (let next; (next = receiveMessageOnPort(port));) this.#take(next.message as Post, port)
    }
  }

  #take(post: Post, port: MessagePort | undefined): void {
    const id = post[1]
    if (post[0] === 'deliver') this.#inbox.push(post)
    else if (post[0] === 'subscribe')
      this.#setRoutes([...this.#routes, {port, id, pattern: post[2].split('.'), group: post[3]}])
    else this.#setRoutes(this.#routes.filter(route => route.port !== port || route.id !== id))
  }

  #setRoutes(routes: Route[]): void {
    this.#routes = routes
    this.#matches.clear()
  }

  #deliver(): void {
    for (const [, id, subject, payload] of this.#inbox.splice(0)) {
      this.#handlers.get(id)?.(new Uint8Array(payload), subject)
    }
  }

  #routesTo(subject: string): Route[] {
    const groups = this.#matches.get(subject) ?? this.#groupsMatching(subject)
    if (this.#matches.size < MAX_REMEMBERED_SUBJECTS) this.#matches.set(subject, groups)
    return groups.map(members => members[members.length > 1 ? randomInt(members.length) : 0]!)
  }

  #groupsMatching(subject: string): Route[][] {
    const tokens = subject.split('.')
    const matching = this.#routes.filter(
      ({pattern}) =>
        pattern.length === tokens.length && pattern.every((token, i) => token === '*' || token === tokens[i]),
    )
    const groups = new Map<string | Route, Route[]>()
    for (const route of matching) groups.set(route.group ?? route, [...(groups.get(route.group ?? route) ?? []), route])
    return [...groups.values()]
  }
}
