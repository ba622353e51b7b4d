/** One JetStream stream, with requests that outlast a restart of the broker. All of them may safely be repeated. */
import {setTimeout as sleep} from 'node:timers/promises'
import {
  JetStreamApiCodes,
  JetStreamApiError,
  jetstreamManager,
  type JetStreamClient,
  type JetStreamManager,
  type StoredMsg,
  type StreamConfig,
} from '@nats-io/jetstream'
import {PermissionViolationError} from '@nats-io/transport-node'
import {RefusedError, UnavailableError} from '../errors.js'
import type {NatsTransport} from '../transport/nats.js'
import {streamName, subjectPrefix, type StreamRole} from './names.js'

const REQUEST_MS = 4000
const PATIENCE_MS = 10_000
const RETRY_MS = 250

export class JetStream {
  readonly name: string
  readonly client: JetStreamClient
  readonly #prefix: string

  private constructor(
    private readonly nats: NatsTransport,
    readonly manager: JetStreamManager,
    role: StreamRole,
  ) {
    this.name = streamName(nats.namespace, role)
    this.client = manager.jetstream()
    this.#prefix = subjectPrefix(nats.namespace, role)
  }

  /** Makes the stream unless it exists, so that an operator's own settings, such as replicas, stand. */
  static async open(nats: NatsTransport, role: StreamRole, config: Partial<StreamConfig>): Promise<JetStream> {
    const manager = await jetstreamManager(nats.connection, {checkAPI: false, timeout: REQUEST_MS})
    const stream = new JetStream(nats, manager, role)
    await stream.request(() =>
      manager.streams.info(stream.name).catch((error: unknown) => {
        if (!hasCode(error, JetStreamApiCodes.StreamNotFound)) throw error
        return manager.streams.add({...config, name: stream.name, subjects: [`${stream.#prefix}>`]})
      }),
    )
    return stream
  }

  /** The message's sequence number, or `undefined` if the subject's last is not the one that it `replaces`. */
  publish(subject: string, bytes: Uint8Array, replaces?: number): Promise<number | undefined> {
    const options = replaces === undefined ? {} : {expect: {lastSubjectSequence: replaces}}
    return this.request(() =>
      this.client.publish(this.#prefix + subject, bytes, options).then(
        ({seq}) => seq,
        (error: unknown) => {
          const {StreamWrongLastSequence, StreamWrongLastSequenceUnknown} = JetStreamApiCodes
          if (hasCode(error, StreamWrongLastSequence) || hasCode(error, StreamWrongLastSequenceUnknown))
            return undefined
          throw error
        },
      ),
    )
  }

  last(subject: string): Promise<StoredMsg | null> {
    return this.request(() => this.manager.direct.getMessage(this.name, {last_by_subj: this.#prefix + subject}))
  }

  /** Rejects if the message is gone already. */
  async remove(sequence: number): Promise<void> {
    await this.request(() => this.manager.streams.deleteMessage(this.name, sequence, false))
  }

  /** Not for a stream that has a consumer: nats-server 2.9 makes it skip the messages that remain, too. */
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
    const deadline = performance.now() + PATIENCE_MS
    for (let tries = 1; ; tries++) {
      try {
        return await send()
      } catch (cause) {
        const denial = [cause, (cause as Error).cause].find(error => error instanceof PermissionViolationError)
        if (denial) throw new RefusedError(`The broker does not let this user use ${denial.subject}.`)
        if (cause instanceof JetStreamApiError) {
          throw new UnavailableError(`The broker's JetStream refused a request: ${cause.message}.`, 'broker', {cause})
        }
        // The first try may have timed out only because this thread was busy.
        if (this.nats.connection.isClosed() || (tries > 1 && performance.now() > deadline)) {
          throw new UnavailableError('The broker is not answering, or does not have JetStream on.', 'broker', {cause})
        }
        await sleep(RETRY_MS)
      }
    }
  }
}

function hasCode(error: unknown, code: number): boolean {
  return error instanceof JetStreamApiError && error.code === code
}
