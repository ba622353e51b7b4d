/**
 * A real `nats-server` with JetStream, on a free loopback port. It runs in a container where a Docker engine answers,
 * and as a child process elsewhere. `SKYLINE_TEST_NATS_SERVER` names a binary to use instead of either.
 */
import {execFile, spawn} from 'node:child_process'
import {once} from 'node:events'
import {existsSync} from 'node:fs'
import {mkdir, mkdtemp, readdir, rename, rm} from 'node:fs/promises'
import {createServer, type AddressInfo} from 'node:net'
import {homedir, tmpdir, userInfo} from 'node:os'
import {delimiter, dirname, join, resolve} from 'node:path'
import {promisify} from 'node:util'

const run = promisify(execFile)
const CHOSEN_BINARY = process.env['SKYLINE_TEST_NATS_SERVER']
const IMAGE = 'nats:2.11'
const READY = 'Server is ready'

export interface Broker {
  url: string
  port: number
  storeDir: string
  /** As a crash would: with no chance to finish anything. */
  kill(): Promise<void>
  /** On the same port and store, after killing it if it runs. It reads its configuration anew. */
  restart(): Promise<void>
  /** Kills it, and deletes its store. */
  stop(): Promise<void>
}

type Kill = () => Promise<unknown>

/** The port and the store's folder override those of `configFile`. */
export async function startBroker({configFile}: {configFile?: string} = {}): Promise<Broker> {
  const port = await freePort()
  const storeDir = await mkdtemp(join(tmpdir(), 'skyline-broker-'))
  const config = configFile === undefined ? [] : [resolve(configFile)]
  const args = ['--port', `${port}`, '--jetstream', '--store_dir', storeDir, ...config.flatMap(file => ['-c', file])]
  const inDocker = CHOSEN_BINARY === undefined && (await dockerAnswers())
  let kill: Kill | undefined

  const broker: Broker = {
    url: `nats://127.0.0.1:${port}`,
    port,
    storeDir,
    async kill() {
      await kill?.()
      kill = undefined
    },
    async restart() {
      await broker.kill()
      kill = await (inDocker ? launchContainer(args, port, [storeDir, ...config.map(dirname)]) : launchProcess(args))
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

export async function natsServerPath(): Promise<string> {
  const folders = [...(process.env['PATH'] ?? '').split(delimiter), '/usr/sbin']
  return CHOSEN_BINARY ?? folders.map(folder => join(folder, 'nats-server')).find(existsSync) ?? unpackDebianPackage()
}

/** Into a cache folder, which needs no privilege and changes nothing on the system. */
async function unpackDebianPackage(): Promise<string> {
  const cache = resolve('node_modules/.cache/nats-server')
  const binary = join(cache, 'nats-server')
  if (existsSync(binary)) return binary
  await mkdir(cache, {recursive: true})
  // Test files run side by side, so each unpacks in a folder of its own.
  const work = await mkdtemp(join(cache, 'unpack-'))
  try {
    await mkdir(join(work, 'lists/partial'), {recursive: true})
    await mkdir(join(work, 'cache/archives/partial'), {recursive: true})
    const folders = ['-o', `Dir::State::Lists=${work}/lists`, '-o', `Dir::Cache=${work}/cache`]
    await run('apt-get', [...folders, 'update'])
    await run('apt-get', [...folders, 'download', 'nats-server'], {cwd: work})
    const deb = (await readdir(work)).find(name => name.endsWith('.deb'))!
    await run('dpkg', ['-x', deb, 'root'], {cwd: work})
    await rename(join(work, 'root/usr/sbin/nats-server'), binary)
    return binary
  } catch (cause) {
    throw new Error('These tests need Docker, or nats-server on the PATH: see https://nats.io/download/', {cause})
  } finally {
    await rm(work, {recursive: true, force: true})
  }
}

async function launchProcess(args: string[]): Promise<Kill> {
  const server = spawn(await natsServerPath(), ['--addr', '127.0.0.1', ...args], {stdio: ['ignore', 'ignore', 'pipe']})
  const killNow = () => server.kill('SIGKILL')
  process.once('exit', killNow)
  const exited = once(server, 'close').finally(() => process.off('exit', killNow))
  let log = ''
  await new Promise<void>((ready, fail) => {
    server.stderr.on('data', chunk => {
      if (!log.includes(READY) && (log += chunk).includes(READY)) ready()
    })
    exited.then(() => fail(new Error(`nats-server did not start:\n${log}`)), fail)
  })
  return () => (killNow(), exited)
}

async function launchContainer(args: string[], port: number, folders: string[]): Promise<Kill> {
  const {GenericContainer, Wait} = await import('testcontainers')
  const {uid, gid} = userInfo()
  const container = await new GenericContainer(IMAGE)
    .withCommand(['--addr', '0.0.0.0', ...args])
    .withUser(`${uid}:${gid}`)
    .withBindMounts(folders.map(folder => ({source: folder, target: folder})))
    .withExposedPorts({container: port, host: port})
    .withWaitStrategy(Wait.forLogMessage(READY))
    .start()
  return () => container.stop({timeout: 0})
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

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const {port} = server.address() as AddressInfo
  await once(server.close(), 'close')
  return port
}
