/** A `nats-server` for the tests, from one of Debian's newer suites: Debian 12's own is too old. */
import {execFile} from 'node:child_process'
import {existsSync, readFileSync} from 'node:fs'
import {mkdir, mkdtemp, readdir, rename, rm, writeFile} from 'node:fs/promises'
import {dirname, join, resolve} from 'node:path'
import {promisify} from 'node:util'

const run = promisify(execFile)
const CACHE = resolve('node_modules/.cache/nats-server')
const KEYRING = '/usr/share/keyrings/debian-archive-keyring.gpg'

/** A current release. `SKYLINE_TEST_NATS_SERVER` names one, as it must on a system that is not Debian's. */
export async function natsServerPath(): Promise<string> {
  return process.env['SKYLINE_TEST_NATS_SERVER'] ?? unpack('forky')
}

/** The oldest release that is supported, 2.10. Where there is none its tests are skipped, but in CI they fail. */
export async function oldestNatsServerPath(): Promise<string | undefined> {
  return unpack('trixie').catch(error => {
    if (process.env['CI']) throw error
    return undefined
  })
}

/**
 * Into a cache folder, which needs no privilege and changes nothing on the system. The program is static, and so runs on
 * an older system than its suite.
 */
async function unpack(suite: string): Promise<string> {
  const binary = join(CACHE, suite, 'nats-server')
  if (existsSync(binary)) return binary
  await mkdir(dirname(binary), {recursive: true})
  // Test files run side by side, so each unpacks in a folder of its own.
  const work = await mkdtemp(join(CACHE, 'unpack-'))
  try {
    await mkdir(join(work, 'lists/partial'), {recursive: true})
    await mkdir(join(work, 'cache/archives/partial'), {recursive: true})
    await writeFile(join(work, 'sources.list'), `deb [signed-by=${KEYRING}] ${await ownMirror()} ${suite} main\n`)
    const options = [
      `Dir::State::Lists=${work}/lists`,
      `Dir::Cache=${work}/cache`,
      `Dir::Etc::SourceList=${work}/sources.list`,
      'Dir::Etc::SourceParts=-',
      'Acquire::Languages=none',
    ].flatMap(setting => ['-o', setting])
    await run('apt-get', [...options, 'update'])
    await run('apt-get', [...options, 'download', 'nats-server'], {cwd: work})
    const deb = (await readdir(work)).find(name => name.endsWith('.deb'))!
    await run('dpkg', ['-x', deb, 'root'], {cwd: work})
    await rename(['sbin', 'bin'].map(bin => join(work, 'root/usr', bin, 'nats-server')).find(existsSync)!, binary)
    return binary
  } catch (cause) {
    throw new Error('apt could not fetch nats-server. Name a current one in SKYLINE_TEST_NATS_SERVER.', {cause})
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
