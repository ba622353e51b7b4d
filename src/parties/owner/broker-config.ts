/** The broker's configuration: a user for each party, allowed no more than its part needs. */
import {z} from 'zod'
import {fingerprintOf, type Card} from '../../trust/access/card.js'
import type {Deployment} from '../../trust/access/deployment.js'
import {document, hashOf} from '../../base/document.js'
import {InputError} from '../../base/errors.js'
import {storagePermissions} from '../../net/jetstream/permissions.js'
import {channelPermissions, type Permissions} from '../../net/transport/permissions.js'
import {addressOf, type Service} from '../addresses.js'
import type {Enrolment} from '../../trust/homes/enrolment.js'
import {FILES, load, save} from '../../trust/homes/home.js'
import {brokerServers} from '../../net/transport/broker-url.js'

const NATS_PORT = '4222'
const NOT_SYNCED = `# A power cut can lose an acknowledged upload. With nats-server 2.10 or later, give --sync to turn this on:
  # sync_interval: always`

/** Each that is left out is as it was when last given. */
export interface BrokerOptions {
  /** The folder, on the broker's machine, for JetStream's files. */
  store?: string | undefined
  /** PEM files on the broker's machine, with which it then insists on TLS. */
  tls?: {cert: string; key: string} | undefined
  /** Has the broker flush each write to its disk before it acknowledges it. It needs nats-server 2.10 or later. */
  sync?: boolean | undefined
  /** A file of the operator's own settings, relative to the configuration. They override those that are printed. */
  include?: string | undefined
  /** Forgets what was given before. */
  reset?: boolean | undefined
}

const settingsShape = document('skyline/broker-settings', {
  store: z.string(),
  tls: z.strictObject({cert: z.string(), key: z.string()}).optional(),
  sync: z.boolean().optional(),
  include: z.string().optional(),
})

/** The settings are remembered because a broker refuses to reload a file in which one of them has changed. */
export async function rememberedBrokerConfig(
  {home, deployment}: Enrolment,
  clients: readonly Card[],
  options: BrokerOptions,
): Promise<string> {
  const earlier = options.reset ? undefined : await load(home, FILES.brokerSettings, settingsShape)
  const {store = earlier?.store, tls = earlier?.tls, sync = earlier?.sync, include = earlier?.include} = options
  if (store === undefined) throw new InputError('Give --store: the folder in which the broker keeps the tables.')
  const settings = settingsShape.parse({format: 'skyline/broker-settings', version: 1, store, tls, sync, include})
  const config = brokerConfig(deployment, clients, settings)
  if (!earlier || hashOf(settings) !== hashOf(earlier)) await save(home, FILES.brokerSettings, settings)
  return config
}

export function brokerConfig(deployment: Deployment, clients: readonly Card[], settings: BrokerOptions): string {
  const {store = '', tls, sync, include} = settings
  if (include !== undefined && /^([/\\]|\w:|$)/.test(include)) {
    throw new InputError('nats-server reads --include as a path relative to its configuration.')
  }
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
# It is printed anew for each client, so keep your own settings in the file that --include names.

listen: ${quoted(`${hostname}:${port || NATS_PORT}`)}
${tls ? `\ntls {\n  cert_file: ${quoted(tls.cert)}\n  key_file: ${quoted(tls.key)}\n}\n` : ''}
jetstream {
  store_dir: ${quoted(store)}
  ${sync ? 'sync_interval: always' : NOT_SYNCED}
}

# A reader on a slow link, or in a long computation, is not cut off at once.
write_deadline: "30s"

authorization {
  users: [
${[...users.values()].map(card => userOf(deployment, card)).join('\n')}
  ]
}
${include === undefined ? '' : `\ninclude ${quoted(include)}\n`}`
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
