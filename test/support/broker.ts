/**
 * A real `nats-server` with JetStream, on a free loopback port. It runs in a container where a Docker engine answers,
 * and as a child process elsewhere. `SKYLINE_TEST_NATS_SERVER` names a binary to use instead of either.
 */
import {spawn} from 'node:child_process'
import {once} from 'node:events'
import {existsSync, readFileSync} from 'node:fs'
import {mkdtemp, rm, writeFile} from 'node:fs/promises'
import {homedir, tmpdir, userInfo} from 'node:os'
import {dirname, join, resolve} from 'node:path'
import {createInterface} from 'node:readline'
import {natsServerPath} from './nats-server.js'
import {freePort} from './ports.js'

export {natsServerPath}

const IMAGE = 'nats:2.11'
const READY = 'Server is ready'

export interface Broker {
  url: string
  port: number
  storeDir: string
  /** As a crash would: with no chance to finish anything. */
  kill(): Promise<void>
  /** `SIGHUP` reloads the configuration, and `SIGUSR2` starts lame-duck mode. Not for a container. */
  signal(name: NodeJS.Signals): void
  /** Not for a container. */
  pid(): number
  /** Resolves with the next line of its log that matches. Not for a container. */
  logs(pattern: RegExp): Promise<string>
  /** On the same port and store, after killing it if it runs. It reads its configuration anew. */
  restart(): Promise<void>
  /** Kills it, and deletes its store. */
  stop(): Promise<void>
}

interface Running extends Partial<Pick<Broker, 'signal' | 'pid' | 'logs'>> {
  kill(): Promise<unknown>
}

/** The port overrides that of `configFile`. If that file names a store, it must be the broker's `storeDir`. */
export async function startBroker({
  configFile,
  binary = process.env['SKYLINE_TEST_NATS_SERVER'],
}: {configFile?: string; binary?: string} = {}): Promise<Broker> {
  const port = await freePort()
  const storeDir = await mkdtemp(join(tmpdir(), 'skyline-broker-'))
  const config = configFile === undefined ? [] : [resolve(configFile)]
  const inDocker = binary === undefined && (await dockerAnswers())
  let running: Running | undefined

  const broker: Broker = {
    url: `nats://127.0.0.1:${port}`,
    port,
    storeDir,
    async kill() {
      await running?.kill()
      running = undefined
    },
    signal: name => running!.signal!(name),
    pid: () => running!.pid!(),
    logs: pattern => running!.logs!(pattern),
    async restart() {
      await broker.kill()
      const store = config.some(file => /store_dir/.test(readFileSync(file, 'utf8'))) ? [] : ['--store_dir', storeDir]
      const args = ['--port', `${port}`, '--jetstream', ...store, ...config.flatMap(file => ['-c', file])]
      running = await (inDocker
        ? launchContainer(args, port, [storeDir, ...config.map(dirname)])
        : launchProcess(binary ?? (await natsServerPath()), args))
    },
    async stop() {
      await broker.kill()
      await rm(storeDir, {recursive: true, force: true})
    },
  }
  await broker.restart().catch(async error => {
    await broker.stop()
    throw error
  })
  return broker
}

/** Three brokers that share their streams. */
export async function startCluster(binary: string, config = ''): Promise<Broker[]> {
  const folder = await mkdtemp(join(tmpdir(), 'skyline-cluster-'))
  const ports = await Promise.all([freePort(), freePort(), freePort()])
  const routes = JSON.stringify(ports.map(port => `nats://127.0.0.1:${port}`))
  const members = ports.map(async (port, i) => {
    const configFile = join(folder, `${i}.conf`)
    const cluster = `cluster {name: test, listen: "127.0.0.1:${port}", routes: ${routes}}`
    await writeFile(configFile, `${config}\nserver_name: broker${i}\n${cluster}\n`)
    return startBroker({configFile, binary})
  })
  return Promise.all(members).finally(() => rm(folder, {recursive: true}))
}

async function launchProcess(binary: string, args: string[]): Promise<Running> {
  const server = spawn(binary, ['--addr', '127.0.0.1', ...args], {stdio: ['ignore', 'ignore', 'pipe']})
  const killNow = () => server.kill('SIGKILL')
  process.setMaxListeners(0).once('exit', killNow)
  const exited = once(server, 'close').finally(() => process.off('exit', killNow))
  let log = ''
  await new Promise<void>((ready, fail) => {
    server.stderr.on('data', chunk => {
      if (!log.includes(READY) && (log += chunk).includes(READY)) ready()
    })
    exited.then(() => fail(new Error(`nats-server did not start:\n${log}`)), fail)
  })
  const lines = createInterface({input: server.stderr})
  return {
    kill: () => (killNow(), exited),
    signal: name => void server.kill(name),
    pid: () => server.pid!,
    logs: pattern => new Promise(resolve => lines.on('line', line => pattern.test(line) && resolve(line))),
  }
}

/** Left to itself, Docker publishes a port on every interface, and these brokers admit anyone. */
export async function loopbackContainer(port: number) {
  const {GenericContainer} = await import('testcontainers')
  return new (class extends GenericContainer {
    constructor() {
      super(IMAGE)
      this.withExposedPorts({container: port, host: port})
      this.hostConfig.PortBindings = {[`${port}/tcp`]: [{HostIp: '127.0.0.1', HostPort: `${port}`}]}
    }
  })()
}

async function launchContainer(args: string[], port: number, folders: string[]): Promise<Running> {
  const {Wait} = await import('testcontainers')
  const {uid, gid} = userInfo()
  const container = await (
    await loopbackContainer(port)
  )
    .withCommand(['--addr', '0.0.0.0', ...args])
    .withUser(`${uid}:${gid}`)
    .withBindMounts(folders.map(folder => ({source: folder, target: folder})))
    .withWaitStrategy(Wait.forLogMessage(READY))
    .start()
  return {kill: () => container.stop({timeout: 0})}
}

async function dockerAnswers(): Promise<boolean> {
  // Loading testcontainers takes about a second, so look for a sign of an engine first.
  const sockets = ['/var/run/docker.sock', join(homedir(), '.docker/run/docker.sock')]
  if (!process.env['DOCKER_HOST'] && !sockets.some(existsSync)) return false
  const {getContainerRuntimeClient} = await import('testcontainers')
  return getContainerRuntimeClient().then(
    () => true,
    () => false,
  )
}
