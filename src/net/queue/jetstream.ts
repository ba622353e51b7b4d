/**
 * The task queue on JetStream, which does the scheduling and the redelivery.
 *
 * The work queue holds a task's id, and a blob under that id holds its payload. A worker commits by replacing that very
 * revision of the blob with the outcome. So only one attempt can commit, and none once the submitter has deleted it.
 */
import {setTimeout as sleep} from 'node:timers/promises'
import {AckPolicy, JetStreamApiCodes, RetentionPolicy, type Consumer, type JsMsg} from '@nats-io/jetstream'
import {nanos, type NatsConnection} from '@nats-io/transport-node'
import {UnavailableError} from '../../base/errors.js'
import type {NatsTransport} from '../transport/nats.js'
import {checkToken, isToken} from '../transport/subjects.js'
import {Blobs} from '../jetstream/blobs.js'
import {hasCode, JetStream, type StreamOptions} from '../jetstream/stream.js'
import {CONSUMER, subjectPrefix} from '../jetstream/names.js'
import {
  MAX_ATTEMPTS,
  MAX_IDLE_POLLS,
  outOfAttempts,
  outOfWorkers,
  POLL_MS,
  type QueueWorker,
  type TaskHandler,
  type TaskQueue,
} from './queue.js'

/** What a task's blob holds. */
const PAYLOAD = 0
const RESULT = 1
const FAILURE = 2

const NOTHING = new Uint8Array()
/** A worker that has been silent for this long has died. */
const ACK_WAIT_MS = 12_000
/** The shortest that the library allows. It bounds how long an idle worker takes to stop. */
const PULL_MS = 1000
const RETRY_MS = 200
/** Clears away the tasks of a submitter that died. */
const MAX_AGE = nanos(7 * 24 * 3600_000)

export class JetStreamQueue implements TaskQueue {
  readonly #connection: NatsConnection
  readonly #signals: string

  private constructor(
    private readonly nats: NatsTransport,
    private readonly tasks: Blobs,
    private readonly ids: JetStream,
    private readonly consumer: Consumer,
  ) {
    this.#connection = nats.connection
    this.#signals = subjectPrefix(nats.namespace, 'signals')
  }

  static async open(nats: NatsTransport, options?: StreamOptions): Promise<JetStreamQueue> {
    const [tasks, ids] = await Promise.all([
      Blobs.open(nats, 'tasks', MAX_AGE, options),
      JetStream.open(nats, 'work', {retention: RetentionPolicy.Workqueue, max_age: MAX_AGE}, options),
    ])
    return new JetStreamQueue(nats, tasks, ids, await ensureConsumer(ids))
  }

  async submit(id: string, payload: Uint8Array, signal: AbortSignal): Promise<Uint8Array> {
    checkToken(id)
    signal.throwIfAborted()
    const committed = new AbortController()
    const news = this.#connection.subscribe(`${this.#signals}done.${id}`, {
      callback: error => {
        if (!error) committed.abort()
      },
    })
    let entry: number | undefined
    try {
      await this.tasks.put(id, payload, PAYLOAD)
      signal.throwIfAborted()
      entry = await this.ids.publish(id, NOTHING)
      await this.#awaitCommit(id, committed.signal, signal)
      const outcome = await this.tasks.get(id)
      if (!outcome) throw new UnavailableError('The broker lost a task.', 'broker')
      if (outcome.head.tag !== RESULT) throw outOfAttempts()
      return outcome.blob
    } finally {
      news.unsubscribe()
      // If the broker is down, the removal keeps trying for a while, and the caller need not wait for it.
      const removal = Promise.allSettled([this.tasks.delete(id), entry && this.ids.remove(entry)])
      await Promise.race([removal, sleep(POLL_MS, undefined, {ref: false})])
    }
  }

  async work(handler: TaskHandler): Promise<QueueWorker> {
    const presence = this.#connection.subscribe(`${this.#signals}workers`, {
      queue: CONSUMER,
      callback: (error, probe) => {
        if (!error) probe.respond()
      },
    })
    const stopping = new AbortController()
    const working = this.#pull(handler, stopping.signal).finally(() => presence.unsubscribe())
    const stop = () => {
      stopping.abort()
      return working
    }
    await this.nats.ping().catch(async (error: unknown) => {
      await stop()
      throw error
    })
    return {stop}
  }

  hasWorkers(): Promise<boolean> {
    return this.#connection.request(`${this.#signals}workers`, NOTHING, {timeout: POLL_MS}).then(
      () => true,
      () => this.nats.ping().then(() => false),
    )
  }

  async size(): Promise<number> {
    return (await this.tasks.stream.size()) + (await this.ids.size())
  }

  /** A worker signals its commit. The signal can be lost, so the submitter also polls. */
  async #awaitCommit(id: string, committed: AbortSignal, cancelled: AbortSignal): Promise<void> {
    const interruption = AbortSignal.any([committed, cancelled])
    for (let idlePolls = 0; idlePolls < MAX_IDLE_POLLS;) {
      await sleep(POLL_MS, undefined, {signal: interruption}).catch(() => cancelled.throwIfAborted())
      if (committed.aborted || (await this.tasks.head(id))?.tag !== PAYLOAD) return
      idlePolls = (await this.hasWorkers().catch(() => false)) ? 0 : idlePolls + 1
    }
    throw outOfWorkers()
  }

  async #pull(handler: TaskHandler, stopping: AbortSignal): Promise<void> {
    // A broker that was away may have come back with an empty store.
    let mayBeGone = false
    const stopWatching = this.nats.onBrokerEvent(() => (mayBeGone = true))
    while (!stopping.aborted && !this.#connection.isClosed()) {
      try {
        if (mayBeGone && this.nats.isConnected) {
          mayBeGone = false
          await ensureConsumer(this.ids)
        }
        const delivery = await this.consumer.next({expires: PULL_MS})
        if (delivery) await this.#process(delivery, handler)
      } catch {
        // The broker will deliver again whatever was not acknowledged.
        mayBeGone = true
        await sleep(RETRY_MS)
      }
    }
    stopWatching()
  }

  async #process(delivery: JsMsg, handler: TaskHandler): Promise<void> {
    const id = delivery.subject.split('.').at(-1)!
    const attempt = delivery.info.deliveryCount
    const unwanted = new AbortController()
    const keepAlive = setInterval(() => void this.#keepAlive(delivery, id, unwanted), POLL_MS)
    try {
      const task = isToken(id) ? await this.tasks.get(id) : undefined
      if (task?.head.tag === PAYLOAD) {
        const run = async () => handler({id, payload: task.blob, attempt, signal: unwanted.signal})
        const result = attempt > MAX_ATTEMPTS ? undefined : await run().catch(() => undefined)
        if (!result && attempt < MAX_ATTEMPTS && !unwanted.signal.aborted) {
          delivery.nak(RETRY_MS * attempt)
          return
        }
        if (!unwanted.signal.aborted) await this.#commit(id, task.head.revision, result)
      }
      delivery.ack()
    } finally {
      clearInterval(keepAlive)
    }
  }

  async #keepAlive(delivery: JsMsg, id: string, unwanted: AbortController): Promise<void> {
    try {
      delivery.working()
      if ((await this.tasks.head(id))?.tag !== PAYLOAD) unwanted.abort()
    } catch {
      // While the broker is away the task goes on, unless this worker has left the broker for good.
      if (this.#connection.isClosed()) unwanted.abort()
    }
  }

  async #commit(id: string, revision: number, result: Uint8Array | undefined): Promise<void> {
    const committed = await this.tasks.put(id, result ?? NOTHING, result ? RESULT : FAILURE, revision)
    if (committed !== undefined) this.#connection.publish(`${this.#signals}done.${id}`)
  }
}

/** Makes the workers' consumer, or brings its settings up to date. */
function ensureConsumer(ids: JetStream): Promise<Consumer> {
  const {consumers} = ids.manager
  // Deliveries are not capped here: the worker that gets one too many tells the submitter.
  const settings = {ack_wait: nanos(ACK_WAIT_MS), max_deliver: -1}
  return ids.request(async () => {
    const {config} = await consumers.info(ids.name, CONSUMER).catch((error: unknown) => {
      if (!hasCode(error, JetStreamApiCodes.ConsumerNotFound)) throw error
      return consumers.add(ids.name, {durable_name: CONSUMER, ack_policy: AckPolicy.Explicit, ...settings})
    })
    if (config.ack_wait !== settings.ack_wait || config.max_deliver !== settings.max_deliver) {
      // With its name, the request goes to the one subject that the broker's configuration allows.
      await consumers.update(ids.name, CONSUMER, {...settings, ...{name: CONSUMER}})
    }
    return ids.client.consumers.get(ids.name, CONSUMER)
  })
}
