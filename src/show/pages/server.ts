/**
 * Serves a page on 127.0.0.1. Whoever reaches this server can ask with a client's keys, or watch a party, so each request
 * must carry the token of the printed address, name a loopback host, and come from no other origin.
 */
import {randomBytes, timingSafeEqual} from 'node:crypto'
import {once} from 'node:events'
import {createServer, type IncomingMessage, type ServerResponse} from 'node:http'
import type {AddressInfo} from 'node:net'
import {InputError} from '../../base/errors.js'
import {option} from '../../base/text/option-names.js'
import {faultOf, type Fault, type Teller} from './faults.js'

const MAX_BODY_BYTES = 2 ** 20

/** A page that has stopped reading must not fill a server's memory. */
const MAX_UNREAD_BYTES = 64 * 2 ** 20

/** How long a page is given to take the end of a response, once the server closes. */
const FAREWELL_MS = 500

const HEADERS = {
  'Cache-Control': 'no-store',
  Connection: 'close',
  'Content-Security-Policy': "frame-ancestors 'none'",
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Referrer-Policy': 'no-referrer',
  'X-Content-Type-Options': 'nosniff',
}

/** The response to a call is JSON Lines: any number of interim reports, and then a result or a fault. */
export type Report<Result, Interim> = {readonly interim: Interim} | {readonly result: Result} | {readonly fault: Fault}

export interface Call {
  readonly body: unknown
  /** Aborted when the page hangs up, which is how it cancels, and when the server closes. */
  readonly signal: AbortSignal
  readonly report: (interim: unknown) => void
}

/** By path. Each takes a POST of JSON, and gives its result or a promise of it. */
export type Routes = Readonly<Record<string, (call: Call) => unknown>>

export interface RunningPage {
  /** Its token is a secret: whoever has it can use the page. */
  readonly url: string
  /** Cancels whatever runs. */
  close(): Promise<void>
}

/** @param port by default one that the system picks */
export async function servePage(
  html: string,
  routes: Routes,
  {port = 0, ...teller}: Teller & {port?: number | undefined} = {},
): Promise<RunningPage> {
  const token = randomBytes(32).toString('base64url')
  const running = new Map<AbortController, Promise<void>>()

  const server = createServer((request, response) => {
    const begin = (status: number, type: string) =>
      response.writeHead(status, {...HEADERS, 'Content-Type': `${type}; charset=utf-8`})
    const [path = '', search] = (request.url ?? '').split('?')
    const refusal = refusalOf(request, token, path === '/' ? new URLSearchParams(search).get('token') : undefined)
    if (refusal) begin(403, 'text/plain').end(`${refusal}\n`)
    else if (request.method === 'GET' && path === '/') begin(200, 'text/html').end(html)
    else if (request.method !== 'POST' || !Object.hasOwn(routes, path))
      begin(404, 'text/plain').end('There is no such page.\n')
    else {
      const ending = new AbortController()
      begin(200, 'application/jsonl').on('close', () => ending.abort())
      const call = respond(routes[path]!, request, response, ending.signal, teller)
      running.set(
        ending,
        call.finally(() => running.delete(ending)),
      )
    }
  })

  await once(server.listen(port, '127.0.0.1'), 'listening').catch((cause: unknown) => {
    const remedy = `Choose another, or leave ${option('port')} out.`
    throw new InputError(`Cannot listen on port ${port} of 127.0.0.1. ${remedy}`, {cause})
  })
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/?token=${token}`,
    async close() {
      for (const ending of running.keys()) ending.abort()
      const timer = setTimeout(() => server.closeAllConnections(), FAREWELL_MS)
      await Promise.all([once(server.close(), 'close'), ...running.values()])
      clearTimeout(timer)
    },
  }
}

/** A site can point a name of its own at 127.0.0.1, but its requests then carry that name. A tunnel may change the port. */
const isLoopback = (host = '') => /^(127\.0\.0\.1|localhost)(:\d+)?$/i.test(host)

/** @param inAddress the token in the page's own address. Its calls send it as a header, which no form or link can set. */
function refusalOf({headers}: IncomingMessage, token: string, inAddress?: string | null): string | undefined {
  const {host, origin, authorization} = headers
  if (!isLoopback(host)) return 'Open this page as 127.0.0.1.'
  if (origin !== undefined && origin !== `http://${host!}`) return 'This page answers no other site.'
  const [given, wanted] = [Buffer.from(inAddress ?? authorization?.replace(/^Bearer /, '') ?? ''), Buffer.from(token)]
  if (given.length === wanted.length && timingSafeEqual(given, wanted)) return undefined
  return 'Open the whole address that skyline printed, with its token.'
}

async function respond(
  route: Routes[string],
  request: IncomingMessage,
  response: ServerResponse,
  signal: AbortSignal,
  teller: Teller,
): Promise<void> {
  const send = (line: Report<unknown, unknown>) =>
    response.writableLength > MAX_UNREAD_BYTES ? response.destroy() : response.write(`${JSON.stringify(line)}\n`)
  try {
    send({result: await route({body: await bodyOf(request), signal, report: interim => void send({interim})})})
  } catch (error) {
    if (!signal.aborted) send({fault: faultOf(error, teller)})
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
