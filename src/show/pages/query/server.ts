/**
 * Serves the query page on 127.0.0.1. Whoever reaches this server can ask with the client's keys, so each request must
 * carry the token of the printed address, name a loopback host, and come from no other origin.
 */
import {randomBytes, timingSafeEqual} from 'node:crypto'
import {once} from 'node:events'
import {createServer, type IncomingMessage, type ServerResponse} from 'node:http'
import type {AddressInfo} from 'node:net'
import {InputError} from '../../../base/errors.js'
import {built, GUARDED_HEADERS, htmlOf, isLoopback} from '../served-page.js'
import type {Report} from './messages.js'
import {faultOf} from './next-steps.js'

const MAX_BODY_BYTES = 2 ** 20

export interface Call {
  readonly body: unknown
  /** Aborted when the page hangs up, which is how it cancels. */
  readonly signal: AbortSignal
  readonly report: (report: Report<never>) => void
}

/** By path. Each takes a POST of JSON, and gives its result or a promise of it. */
export type Routes = Readonly<Record<string, (call: Call) => unknown>>

export interface PageOptions {
  /** Default: one that the system picks. */
  port?: number | undefined
  /** Told of whatever is thrown that is not a `SkylineError`. */
  onBug?: ((error: unknown) => void) | undefined
}

export interface RunningPage {
  /** Its token is a secret: whoever has it can ask. */
  readonly url: string
  /** Cancels whatever runs. */
  close(): Promise<void>
}

export async function servePage(routes: Routes, {port = 0, onBug}: PageOptions): Promise<RunningPage> {
  if (!Number.isInteger(port) || port < 0 || port > 65_535) throw new InputError('--port must be from 0 to 65535.')
  const token = randomBytes(32).toString('base64url')
  const [script, style] = [await built('#pages/query/main.js'), await built('#pages/query/page.css')]
  const page = htmlOf({title: 'secure-skyline', script, style, connects: true, showsFigures: true})
  const running = new Set<Promise<void>>()

  const server = createServer((request, response) => {
    const begin = (status: number, type: string) =>
      response.writeHead(status, {...GUARDED_HEADERS, 'Content-Type': `${type}; charset=utf-8`})
    const [path = '', search] = (request.url ?? '').split('?')
    const refusal = refusalOf(request, token, path === '/' ? new URLSearchParams(search).get('token') : undefined)
    if (refusal) begin(403, 'text/plain').end(`${refusal}\n`)
    else if (request.method === 'GET' && path === '/') begin(200, 'text/html').end(page)
    else if (request.method !== 'POST' || !Object.hasOwn(routes, path))
      begin(404, 'text/plain').end('There is no such page.\n')
    else {
      const call = respond(routes[path]!, request, begin(200, 'application/jsonl'), onBug)
      running.add(call)
      void call.finally(() => running.delete(call))
    }
  })

  await once(server.listen(port, '127.0.0.1'), 'listening').catch((cause: unknown) => {
    throw new InputError(`Cannot listen on port ${port} of 127.0.0.1. Choose another, or leave --port out.`, {cause})
  })
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/?token=${token}`,
    async close() {
      server.close().closeAllConnections()
      await Promise.all(running)
    },
  }
}

/** @param inAddress the token in the page's own address. Its calls send it as a header, which no form or link can set. */
function refusalOf({headers}: IncomingMessage, token: string, inAddress?: string | null): string | undefined {
  const {host, origin, authorization} = headers
  if (!isLoopback(host)) return 'Open this page as 127.0.0.1.'
  if (origin !== undefined && origin !== `http://${host}`) return 'This page answers no other site.'
  const [given, wanted] = [Buffer.from(inAddress ?? authorization?.replace(/^Bearer /, '') ?? ''), Buffer.from(token)]
  if (given.length === wanted.length && timingSafeEqual(given, wanted)) return undefined
  return 'Open the whole address that skyline printed, with its token.'
}

async function respond(
  route: Routes[string],
  request: IncomingMessage,
  response: ServerResponse,
  onBug: PageOptions['onBug'],
): Promise<void> {
  const hangUp = new AbortController()
  response.on('close', () => hangUp.abort())
  const report = (line: Report<unknown>) => void response.write(`${JSON.stringify(line)}\n`)
  try {
    report({result: await route({body: await bodyOf(request), signal: hangUp.signal, report})})
  } catch (error) {
    if (!hangUp.signal.aborted) report({fault: faultOf(error, onBug)})
  }
  response.end()
}

async function bodyOf(request: IncomingMessage): Promise<unknown> {
  const chunks: Buffer[] = []
  let bytes = 0
  for await (const chunk of request as AsyncIterable<Buffer>) {
    if ((bytes += chunk.length) <= MAX_BODY_BYTES) chunks.push(chunk)
  }
  if (bytes > MAX_BODY_BYTES) throw new InputError('The question is longer than a megabyte.')
  try {
    return JSON.parse(Buffer.concat(chunks).toString())
  } catch {
    throw new InputError('The request is not JSON.')
  }
}
