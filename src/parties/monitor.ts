/**
 * `/healthz` and `/metrics`. The figures are counted from the server's log entries, and have no label for a client or a
 * table, so whoever reads them learns only how busy it is.
 */
import {once} from 'node:events'
import {createServer, type Server as HttpServer} from 'node:http'
import type {AddressInfo} from 'node:net'
import {setTimeout as sleep} from 'node:timers/promises'
import {collectDefaultMetrics, Counter, Gauge, Histogram, Registry} from 'prom-client'
import {SkylineError} from '../base/errors.js'
import type {LogEntry} from '../base/log.js'
import {hostPort, listenAt} from '../net/transport/host-port.js'
import {ownSoftware} from './status.js'

export interface ServerState {
  /** Of its machine. It is healthy while `serving`. */
  readonly state: string
  readonly hasBroker: boolean
  readonly running: number
  readonly queued: number
  /** Whether the other server has failed a check, and the operator has not cleared it. */
  readonly refusesPeer?: boolean
}

const SECONDS = [0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300, 1800]
const OUTCOMES = ['answered', 'refused', 'busy', 'cancelled', 'failed', 'cheating']

/** A probe that takes longer has failed. Callers that come while it runs share it. */
const PROBE_MS = 3000

export class Monitor {
  readonly #registry = new Registry()
  readonly #http: HttpServer
  readonly #counts = new Map<string, (details: LogEntry['details']) => void>()
  readonly #probes: (() => Promise<unknown>)[] = []
  #probing: Promise<string | undefined> | undefined
  #probeFault: string | undefined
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
    gauge('peer_refused', 'Whether it refuses the other server, which failed a check.', now => now.refusesPeer ?? false)
    count('broker lost', 'broker_losses_total', 'Times that it lost the broker.')
    count('request failed', 'requests_failed_total', 'Other requests that were refused or failed.')
    count('audit log failed', 'audit_failures_total', 'Times that the audit log could not be opened or written.')
    count('audit entry lost', 'audit_entries_lost_total', 'Endings and changes that the audit log could not take.')

    const failedChecks = new Counter({
      ...metric('failed_checks_total', 'Times that the other server failed a check against cheating.'),
      labelNames: ['check'],
    })
    this.#counts.set('peer failed a check', ({check = ''}) => failedChecks.inc({check}))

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
    collectDefaultMetrics({register: this.#registry})

    this.#http = createServer(({method, url = ''}, response) => {
      const reply = (status: number, body: string, type = 'text/plain; charset=utf-8') =>
        void response.writeHead(status, {'content-type': type, 'cache-control': 'no-store'}).end(body)
      const path = url.split('?')[0]
      const report = async () => {
        await this.#probe()
        const fault = this.#faultOf(stateNow())
        if (path === '/healthz') reply(fault ? 503 : 200, `${fault ?? 'ok'}\n`)
        else reply(200, await this.#registry.metrics(), this.#registry.contentType)
      }
      if (path !== '/healthz' && path !== '/metrics') reply(404, 'Try /healthz or /metrics.\n')
      else if (method !== 'GET' && method !== 'HEAD') reply(405, 'Use GET.\n')
      else report().catch(() => reply(500, ''))
    })
  }

  /** @param address `[HOST:]PORT`, where port 0 is any free one */
  static async listen(
    address: string | number,
    unit: 'queries' | 'tasks',
    stateNow: () => ServerState,
  ): Promise<Monitor> {
    const place = hostPort('metrics', address)
    const monitor = new Monitor(unit, stateNow)
    await listenAt(monitor.#http, place)
    return monitor
  }

  get url(): string {
    const {address, family, port} = this.#http.address() as AddressInfo
    return `http://${family === 'IPv6' ? `[${address}]` : address}:${port}`
  }

  /** It is healthy only while `probe`, a request to the broker, succeeds. Each look at its health or metrics runs it. */
  watch(probe: () => Promise<unknown>): void {
    this.#probes.push(probe)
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

  async #probe(): Promise<void> {
    this.#probing ??= Promise.all(this.#probes.map(probe => probe()))
      .then(
        () => undefined,
        (error: unknown) => (error instanceof SkylineError ? error.message : 'A request to the broker failed.'),
      )
      .then(fault => ((this.#probing = undefined), (this.#probeFault = fault)))
    // The store gives up only after some tries, and its reason says more than this one.
    const late = sleep(PROBE_MS, this.#probeFault ?? 'The broker is not answering, or takes no writes.', {ref: false})
    this.#probeFault = await Promise.race([this.#probing, late])
  }

  #faultOf({state, hasBroker, refusesPeer}: ServerState): string | undefined {
    if (state !== 'serving') return state
    if (refusesPeer) return 'peer failed a check'
    if (!hasBroker) return 'no broker'
    return this.#isAuditFailing ? 'no audit log' : this.#probeFault
  }
}
