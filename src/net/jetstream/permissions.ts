/** The least that a NATS user must be allowed, to use one deployment's JetStream store and queue. */
import type {Permissions} from '../transport/permissions.js'
import {inboxPrefix} from '../transport/subjects.js'
import {CONSUMER, streamName, STREAMS, subjectPrefix} from './names.js'

export function storagePermissions({namespace, address}: {namespace: string; address: string}): Permissions {
  const consumer = `${streamName(namespace, 'work')}.${CONSUMER}`
  // Workers answer the submitter, who is the same user, at its inbox.
  const bothWays = [`${subjectPrefix(namespace, 'signals')}>`, `${inboxPrefix(namespace, address)}.>`]
  return {
    publish: [
      ...bothWays,
      ...STREAMS.flatMap(role => [
        `${subjectPrefix(namespace, role)}>`,
        ...['CREATE', 'UPDATE', 'INFO', ...(role === 'work' ? ['MSG.DELETE'] : ['PURGE', 'MSG.GET'])].map(
          call => `$JS.API.STREAM.${call}.${streamName(namespace, role)}`,
        ),
      ]),
      ...(['tables', 'tasks'] as const).map(role => `$JS.API.DIRECT.GET.${streamName(namespace, role)}.>`),
      ...['CREATE', 'INFO', 'MSG.NEXT'].map(call => `$JS.API.CONSUMER.${call}.${consumer}`),
      `$JS.ACK.${consumer}.>`,
      // Newer brokers can put a domain and an account's hash before the stream.
      `$JS.ACK.*.*.${consumer}.>`,
    ],
    subscribe: bothWays,
  }
}
