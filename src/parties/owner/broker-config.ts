/** The broker's configuration: a user for the founder and for each server, and the callout by which C1 admits all others. */
import {z} from 'zod'
import {fingerprintOf, type Card} from '../../trust/access/card.js'
import type {Deployment} from '../../trust/access/deployment.js'
import {document, hashOf} from '../../base/document.js'
import {InputError} from '../../base/errors.js'
import {option} from '../../base/text/option-names.js'
import {CALLOUT_SECONDS} from '../../net/transport/auth-callout.js'
import type {BrokerSettings} from '../../net/transport/broker-settings.js'
import {issuerKeyOf} from '../../net/transport/nkey.js'
import type {Permissions} from '../../net/transport/permissions.js'
import {permissionsOf} from '../broker-permissions.js'
import type {Enrolment} from '../../trust/homes/enrolment.js'
import {FILES, load, save} from '../../trust/homes/home.js'
import {brokerServers} from '../../net/transport/broker-url.js'

const NATS_PORT = '4222'

const settingsShape = document('skyline/broker-settings', {
  store: z.string(),
  tls: z.strictObject({cert: z.string(), key: z.string()}).optional(),
  sync: z.boolean().optional(),
  include: z.string().optional(),
})

/** The settings are remembered because a broker that is given another store has lost its tables. */
export async function rememberedBrokerConfig(
  {home, deployment}: Enrolment,
  clients: readonly Card[],
  options: BrokerSettings,
): Promise<string> {
  const earlier = options.reset ? undefined : await load(home, FILES.brokerSettings, settingsShape)
  const {store = earlier?.store, tls = earlier?.tls, sync = earlier?.sync, include = earlier?.include} = options
  if (store === undefined)
    throw new InputError(`Give ${option('store')}: the folder in which the broker keeps the tables.`)
  const settings = settingsShape.parse({format: 'skyline/broker-settings', version: 1, store, tls, sync, include})
  const config = brokerConfig(deployment, clients, settings)
  if (!earlier || hashOf(settings) !== hashOf(earlier)) await save(home, FILES.brokerSettings, settings)
  return config
}

function brokerConfig(
  deployment: Deployment,
  clients: readonly Card[],
  settings: z.infer<typeof settingsShape>,
): string {
  const {store, tls, sync = true, include} = settings
  if (include !== undefined && /^([/\\]|\w:|$)/.test(include)) {
    throw new InputError(`nats-server reads ${option('include')} as a path relative to its configuration.`)
  }
  if (deployment.broker === undefined) throw new InputError('This deployment names no broker.')
  const {protocol, hostname, port} = brokerServers(deployment.broker)[0]!
  if (protocol === 'tls:' && !tls)
    throw new InputError(
      `The broker's URL is tls://, so it needs a certificate and its key: ${option('tlsCert')} and ${option('tlsKey')}.`,
    )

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
# Keep your own settings in a file that it includes, so that it can be printed anew.

listen: ${quoted(`${hostname}:${port || NATS_PORT}`)}
${tls ? `\ntls {\n  cert_file: ${quoted(tls.cert)}\n  key_file: ${quoted(tls.key)}\n}\n` : ''}
jetstream {
  store_dir: ${quoted(store)}
  ${sync ? 'sync_interval: always' : '# It does not sync, so a power cut can lose every table.'}
  # The disk is the limit. With none given, some brokers take less of it at each restart.
  max_file_store: 1024TB
}

# A reader on a slow link, or in a long computation, is not cut off at once.
write_deadline: "30s"

authorization {
  # The broker asks C1 about any user that is not listed here. It admits owners, and clients that have a grant.
  timeout: ${CALLOUT_SECONDS}
  auth_callout {
    issuer: ${issuerKeyOf(deployment.c1.brokerKey)}
    auth_users: [
${[...users.keys()].map(brokerKey => `      ${brokerKey}`).join('\n')}
    ]
  }
  users: [
${[...users.values()].map(card => userOf(deployment, card)).join('\n')}
  ]
}
${include === undefined ? '' : `\ninclude ${quoted(include)}\n`}`
}

function userOf(deployment: Deployment, card: Card): string {
  const permissions = permissionsOf(deployment, card)
  const allowed = (action: keyof Permissions) =>
    `        ${action}: [\n${permissions[action].map(subject => `          ${quoted(subject)}\n`).join('')}        ]`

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
