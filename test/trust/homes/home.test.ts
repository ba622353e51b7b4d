import {execFileSync} from 'node:child_process'
import {chmodSync, readdirSync, readFileSync, statSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {describe, expect, onTestFinished, test, vi} from 'vitest'
import {protect} from '../../../api/protect.js'
import {HomeKey} from '../../../src/trust/access/passphrase.js'
import {lockHome} from '../../../src/trust/homes/lock.js'
import {FILES, FolderHome} from '../../../src/trust/homes/home.js'
import {fileWith} from '../../support/connections.js'
import {filesUnder, scratch} from '../../support/scratch.js'

const SECRETS = {[FILES.secrets]: '{"identity": "first secret"}', [FILES.paillierKey]: '{"primes": "second secret"}'}

async function homeWithSecrets() {
  const home = scratch()
  for (const [name, text] of Object.entries(SECRETS)) await new FolderHome(home).write(name, text)
  return home
}

async function secretsOf(folder: FolderHome) {
  const read = {}
  for (const name of Object.keys(SECRETS)) read[name] = Buffer.from((await folder.read(name))!).toString()
  return read
}

/** With every string of its JSON decoded, so that an encoding cannot pass for encryption. */
const onDisk = (home: string) =>
  filesUnder(home)
    .map(path => readFileSync(path, 'utf8'))
    .map(text => text + text.replace(/[\w-]{8,}/g, word => Buffer.from(word, 'base64url').toString()))
    .join()

describe('a protected home', () => {
  test('holds no secret in the clear, whenever it was written, and opens with its passphrase alone', async () => {
    const home = await homeWithSecrets()
    await protect({home, passphrase: 'caf\u00e9 noir'})
    expect(onDisk(home)).not.toMatch(/first secret|second secret/)

    const asked = vi.fn(async () => 'cafe\u0301 noir')
    const folder = new FolderHome(home, {passphrase: asked})
    expect(await secretsOf(folder)).toEqual(SECRETS)
    for (const name of Object.keys(SECRETS)) await folder.write(name, 'third secret')
    expect(onDisk(home)).not.toContain('third secret')
    expect(Object.values(await secretsOf(folder))).toEqual(['third secret', 'third secret'])
    expect(asked).toHaveBeenCalledOnce()

    await expect(secretsOf(new FolderHome(home, {passphrase: 'other'}))).rejects.toThrow('not the passphrase')
    await expect(secretsOf(new FolderHome(home))).rejects.toThrow('SKYLINE_PASSPHRASE_FILE')
    writeFileSync(join(home, FILES.paillierKey), readFileSync(join(home, FILES.secrets)))
    await expect(secretsOf(folder)).rejects.toThrow('is damaged')
  })

  test('takes its passphrase from a file, finishes an interrupted protection, and can change or drop it', async () => {
    const home = await homeWithSecrets()
    vi.stubEnv('SKYLINE_PASSPHRASE_FILE', fileWith('old\n'))
    onTestFinished(() => void vi.unstubAllEnvs())
    await protect({home})
    writeFileSync(join(home, FILES.paillierKey), SECRETS[FILES.paillierKey]!)
    await protect({home, passphrase: 'old', newPassphrase: 'new'})
    expect(onDisk(home)).not.toContain('second secret')
    await expect(protect({home, remove: true})).rejects.toThrow('not the passphrase')
    await protect({home, passphrase: 'new', remove: true})
    for (const [name, text] of Object.entries(SECRETS)) expect(readFileSync(join(home, name), 'utf8')).toBe(text)
  })

  test('keeps a key that was written while its passphrase was being typed', async () => {
    const home = await homeWithSecrets()
    const passphrase = () => new FolderHome(home).write(FILES.paillierKey, 'rotated').then(() => 'typed')
    await protect({home, passphrase})
    expect((await secretsOf(new FolderHome(home, {passphrase: 'typed'})))[FILES.paillierKey]).toBe('rotated')
  })

  test('has a salt and a key of its own, whatever its passphrase', async () => {
    const [one, other] = await Promise.all([HomeKey.create('same'), HomeKey.create('same')])
    expect(one.wrapped.salt).not.toBe(other.wrapped.salt)
    expect(other.open('a', one.seal('a', 'text'))).toBeUndefined()
  })

  test('is not made of an empty folder, or with an empty passphrase', async () => {
    await expect(protect({home: scratch(), passphrase: 'x'})).rejects.toThrow('holds no identity')
    const home = await homeWithSecrets()
    await expect(protect({home, passphrase: ' '})).rejects.toThrow('is empty')
    await expect(protect({home, passphrase: 'x', newPassphrase: 'y'})).rejects.toThrow('no passphrase to change')
    expect(await secretsOf(new FolderHome(home))).toEqual(SECRETS)
  })
})

test('a key file that others can read is refused', async () => {
  const home = await homeWithSecrets()
  chmodSync(join(home, FILES.paillierKey), 0o640)
  await expect(secretsOf(new FolderHome(home))).rejects.toThrow(/paillier-key.json holds secret keys.*chmod 600/)
})

test("a killed writer's draft is removed by the next command, and a live writer loses nothing by that", async () => {
  const home = await homeWithSecrets()
  for (const name of [`catalogue.json.${'0'.repeat(32)}.tmp`, 'notes.tmp']) writeFileSync(join(home, name), '')
  await new FolderHome(home).read(FILES.secrets)
  expect(readdirSync(home).sort()).toEqual(['notes.tmp', FILES.paillierKey, FILES.secrets])

  const writing = new FolderHome(home).write(FILES.catalogue, 'x'.repeat(20_000_000))
  while (readdirSync(home).length === 3) await new Promise(setImmediate)
  await new FolderHome(home).removeDrafts()
  await writing
  expect(statSync(join(home, FILES.catalogue)).size).toBe(20_000_000)
})

test.skipIf(process.platform !== 'linux')("the home's lock has the same name under every version of Node", async () => {
  const home = scratch()
  const unlock = await lockHome({home: new FolderHome(home), deployment: {id: 'test'}} as never)
  onTestFinished(async () => void (await unlock!()))
  const names = readFileSync('/proc/net/unix', 'utf8').match(/@skyline-\S+/g)!
  expect(new Set(names.map(name => name.length))).toEqual(new Set([108]))

  const rival = `
    const [{lockHome}, {FolderHome}] = await Promise.all(['lock', 'home'].map(f => import('./dist/src/trust/homes/' + f + '.js')))
    console.log(await lockHome({home: new FolderHome(process.argv[1]), deployment: {id: 'test'}}) ? 'taken' : 'refused')`
  const node = process.env['SKYLINE_TEST_OTHER_NODE'] ?? process.execPath
  expect(execFileSync(node, ['--input-type=module', '-e', rival, home], {encoding: 'utf8'})).toBe('refused\n')
})
