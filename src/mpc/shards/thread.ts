/** A shard's own thread: it runs base OTs with its counterpart at the other server, and then the jobs that it is given. */
import {parentPort, workerData} from 'node:worker_threads'
import {CheatingError, SkylineError} from '../../base/errors.js'
import type {Wire} from '../../net/channel/wire.js'
import {encodeReason} from '../../net/transport/reason.js'
import {OtSetup} from '../crypto/ot/setup.js'
import {OtSupply} from '../crypto/ot/supply.js'
import {Peer} from '../crypto/peer.js'
import type {FromShard, ShardData, ToShard} from './messages.js'
import {padJobs} from './pads.js'
import type {Shard} from './shard.js'

export interface ShardContext {
  readonly peer: Peer
  readonly ots: OtSupply
  readonly shard: Shard
  /** Every shard asks, and all get the one answer that the task's thread gives. */
  readonly ask: (question: unknown) => Promise<unknown>
}

export interface ShardJobs {
  /** A result is copied, with all the memory behind its arrays. */
  readonly jobs: Readonly<Record<string, (input: never) => unknown>>
  /** On the critical path so far. */
  exchanges(): number
}

/** Between two jobs the task has used the wire that they share, so what was sent before has come, as after a swap. */
class ShardPeer extends Peer {
  jobs = 0

  override get swaps(): number {
    return super.swaps + this.jobs
  }
}

export function serveJobs(jobsFor: (context: ShardContext) => ShardJobs): void {
  const [port, {role, link, index, count}] = [parentPort!, workerData as ShardData]
  const post = (message: FromShard, ...moved: ArrayBuffer[]) => port.postMessage(message, moved)
  const [receivers, askers] = [new Array<(payload: Uint8Array) => void>(), new Array<(value: never) => void>()]
  const answerTo = <Value>(message: FromShard, waiting: ((value: Value) => void)[]) =>
    new Promise<Value>(resolve => {
      waiting.push(resolve)
      post(message)
    })

  const wire: Wire = {
    send(kind, bytes) {
      const payload = new Uint8Array(bytes).buffer
      post({type: 'send', kind, payload}, payload)
      return Promise.resolve()
    },
    receive: (kind, maxBytes) => answerTo({type: 'receive', kind, maxBytes}, receivers),
  }
  const peer = new ShardPeer(wire, role, link)

  async function start(): Promise<ShardJobs> {
    const ots = new OtSupply(peer, await OtSetup.open(wire, role, fail), 0)
    const shard: Shard = {index, count, sum: value => answerTo({type: 'sum', value}, askers)}
    const own = jobsFor({peer, ots, shard, ask: value => answerTo({type: 'question', value}, askers)})
    return {...own, jobs: {start: () => undefined, ...padJobs(ots), ...own.jobs}}
  }

  const started = start()
  async function run(name: string, input: unknown): Promise<void> {
    const work = await started
    peer.jobs++
    post({type: 'result', value: await work.jobs[name]!(input as never), exchanges: work.exchanges()})
  }

  function fail(error: unknown): void {
    if (!(error instanceof SkylineError)) throw error
    post({type: 'failed', check: error instanceof CheatingError ? error.check : undefined, reason: encodeReason(error)})
  }

  started.catch(fail)
  port.on('message', (message: ToShard) => {
    if (message.type === 'received') receivers.shift()!(new Uint8Array(message.payload))
    else if (message.type === 'reply') askers.shift()!(message.value as never)
    else run(message.name, message.input).catch(fail)
  })
}
