/** The built command line, as real processes. */
import {spawn, type SpawnOptions} from 'node:child_process'
import {once} from 'node:events'
import {writeFileSync} from 'node:fs'
import {join, resolve} from 'node:path'
import {C1, C2, Client, Owner} from '../../api/index.js'
import {startBroker} from './broker.js'
import {WEAK_KEY} from './patients.js'
import {V8_FLAGS} from './v8-flags.js'

export const BIN = resolve('bin/run.js')

/** A Node process whose output is kept. It does not outlive this one. */
export function launch(args: string[], options: SpawnOptions = {}) {
  const child = spawn(process.execPath, [...V8_FLAGS, ...args], {...options, stdio: 'pipe'})
  const output = {stdout: '', stderr: ''}
  for (const name of ['stdout', 'stderr'] as const)
    child[name].setEncoding('utf8').on('data', text => (output[name] += text))
  const killNow = () => child.kill('SIGKILL')
  process.once('exit', killNow).setMaxListeners(0)
  const ended = once(child, 'close').then(
    ([code]) => (process.off('exit', killNow), {code: code as number | null, ...output}),
  )

  return {
    child,
    output,
    ended,
    kill: (signal: NodeJS.Signals = 'SIGKILL') => (child.kill(signal), ended),
    /** Resolves once it has printed the text, on either stream, that many times. A pattern must capture nothing. */
    printed: (text: string | RegExp, times = 1) =>
      new Promise<void>((resolve, reject) => {
        const look = () => (output.stdout + output.stderr).split(text).length > times && resolve()
        child.stdout.on('data', look).setMaxListeners(0)
        child.stderr.on('data', look).setMaxListeners(0)
        look()
        void ended.then(() => reject(new Error(`It ended without printing "${text}":\n${output.stderr}`)))
      }),
  }
}

export type Launched = ReturnType<typeof launch>

export const skyline = (...args: string[]) => launch([BIN, ...args]).ended

/** The standard output of a command that must succeed. */
export async function succeed(...args: string[]): Promise<string> {
  const {code, stdout, stderr} = await skyline(...args)
  if (code !== 0) throw new Error(`skyline ${args.join(' ')} exited with ${code}:\n${stderr}`)
  return stdout
}

/**
 * Homes for the owner, both servers and these clients in `folder`, and a running broker that admits them with the least
 * permissions. The servers are not started. Homes that are there already keep their keys.
 *
 * @param route the URL at which the parties reach the broker
 */
export async function brokeredDeployment(
  folder: string,
  names: string[],
  {key = WEAK_KEY as object, route = async (url: string) => url} = {},
) {
  const home = (name: string) => join(folder, name)
  const [owner, c1, c2] = [new Owner({home: home('owner')}), new C1({home: home('c1')}), new C2({home: home('c2')})]
  const clients = names.map(name => new Client({home: home(name)}))
  const cards = await Promise.all(clients.map((client, i) => client.init({name: names[i]})))
  const founding = {c1: await c1.init(), c2: await c2.init(), ...key}

  // The broker picks a free port only once it has a configuration, so the deployment is founded and then moved there.
  await owner.init({...founding, nats: 'nats://127.0.0.1:4222'})
  const config = await owner.brokerConfig({clients: cards, store: 'chosen by the broker'})
  writeFileSync(home('nats.conf'), config.replace(/store_dir: .*/, ''))
  const broker = await startBroker({configFile: home('nats.conf')})
  const deployment = await owner.init({...founding, nats: await route(broker.url)})
  for (const party of [c1, c2, ...clients]) await party.join(deployment)

  const launched: Launched[] = []
  async function start(args: string[]) {
    const server = launch(args)
    launched.push(server)
    await server.printed('ready\n')
    return server
  }

  return {
    broker,
    deployment,
    owner,
    clients,
    cards,
    home,
    start,
    serve: (role: 'c1' | 'c2', ...flags: string[]) => start([BIN, role, 'serve', '--home', home(role), ...flags]),
    logs: () => launched.map(({output}) => output.stdout + output.stderr).join(''),
    stop: () => Promise.all([broker.stop(), ...launched.map(server => server.kill())]),
  }
}
