/** Serves the protocol's page on 127.0.0.1, and streams it the trace as server-sent events. */
import {once} from 'node:events'
import {createServer, type IncomingMessage, type ServerResponse} from 'node:http'
import type {AddressInfo} from 'node:net'
import type {Observation} from '../../../parties/observation.js'
import {Recorder} from '../../traces/recorder.js'
import {GUARDED_HEADERS, isLoopback} from '../served-page.js'
import type {Recording} from '../../traces/trace.js'

/** A page that opens late is sent all that came before. Past this many characters, about 35,000 rounds, a new trace begins. */
const MAX_HISTORY = 16 * 2 ** 20

/** How long a page is given to take the end of the trace. */
const FAREWELL_MS = 500

export class Watch {
  readonly #server = createServer((request, response) => this.#respond(request, response))
  readonly #followers = new Set<ServerResponse>()
  readonly #page: string
  readonly #recording: Recording
  #recorder: Recorder
  #history = ''

  private constructor(page: string, recording: Recording) {
    this.#page = page
    this.#recording = recording
    this.#recorder = this.#newRecorder()
  }

  /** On a port that the system picks. */
  static async start(page: string, recording: Recording): Promise<Watch> {
    const watch = new Watch(page, recording)
    await once(watch.#server.listen(0, '127.0.0.1'), 'listening')
    return watch
  }

  get url(): string {
    const {address, port} = this.#server.address() as AddressInfo
    return `http://${address}:${port}/`
  }

  observe(observation: Observation): void {
    if (this.#history.length > MAX_HISTORY) {
      this.#recorder.flush()
      this.#recorder = this.#newRecorder()
    }
    this.#recorder.observe(observation)
  }

  async close(): Promise<void> {
    this.#recorder.flush()
    for (const follower of this.#followers) follower.end('event: end\ndata:\n\n')
    this.#followers.clear()
    const timer = setTimeout(() => this.#server.closeAllConnections(), FAREWELL_MS)
    await once(this.#server.close(), 'close')
    clearTimeout(timer)
  }

  #newRecorder(): Recorder {
    this.#history = ''
    const recorder = new Recorder(this.#recording, lines => this.#publish(lines))
    recorder.flush()
    return recorder
  }

  #publish(lines: string): void {
    const event = `data: [${lines.trimEnd().replaceAll('\n', ',')}]\n\n`
    this.#history += event
    for (const follower of this.#followers) {
      // A page that has stopped reading must not fill a server's memory. It reconnects by itself.
      if (follower.writableLength > 2 * MAX_HISTORY) follower.destroy()
      else follower.write(event)
    }
  }

  #respond({method, url, headers}: IncomingMessage, response: ServerResponse): void {
    const begin = (status: number, type: string) =>
      response.writeHead(status, {...GUARDED_HEADERS, 'Content-Type': `${type}; charset=utf-8`, Connection: 'close'})
    const path = url?.split('?')[0]
    if (!isLoopback(headers.host)) begin(403, 'text/plain').end('Open this page as 127.0.0.1.\n')
    else if (method !== 'GET') begin(405, 'text/plain').end('This page can only be read.\n')
    else if (path === '/') begin(200, 'text/html').end(this.#page)
    else if (path !== '/events') begin(404, 'text/plain').end('There is no such page.\n')
    else {
      begin(200, 'text/event-stream').write(this.#history)
      this.#followers.add(response.on('close', () => this.#followers.delete(response)))
    }
  }
}
