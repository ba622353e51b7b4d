/** A whole deployment in one folder, with a broker on 127.0.0.1, for trying it out. */
import {access, readFile, writeFile} from 'node:fs/promises'
import {join, resolve} from 'node:path'
import {InputError} from '../src/base/errors.js'
import {brokerServers} from '../src/net/transport/broker-url.js'
import {FILES} from '../src/trust/homes/home.js'
import {keyBitsOf, type KeyOptions} from '../src/parties/owner/create-deployment.js'
import {readDeployment} from '../src/trust/homes/public-file.js'
import {C1} from './c1.js'
import {C2} from './c2.js'
import {Client} from './client.js'
import {Owner} from './owner.js'

const DEFAULT_PORT = 4222

export const brokerConfigIn = (folder: string) => join(folder, 'nats.conf')

/** The port of the folder's broker, if it holds a finished deployment. */
export async function trialPort(folder: string): Promise<number | undefined> {
  const missing = await access(brokerConfigIn(folder)).catch(() => true)
  if (missing) return undefined
  const {broker = ''} = await readDeployment(join(folder, 'owner', FILES.deployment))
  return Number(brokerServers(broker)[0]!.port || DEFAULT_PORT)
}

/** The broker's configuration is written last, so a set-up that was cut short can simply be run again. */
export async function setUpTrial(
  folder: string,
  {port = DEFAULT_PORT, ...key}: KeyOptions & {port?: number | undefined},
): Promise<void> {
  keyBitsOf(key)
  if ((await trialPort(folder)) !== undefined) throw new InputError(`${folder} already holds a deployment.`)
  const at = (name: string) => ({home: join(folder, name)})
  const [owner, c1, c2, client] = [new Owner(at('owner')), new C1(at('c1')), new C2(at('c2')), new Client(at('client'))]

  const card = await client.init()
  const deployment = await owner.init({
    c1: await c1.init(),
    c2: await c2.init(),
    nats: `nats://127.0.0.1:${port}`,
    ...key,
  })
  for (const party of [c1, c2, client]) await party.join(deployment)
  await writeFile(brokerConfigIn(folder), await owner.brokerConfig({clients: [card], store: resolve(folder, 'broker')}))
}

/** Prints the folder's configuration anew if it is one that neither syncs by default nor admits clients by callout. */
export async function renewBrokerConfig(folder: string): Promise<void> {
  const config = await readFile(brokerConfigIn(folder), 'utf8')
  if (config.includes('auth_callout')) return
  const store = JSON.parse(/store_dir: (".*")/.exec(config)?.[1] ?? 'null') as string | null
  const owner = new Owner({home: join(folder, 'owner')})
  const clients = [join(folder, 'client', FILES.card)]
  await writeFile(
    brokerConfigIn(folder),
    await owner.brokerConfig({clients, store: store ?? resolve(folder, 'broker')}),
  )
}
