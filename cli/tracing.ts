/** What `--trace` and `--watch` set up around a command. Each loads its code only if it is given. */
import type {Role} from '../src/trust/access/card.js'
import type {InputError} from '../src/base/errors.js'
import type {Observation, Observer} from '../src/parties/observation.js'
import type {Recording} from '../src/show/traces/trace.js'
import type {TracingFlags} from './flags/pictures.js'

interface Sink {
  observe(observation: Observation): void
  close(): void | Promise<void>
}

export interface Tracing {
  /** None without either flag, so that the parties report nothing. */
  readonly observer: Observer | undefined
  /** The live page's. */
  readonly url: string | undefined
  close(): Promise<void>
}

/** @param onFailure told if the trace can no longer be written */
export async function openTracing(
  {trace, watch, protocol, partitions}: TracingFlags & {protocol?: string | undefined; partitions?: unknown},
  parties: readonly Role[],
  onFailure: (error: InputError) => void,
): Promise<Tracing> {
  const mode = partitions === undefined ? (protocol ?? 'fssp') : 'partitioned'
  const recording = {parties, mode: parties.includes('client') ? mode : undefined}
  const sinks: Sink[] = []
  if (trace !== undefined) {
    const {TraceFile} = await import('../src/show/traces/trace-file.js')
    sinks.push(new TraceFile(trace, recording, onFailure))
  }
  const live = watch ? await servePage(recording) : undefined
  if (live) sinks.push(live)
  return {
    observer: sinks.length > 0 ? observation => sinks.forEach(sink => sink.observe(observation)) : undefined,
    url: live?.url,
    async close() {
      for (const sink of sinks.splice(0)) await sink.close()
    },
  }
}

async function servePage(recording: Recording) {
  const {statecharts} = await import('../api/statecharts.js')
  const {pageHtml} = await import('../src/show/pages/replay/page-html.js')
  const {watch} = await import('../src/show/pages/replay/watch.js')
  return watch(await pageHtml(statecharts()), recording)
}
