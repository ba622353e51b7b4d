/**
 * `/healthz` and `/metrics`. The figures are counted from the server's log entries, and have no label for a client or a
 * table, so whoever reads them learns only how busy it is.
 */
import {once} from 'node:events'
import {createServer, type Server as HttpServer} from 'node:http'
import type {AddressInfo} from 'node:net'
import {collectDefaultMetrics, Counter, Gauge, Histogram, Registry} from 'prom-client'
import {InputError} from '../base/errors.js'
import {quote} from '../base/text/wording.js'
import {codeOf} from '../trust/homes/home.js'
import type {LogEntry} from '../base/log.js'
import {ownSoftware} from './status.js'

export interface ServerState {
  /** Of its machine. It is healthy while `serving`. */
  readonly state: string
  readonly hasBroker: boolean
  readonly running: number
  readonly queued: number
}

const SECONDS = [0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300, 1800]
const OUTCOMES = ['answered', 'refused', 'busy', 'cancelled', 'failed']

export class Monitor {
  readonly #registry = new Registry()
  readonly #http: HttpServer
  readonly #counts = new Map<string, (details: LogEntry['details']) => void>()
  #isAuditFailing = false

  private constructor(unit: 'queries' | 'tasks', stateNow: () => ServerState) {
    const metric = (name: string, help: string) => ({name: `skyline_${name}`, help, registers: [this.#registry]})
    const gauge = (name: string, help: string, read: (now: ServerState) => number | boolean) =>
      new Gauge({
        ...metric(name, help),
        collect() {
          this.set(Number(read(stateNow())))
        },
      })
    const count = (message: string, name: string, help: string) => {
      const counter = new Counter(metric(name, help))
      this.#counts.set(message, () => counter.inc())
    }

    new Gauge({...metric('info', 'The release and its kernel.'), labelNames: ['version', 'kernel']}).set(
      ownSoftware(),
      1,
    )
    gauge('healthy', 'Whether it takes work.', now => this.#faultOf(now) === undefined)
    gauge('broker_connected', 'Whether it is connected to the broker.', now => now.hasBroker)
    gauge(`${unit}_running`, `The ${unit} that it is running.`, now => now.running)
    count('broker lost', 'broker_losses_total', 'Times that it lost the broker.')
    count('request failed', 'requests_failed_total', 'Other requests that were refused or failed.')
    count('audit log failed', 'audit_failures_total', 'Times that the audit log could not be opened or written.')
    count('audit entry lost', 'audit_entries_lost_total', 'Endings and changes that the audit log could not take.')

    const ended = new Counter({...metric(`${unit}_total`, `The ${unit} that have ended.`), labelNames: ['outcome']})
    for (const outcome of OUTCOMES) ended.inc({outcome}, 0)
    for (const message of ['query failed', 'task failed', 'task given back']) {
      this.#counts.set(message, ({outcome = 'failed'}) => ended.inc({outcome}))
    }
    this.#counts.set('task done', () => ended.inc({outcome: 'answered'}))
    if (unit === 'queries') {
      const took = new Histogram({
        ...metric('query_seconds', "From a query's arrival to its answer."),
        buckets: SECONDS,
      })
      const waited = new Histogram({...metric('wait_seconds', "From a query's arrival to its turn."), buckets: SECONDS})
      gauge('queries_queued', 'The queries that wait for their turn.', now => now.queued)
      this.#counts.set('query started', ({waitedMs}) => waited.observe(Number(waitedMs) / 1000))
      this.#counts.set('query answered', ({ms}) => {
        ended.inc({outcome: 'answered'})
        took.observe(Number(ms) / 1000)
      })
    }
    collectDefaultMetrics({prefix: 'skyline_', register: this.#registry})

    this.#http = createServer(({method, url = ''}, response) => {
      const reply = (status: number, body: string, type = 'text/plain; charset=utf-8') =>
        void response.writeHead(status, {'content-type': type, 'cache-control': 'no-store'}).end(body)
      const [path, fault] = [url.split('?')[0], this.#faultOf(stateNow())]
      if (path !== '/healthz' && path !== '/metrics') reply(404, 'Try /healthz or /metrics.\n')
      else if (method !== 'GET' && method !== 'HEAD') reply(405, 'Use GET.\n')
      else if (path === '/healthz') reply(fault ? 503 : 200, `${fault ?? 'ok'}\n`)
      else
        this.#registry.metrics().then(
          text => reply(200, text, this.#registry.contentType),
          () => reply(500, ''),
        )
    })
  }

  /** @param address `[HOST:]PORT`, where port 0 is any free one */
  static async listen(
    address: string | number,
    unit: 'queries' | 'tasks',
    stateNow: () => ServerState,
  ): Promise<Monitor> {
    const [, inBrackets, name, port] = /^(?:(?:\[([\da-f:.]+)\]|([\w.-]*)):)?(\d{1,5})$/i.exec(String(address)) ?? []
    if (!(Number(port) < 2 ** 16)) {
      throw new InputError(
        `--metrics must be PORT or HOST:PORT, such as 127.0.0.1:9464, and not ${quote(String(address))}.`,
      )
    }
    const host = inBrackets ?? (name || '127.0.0.1')
    const monitor = new Monitor(unit, stateNow)
    await once(monitor.#http.listen(Number(port), host), 'listening').catch((error: unknown) => {
      throw new InputError(`--metrics cannot listen on port ${port!} of ${host} (${codeOf(error)}).`)
    })
    return monitor
  }

  get url(): string {
    const {address, family, port} = this.#http.address() as AddressInfo
    return `http://${family === 'IPv6' ? `[${address}]` : address}:${port}`
  }

  count({message, details}: LogEntry): void {
    this.#counts.get(message)?.(details)
    if (message === 'audit log failed') this.#isAuditFailing = true
    if (message === 'audit log is back') this.#isAuditFailing = false
  }

  async close(): Promise<void> {
    const closed = once(this.#http.close(), 'close')
    this.#http.closeAllConnections()
    await closed
  }

  #faultOf({state, hasBroker}: ServerState): string | undefined {
    if (state !== 'serving') return state
    if (!hasBroker) return 'no broker'
    return this.#isAuditFailing ? 'no audit log' : undefined
  }
}
