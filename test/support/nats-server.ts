/** Finds a `nats-server` for the tests: the system's own, and a current one. Debian's mirror supplies either. */
import {execFile} from 'node:child_process'
import {existsSync, readFileSync} from 'node:fs'
import {mkdir, mkdtemp, readdir, rename, rm, writeFile} from 'node:fs/promises'
import {delimiter, join, resolve} from 'node:path'
import {promisify} from 'node:util'

const run = promisify(execFile)
const CACHE = resolve('node_modules/.cache/nats-server')
const KEYRING = '/usr/share/keyrings/debian-archive-keyring.gpg'
/** Its nats-server is a static program, and so runs on an older system. */
const NEWER_SUITE = 'forky'

/** `SKYLINE_TEST_NATS_SERVER` names one. */
export async function natsServerPath(): Promise<string> {
  const folders = [...(process.env['PATH'] ?? '').split(delimiter), '/usr/sbin']
  const installed = folders.map(folder => join(folder, 'nats-server')).find(existsSync)
  return process.env['SKYLINE_TEST_NATS_SERVER'] ?? installed ?? unpack('nats-server')
}

/** `SKYLINE_TEST_CURRENT_NATS_SERVER` names one. Where there is none its tests are skipped, but in CI they fail. */
export async function currentNatsServerPath(): Promise<string | undefined> {
  return (
    process.env['SKYLINE_TEST_CURRENT_NATS_SERVER'] ??
    unpack(`nats-server-${NEWER_SUITE}`, NEWER_SUITE).catch(error => {
      if (process.env['CI']) throw error
      return undefined
    })
  )
}

/** Into a cache folder, which needs no privilege and changes nothing on the system. */
async function unpack(name: string, suite?: string): Promise<string> {
  const binary = join(CACHE, name)
  if (existsSync(binary)) return binary
  await mkdir(CACHE, {recursive: true})
  // Test files run side by side, so each unpacks in a folder of its own.
  const work = await mkdtemp(join(CACHE, 'unpack-'))
  try {
    await mkdir(join(work, 'lists/partial'), {recursive: true})
    await mkdir(join(work, 'cache/archives/partial'), {recursive: true})
    const settings = [`Dir::State::Lists=${work}/lists`, `Dir::Cache=${work}/cache`, 'Acquire::Languages=none']
    if (suite) {
      await writeFile(join(work, 'sources.list'), `deb [signed-by=${KEYRING}] ${await ownMirror()} ${suite} main\n`)
      settings.push(`Dir::Etc::SourceList=${work}/sources.list`, 'Dir::Etc::SourceParts=-')
    }
    const options = settings.flatMap(setting => ['-o', setting])
    await run('apt-get', [...options, 'update'])
    await run('apt-get', [...options, 'download', 'nats-server'], {cwd: work})
    const deb = (await readdir(work)).find(name => name.endsWith('.deb'))!
    await run('dpkg', ['-x', deb, 'root'], {cwd: work})
    await rename(['sbin', 'bin'].map(bin => join(work, 'root/usr', bin, 'nats-server')).find(existsSync)!, binary)
    return binary
  } catch (cause) {
    throw new Error('These tests need nats-server, and apt could not fetch it: see https://nats.io/download/', {cause})
  } finally {
    await rm(work, {recursive: true, force: true})
  }
}

/** The one from which the system takes its own release. */
async function ownMirror(): Promise<string> {
  const release = /^VERSION_CODENAME=(\w+)/m.exec(readFileSync('/etc/os-release', 'utf8'))![1]
  const query = ['indextargets', '--no-release-info', '--format', '$(REPO_URI)', `Release: ${release}`]
  return (await run('apt-get', query)).stdout.split('\n')[0]!
}
