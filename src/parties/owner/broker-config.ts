/** The broker's configuration: a user for each party, allowed no more than its part needs. */
import {fingerprintOf, type Card} from '../../access/card.js'
import type {Deployment} from '../../access/deployment.js'
import {InputError} from '../../errors.js'
import {storagePermissions} from '../../jetstream/permissions.js'
import {channelPermissions, type Permissions} from '../../transport/permissions.js'
import {addressOf, type Service} from '../addresses.js'
import {brokerServers} from '../../transport/broker-url.js'

const NATS_PORT = '4222'

export interface BrokerOptions {
  /** The folder, on the broker's machine, for JetStream's files. */
  store: string
  /** PEM files on the broker's machine, with which it then insists on TLS. */
  tls?: {cert: string; key: string} | undefined
}

export function brokerConfig(deployment: Deployment, clients: readonly Card[], {store, tls}: BrokerOptions): string {
  if (deployment.broker === undefined) throw new InputError('This deployment names no broker.')
  const {protocol, hostname, port} = brokerServers(deployment.broker)[0]!
  if (protocol === 'tls:' && !tls)
    throw new InputError("The broker's URL is tls://, so it needs --tls-cert and --tls-key.")

  const users = new Map<string, Card>()
  for (const card of [deployment.owner, deployment.c1, deployment.c2, ...clients]) {
    // Nothing proves that a card's holder also holds its broker key, and one key cannot have two users' rights.
    const holder = users.get(card.brokerKey) ?? card
    if (holder.identityKey !== card.identityKey) {
      const both = [holder, card].map(({identityKey}) => fingerprintOf(identityKey)).join(' and ')
      throw new InputError(`The cards ${both} name the same broker key. One of them has copied it.`)
    }
    users.set(card.brokerKey, holder)
  }

  return `# A NATS broker for one deployment of secure-skyline, from "skyline owner broker-config".
# It carries and stores only ciphertext, so anyone may host it.

listen: ${quoted(`${hostname}:${port || NATS_PORT}`)}
${tls ? `\ntls {\n  cert_file: ${quoted(tls.cert)}\n  key_file: ${quoted(tls.key)}\n}\n` : ''}
jetstream {
  store_dir: ${quoted(store)}
  # Turn this on with nats-server 2.10 or later. Without it, a power cut can lose an acknowledged upload.
  # sync_interval: always
}

authorization {
  users: [
${[...users.values()].map(card => userOf(deployment, card)).join('\n')}
  ]
}
`
}

function permissionsOf({id: namespace}: Deployment, card: Card): Permissions[] {
  const address = addressOf(card)
  const listening = (address: Service) => channelPermissions({namespace, address, dials: [], listens: true})
  if (card.role === 'c1') return [listening('c1'), storagePermissions({namespace, address})]
  if (card.role === 'c2') return [listening('c2'), listening('c2-key')]
  return [channelPermissions({namespace, address, dials: ['c1', 'c2'], listens: false})]
}

function userOf(deployment: Deployment, card: Card): string {
  const parts = permissionsOf(deployment, card)
  const allowed = (action: keyof Permissions) =>
    `        ${action}: [\n${parts.flatMap(part => part[action].map(subject => `          ${quoted(subject)}\n`)).join('')}        ]`

  return `    # ${card.role === 'client' ? `client ${card.name}` : card.role}, ${fingerprintOf(card.identityKey)}
    {
      nkey: ${card.brokerKey}
      permissions: {
${allowed('publish')}
${allowed('subscribe')}
      }
    }`
}

function quoted(text: string): string {
  if (/\p{Cc}/u.test(text))
    throw new InputError("A path in the broker's configuration cannot hold a control character.")
  return `"${text.replace(/["\\]/g, '\\$&')}"`
}
