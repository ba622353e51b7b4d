/** The command in surroundings that are not a developer's terminal. */
import {spawn, spawnSync} from 'node:child_process'
import {once} from 'node:events'
import {existsSync, openSync, readFileSync} from 'node:fs'
import {connect} from 'node:net'
import {delimiter, dirname, join} from 'node:path'
import {expect, onTestFinished, test} from 'vitest'
import {Client} from '../../api/index.js'
import {natsServerPath} from '../support/broker.js'
import {freePort} from '../support/ports.js'
import {fileWith} from '../support/connections.js'
import {ANSWER, PATIENTS, QUESTION, WEAK_KEY, WEAK_KEY_FLAGS} from '../support/patients.js'
import {BIN, brokeredDeployment, launch} from '../support/processes.js'
import {scratch} from '../support/scratch.js'

const GENERATE = [BIN, 'generate', '--dist', 'inde', '-n', '3', '-m', '2']
const preloading = (code: string) => ['--require', fileWith(code, 'preload.cjs')]
const hasFullDisk = existsSync('/dev/full')

test('it runs for a user with no shell, no home and no entry in passwd', async () => {
  const unknownUser = preloading(`
    const os = require('node:os')
    os.userInfo = () => { throw new Error('uv_os_get_passwd returned ENOENT') }
    os.homedir = () => process.env.HOME ?? os.userInfo()
    require('node:module').syncBuiltinESMExports()`)
  expect(await launch([...unknownUser, ...GENERATE], {env: {}}).ended).toMatchObject({code: 0, stderr: ''})
})

test('FIPS mode is named as the cause', async () => {
  const fips = preloading(`require('node:crypto').setFips(true)`)
  for (const command of [
    ['client', 'init', '--home', scratch()],
    ['run', 'examples/patients.csv', '--min', 'age'],
  ]) {
    const {code, stderr} = await launch([...fips, BIN, ...command]).ended
    expect([code, stderr]).toEqual([2, expect.stringMatching(/^Error: OpenSSL is in FIPS mode.*\n$/)])
  }
})

test.skipIf(!hasFullDisk)('a full disk under standard output gives one line and exit 2', () => {
  const stdio = ['ignore', openSync('/dev/full', 'w'), 'pipe'] as const
  const {status, stderr} = spawnSync(process.execPath, GENERATE, {stdio: [...stdio], encoding: 'utf8'})
  expect([status, stderr]).toEqual([2, 'Error: Cannot write to standard output (ENOSPC).\n'])
})

test.skipIf(!hasFullDisk)('C1 serves from a protected home, with a full disk under its log', async () => {
  const {owner, clients, cards, home, serve, stop} = await brokeredDeployment(scratch(), ['alice'])
  onTestFinished(async () => void (await stop()))
  const env = {SKYLINE_HOME: home('c1'), SKYLINE_PASSPHRASE_FILE: fileWith('a passphrase\n')}
  expect(await launch([BIN, 'protect'], {env}).ended).toMatchObject({code: 0, stdout: ''})
  expect(readFileSync(join(home('c1'), 'secrets.json'), 'utf8')).not.toContain('PRIVATE KEY')

  const c1 = spawn(process.execPath, [BIN, 'c1', 'serve'], {env, stdio: ['ignore', 'pipe', openSync('/dev/full', 'w')]})
  onTestFinished(() => void c1.kill('SIGKILL'))
  await Promise.all([once(c1.stdout!, 'data'), serve('c2')])
  await owner.upload(PATIENTS, {table: 'patients'})
  await owner.grant(cards[0]!, {table: 'patients'})
  expect((await clients[0]!.query('patients', QUESTION)).rows).toEqual(ANSWER)
})

test.skipIf(process.platform !== 'linux')(
  'a terminal is asked for a new passphrase twice, and shows neither',
  async () => {
    const home = scratch()
    await new Client({home}).init()
    const terminal = spawn('script', ['-qec', '"$NODE" "$BIN" protect', '/dev/null'], {
      env: {PATH: process.env['PATH'], NODE: process.execPath, BIN, SKYLINE_HOME: home},
    })
    let shown = ''
    const prompts = ['Passphrase for', 'Once more']
    terminal.stdout.on('data', chunk => {
      shown += chunk
      // A prompt is drawn again with each key.
      if (prompts.length === 0 || !shown.includes(prompts[0])) return
      prompts.shift()
      terminal.stdin.write('typed words\r')
    })
    expect(await once(terminal, 'close')).toEqual([0, null])
    expect(shown).toMatch(/Once more[^]*are encrypted/)
    expect(shown).not.toContain('typed')
    await expect(new Client({home, passphrase: 'typed words'}).init()).resolves.toMatchObject({role: 'client'})
  },
)

test("the library's threads start under options that only a main thread can have", async () => {
  const options = JSON.stringify({...QUESTION, ...WEAK_KEY, engine: 'paillier', threads: 2})
  const program = `
    import {skyline} from './dist/api/index.js'
    console.log((await skyline(${JSON.stringify(PATIENTS)}, ${options})).rows.length)`
  expect(await launch(['--input-type=module', '-e', program]).ended).toMatchObject({code: 0, stdout: '2\n'})
})

test('skyline up takes the broker with it when its terminal closes', async () => {
  const port = await freePort()
  const env = {PATH: [dirname(await natsServerPath()), process.env['PATH']].join(delimiter)}
  const up = launch([BIN, 'up', scratch(), '--port', `${port}`, ...WEAK_KEY_FLAGS], {env})
  await up.printed('ready\n')
  expect((await up.kill('SIGHUP')).code).toBe(129)
  await expect(once(connect(port, '127.0.0.1'), 'connect')).rejects.toMatchObject({code: 'ECONNREFUSED'})
})
