/**
 * One JetStream stream, with requests that outlast a slow link, a restart of the broker, the loss of its store and the
 * election of a cluster's new leader. All of them may safely be repeated.
 */
import {setTimeout as sleep} from 'node:timers/promises'
import {
  JetStreamApiCodes,
  JetStreamApiError,
  jetstreamManager,
  type JetStreamClient,
  type JetStreamManager,
  type StoredMsg,
  type StreamConfig,
  type StreamInfo,
} from '@nats-io/jetstream'
import {NoRespondersError, PermissionViolationError} from '@nats-io/transport-node'
import {InputError, RefusedError, UnavailableError} from '../../base/errors.js'
import {option} from '../../base/text/option-names.js'
import {versionFault} from '../transport/broker-version.js'
import type {NatsTransport} from '../transport/nats.js'
import {streamName, subjectPrefix, type StreamRole} from './names.js'

/** For a request to be answered once the broker has it. The time on the link comes on top. */
const ANSWER_MS = 2000
/** Round trips in which nothing at all arrives, before a request is given up. */
const SILENCES = 3
/** The library wants a time-out of its own, which only has to clear away the requests that were given up. */
const ABANDONED_MS = 600_000
const PATIENCE_MS = 10_000
/** A cluster takes up to about ten seconds to replace a leader. */
const CLUSTER_PATIENCE_MS = 30_000
const RETRY_MS = 250
/** JetStream's codes for a cluster with no leader, and for a stream whose brokers are away. */
const PASSING_FAULTS = [10_008, 10_118]
const DISK_FAULT = /no space left|file too large|quota exceeded|insufficient (storage )?resources/
const AFTER_A_FULL_DISK = 'A broker whose disk has been full takes no writes until it has room and is restarted.'

export interface StreamOptions {
  /**
   * Copies of each stream on a cluster of brokers. Streams that exist are changed to it. Default: those stay as they
   * are, and a new one has three if the deployment's URL names that many brokers.
   */
  replicas?: number | undefined
}

export class JetStream {
  readonly name: string
  readonly client: JetStreamClient
  readonly #prefix: string

  private constructor(
    readonly nats: NatsTransport,
    readonly manager: JetStreamManager,
    role: StreamRole,
    private readonly config: Partial<StreamConfig>,
  ) {
    this.name = streamName(nats.namespace, role)
    this.client = manager.jetstream()
    this.#prefix = subjectPrefix(nats.namespace, role)
  }

  /** Makes the stream unless it exists, so that an operator's own settings stand. */
  static async open(
    nats: NatsTransport,
    role: StreamRole,
    config: Partial<StreamConfig>,
    {replicas}: StreamOptions = {},
  ): Promise<JetStream> {
    const tooOld = versionFault(nats.brokerVersion ?? '')
    if (tooOld && nats.isConnected) throw new InputError(`The broker's ${tooOld}`)
    const num_replicas = replicasOn(nats, replicas)
    const manager = await jetstreamManager(nats.connection, {checkAPI: false, timeout: ABANDONED_MS})
    const stream = new JetStream(nats, manager, role, {...config, num_replicas})
    const found = await stream.request(() => stream.#ensure())
    if (replicas !== undefined && found.config.num_replicas !== replicas) {
      await stream.request(() => manager.streams.update(stream.name, {num_replicas}))
    }
    return stream
  }

  /** The message's sequence number, or `undefined` if the subject's last is not the one that it `replaces`. */
  async publish(subject: string, bytes: Uint8Array, replaces?: number): Promise<number | undefined> {
    this.nats.checkLength(bytes.length)
    const options = replaces === undefined ? {} : {expect: {lastSubjectSequence: replaces}}
    return this.request(() =>
      this.client.publish(this.#prefix + subject, bytes, options).then(
        ({seq}) => seq,
        (error: unknown) => {
          const {StreamWrongLastSequence, StreamWrongLastSequenceUnknown} = JetStreamApiCodes
          if (hasCode(error, StreamWrongLastSequence, StreamWrongLastSequenceUnknown)) return undefined
          throw error
        },
      ),
    ).catch(async (error: unknown) => {
      const isUnanswered = error instanceof UnavailableError && !(error.cause instanceof JetStreamApiError)
      throw (isUnanswered && this.nats.isConnected && (await this.writeFault())) || error
    })
  }

  /** Newer brokers drop a write in silence once their disk has failed, but give the reason for refusing a purge. */
  writeFault(): Promise<UnavailableError | undefined> {
    return this.#answerTo(this.manager.streams.purge(this.name, {filter: `${this.#prefix}nothing`})).then(
      () => undefined,
      (cause: unknown) =>
        cause instanceof JetStreamApiError && DISK_FAULT.test(cause.message) ? refusal(cause) : undefined,
    )
  }

  /** The subject's newest message. In a cluster only the leader is sure to have it. */
  last(subject: string): Promise<StoredMsg | null> {
    if (!isClustered(this.nats)) return this.#direct(subject)
    return this.request(() => this.manager.streams.getMessage(this.name, {last_by_subj: this.#prefix + subject}))
  }

  /** The message of a subject that is written once. Any replica that has it will do, and sends it without base64. */
  async only(subject: string): Promise<StoredMsg | null> {
    return (await this.#direct(subject)) ?? this.last(subject)
  }

  /** Rejects if the message is gone already. */
  async remove(sequence: number): Promise<void> {
    await this.request(() => this.manager.streams.deleteMessage(this.name, sequence, false))
  }

  async purge(pattern: string): Promise<void> {
    await this.request(() => this.manager.streams.purge(this.name, {filter: this.#prefix + pattern}))
  }

  async subjects(pattern: string): Promise<string[]> {
    const {state} = await this.request(() =>
      this.manager.streams.info(this.name, {subjects_filter: this.#prefix + pattern}),
    )
    return Object.keys(state.subjects ?? {}).map(subject => subject.slice(this.#prefix.length))
  }

  async size(): Promise<number> {
    return (await this.request(() => this.manager.streams.info(this.name))).state.messages
  }

  async request<T>(send: () => Promise<T>): Promise<T> {
    const start = performance.now()
    let patience = PATIENCE_MS
    for (let tries = 1, mayBeGone = false; ; tries++) {
      if (isClustered(this.nats)) patience = CLUSTER_PATIENCE_MS
      try {
        if (mayBeGone) await this.#answerTo(this.#ensure())
        return await this.#answerTo(send())
      } catch (cause) {
        const denial = causesOf(cause).find(error => error instanceof PermissionViolationError)
        if (denial) throw new RefusedError(`The broker does not let this user use ${denial.subject}.`)
        // A request to a stream that is gone may get any error, or no answer.
        mayBeGone = hasCode(cause, JetStreamApiCodes.StreamNotFound) || !(cause instanceof JetStreamApiError)
        // The first try may have timed out only because this thread was busy.
        const hasTried = tries > 1 || cause instanceof UnavailableError
        const isLate = this.nats.connection.isClosed() || (hasTried && performance.now() > start + patience)
        if (cause instanceof JetStreamApiError && (isLate || !(mayBeGone || hasCode(cause, ...PASSING_FAULTS)))) {
          throw refusal(cause)
        }
        if (isLate) {
          const message = causesOf(cause).some(error => error instanceof NoRespondersError)
            ? `The broker does not have JetStream on. ${AFTER_A_FULL_DISK}`
            : 'The broker is not answering, or does not have JetStream on.'
          throw new UnavailableError(message, 'broker', {cause, code: 'UNREACHABLE'})
        }
        await sleep(RETRY_MS)
      }
    }
  }

  /**
   * No fixed time fits every link. So a request is lost only if it has no answer after a round trip, which it was ahead
   * of, then some time for the broker's work, and then another round trip, which the answer would have been ahead of.
   */
  #answerTo<T>(answer: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      let settled = false
      let timer: NodeJS.Timeout
      let silences = 0
      const wait = (then: () => void) => {
        // While the connection stands, the request is still on its way, and a second would only queue behind it.
        const onSilence = (error: Error) =>
          this.nats.isConnected && ++silences < SILENCES ? wait(then) : reject(error)
        if (!settled) timer = setTimeout(() => void this.nats.roundTrip().then(then, onSilence), ANSWER_MS)
      }
      wait(() => wait(() => reject(new Error('The request was lost'))))
      void answer.then(resolve, reject).finally(() => {
        settled = true
        clearTimeout(timer)
      })
    })
  }

  #ensure(): Promise<StreamInfo> {
    const {streams} = this.manager
    return streams.info(this.name).catch((error: unknown) => {
      if (!hasCode(error, JetStreamApiCodes.StreamNotFound)) throw error
      return streams.add({...this.config, name: this.name, subjects: [`${this.#prefix}>`]})
    })
  }

  #direct(subject: string): Promise<StoredMsg | null> {
    return this.request(() => this.manager.direct.getMessage(this.name, {last_by_subj: this.#prefix + subject}))
  }
}

export function hasCode(error: unknown, ...codes: number[]): boolean {
  return error instanceof JetStreamApiError && codes.includes(error.code)
}

function refusal(cause: JetStreamApiError): UnavailableError {
  const advice = DISK_FAULT.test(cause.message) ? ` ${AFTER_A_FULL_DISK}` : ''
  return new UnavailableError(`The broker's JetStream refused a request: ${cause.message}.${advice}`, 'broker', {cause})
}

const isClustered = ({connection}: NatsTransport) => Boolean(connection.info?.cluster)

const causesOf = (error: unknown): unknown[] => (error instanceof Error ? [error, ...causesOf(error.cause)] : [])

function replicasOn(nats: NatsTransport, replicas: number | undefined): number {
  if (replicas === undefined) return isClustered(nats) && nats.brokerCount >= 3 ? 3 : 1
  if (replicas > 1 && !isClustered(nats))
    throw new InputError(`${option('replicas', replicas)} needs a cluster of brokers.`)
  return replicas
}
