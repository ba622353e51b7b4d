/** A deployment as its operators see it: real commands and processes around a real broker. */
import {once} from 'node:events'
import {cpSync, readFileSync, rmSync, statSync, writeFileSync} from 'node:fs'
import {connect, createServer, type AddressInfo} from 'node:net'
import {basename, delimiter, dirname, join} from 'node:path'
import {setTimeout as sleep} from 'node:timers/promises'
import {test} from 'vitest'
import {natsServerPath} from '../support/broker.js'
import {ANSWER, PATIENTS, PATIENTS_FILE, QUESTION, QUESTION_FLAGS, WEAK_KEY_FLAGS} from '../support/patients.js'
import {freePort} from '../support/ports.js'
import {BIN, brokeredDeployment, launch, skyline, succeed} from '../support/processes.js'
import {filesUnder, scratch} from '../support/scratch.js'

const table = 'patients'
const FINGERPRINT = /^([0-9a-f]{8}-){3}[0-9a-f]{8}\n$/

async function running(onTestFinished, clients: string[], options = {}) {
  const parties = await brokeredDeployment(scratch(), clients, options)
  onTestFinished(parties.stop)
  const [c1, c2] = await Promise.all([parties.serve('c1'), parties.serve('c2')])
  const asOwner = (...args: string[]) => succeed('owner', ...args, '--home', parties.home('owner'))
  const query = (client: string, ...args: string[]) =>
    skyline('client', 'query', ...args, '--json', '--home', parties.home(client))
  return {...parties, c1, c2, asOwner, query}
}

test.concurrent(
  'four parties set up by exchanging public files alone, and keep their secrets to themselves',
  async ({expect}) => {
    const folder = scratch()
    const home = name => ['--home', join(folder, name)]
    const card = name => join(folder, name, 'card.json')
    const roles = ['c1', 'c2', 'client']
    for (const role of roles) expect(await succeed(role, 'init', ...home(role))).toMatch(FINGERPRINT)
    const servers = ['--c1', card('c1'), '--c2', card('c2'), '--nats', 'nats://127.0.0.1:4999']
    const owner = await succeed('owner', 'init', ...servers, ...WEAK_KEY_FLAGS, ...home('owner'))
    expect(owner).toMatch(FINGERPRINT)
    for (const role of roles)
      expect(await succeed(role, 'join', join(folder, 'owner/deployment.json'), ...home(role))).toBe(owner)

    const config = await succeed('owner', 'broker-config', card('client'), '--store', '/srv/nats', ...home('owner'))
    expect(config).toContain('listen: "127.0.0.1:4999"')
    expect(config.match(/nkey: U/g)).toHaveLength(4)
    const readableByOthers = filesUnder(folder).filter(path => (statSync(path).mode & 0o077) !== 0)
    expect(readableByOthers.filter(path => !['card.json', 'deployment.json'].includes(basename(path)))).toEqual([])
    expect(statSync(join(folder, 'owner/secrets.json')).mode & 0o777).toBe(0o600)
  },
)

test.concurrent(
  'up runs a new folder until Ctrl-C, and its table is still there the next time',
  async ({expect, onTestFinished}) => {
    const folder = join(scratch(), 'a "demo"')
    const port = await freePort()
    const env = {...process.env, PATH: dirname(await natsServerPath()) + delimiter + process.env['PATH']}
    const home = name => ['--home', join(folder, name)]

    for (const first of [true, false]) {
      const up = launch([BIN, 'up', folder, ...(first ? ['--port', `${port}`, ...WEAK_KEY_FLAGS] : [])], {env})
      onTestFinished(async () => void (await up.kill('SIGTERM')))
      await up.printed('ready\n')
      if (first) {
        expect(await succeed('owner', 'upload', PATIENTS_FILE, '--table', table, ...home('owner'))).toContain(
          'receive: age, trestbps',
        )
        await succeed('owner', 'grant', join(folder, 'client/card.json'), '--table', table, ...home('owner'))
      }
      expect(await succeed('client', 'query', table, ...QUESTION_FLAGS, '--csv', ...home('client'))).toBe(
        'row,age,trestbps\n1,40,140\n2,39,120\n',
      )
      expect((await up.kill('SIGINT')).code).toBe(130)
    }
    expect(await skyline('client', 'tables', ...home('client'))).toMatchObject({
      code: 4,
      stderr: expect.stringContaining('broker'),
    })
    expect(await succeed('owner', 'list', ...home('owner'))).toMatch(/^patients: version 1.*granted to client/s)
    expect(await skyline('init', folder)).toMatchObject({code: 2, stderr: expect.stringContaining('already')})
  },
)

test.concurrent(
  'each kind of refusal is exit 3, and a broker restored from an older copy revives no grant',
  async ({expect, onTestFinished}) => {
    const {asOwner, query, home, broker, owner} = await running(onTestFinished, ['alice', 'bob'])
    const grant = (...flags) => asOwner('grant', home('alice/card.json'), '--table', table, ...flags)
    const refused = async (words, client = 'alice', ...flags) =>
      expect(await query(client, table, ...QUESTION_FLAGS, ...flags)).toEqual({
        code: 3,
        stdout: '',
        stderr: expect.stringContaining(words),
      })
    await owner.upload(PATIENTS, {table})

    await grant('--quota', '1')
    await refused('no grant', 'bob')
    await refused('does not allow', 'alice', '--protocol', 'pruned')
    expect((await query('alice', table, ...QUESTION_FLAGS)).code).toBe(0)
    await refused('quota')
    await owner.grant(home('alice/card.json'), {table, expires: new Date(Date.now() + 2000)})
    await sleep(2000)
    await refused('expired')

    await grant('--expires', '1h')
    await broker.kill()
    cpSync(broker.storeDir, home('older'), {recursive: true})
    await broker.restart()
    await asOwner('revoke', 'alice', '--table', table)
    await broker.kill()
    rmSync(broker.storeDir, {recursive: true})
    cpSync(home('older'), broker.storeDir, {recursive: true})
    await broker.restart()
    await refused('no grant')

    const outcomes = JSON.parse(await asOwner('audit', '--json')).queries.map(({outcome}) => outcome)
    expect(outcomes).toEqual(['no grant', 'admitted', 'quota spent', 'grant expired', 'no grant'])
    await asOwner('delete', table, '--yes')
    expect(await asOwner('list', '--json')).toBe('[]\n')
  },
)

test.concurrent(
  "an earlier grant outlasts a change of a column's scale and place, and a query outlasts SIGTERM",
  async ({expect, onTestFinished}) => {
    const {asOwner, query, home, owner, cards, clients, c1, c2} = await running(onTestFinished, ['alice'])
    await owner.upload(PATIENTS, {table})
    await owner.grant(cards[0]!, {table})
    expect((await clients[0]!.query(table, QUESTION)).rows).toEqual(ANSWER)

    writeFileSync(home('next.csv'), 'trestbps,age\n140,40.25\n125,4.1\n141,41.5\n126,410\n139,42\n')
    await asOwner('upload', home('next.csv'), '--table', table, '--replace')
    expect(JSON.parse((await query('alice', table, ...QUESTION_FLAGS)).stdout).rows.map(({row}) => row)).toEqual([
      1, 2, 3, 5,
    ])
    expect(await succeed('client', 'tables', '--home', home('alice'))).toMatch(
      /patients: version 2, 5 rows.*can query: trestbps, age/s,
    )

    const last = clients[0]!.query(table, {...QUESTION, pad: 100})
    await c2.printed('task accepted', 3)
    const ends = await Promise.all([c1.kill('SIGTERM'), c2.kill('SIGTERM')])
    expect((await last).stats).toMatchObject({k: 4, rounds: 100})
    for (const {code, stderr} of ends) {
      expect(code).toBe(0)
      expect(
        stderr
          .trim()
          .split('\n')
          .map(line => JSON.parse(line).msg),
      ).toEqual(expect.arrayContaining(['draining', 'stopped']))
    }
  },
)

test.concurrent(
  "no cell, column name or query value is in the broker's traffic, on a server's disk or in a log",
  async ({expect, onTestFinished}) => {
    const traffic: Buffer[][] = []
    async function recorded(url: string) {
      const tap = createServer(party => {
        const broker = connect(Number(new URL(url).port), '127.0.0.1')
        for (const [from, to] of [
          [party, broker],
          [broker, party],
        ] as const) {
          const chunks: Buffer[] = []
          traffic.push(chunks)
          from
            .setNoDelay()
            .on('data', chunk => chunks.push(chunk))
            .on('error', () => to.destroy())
            .pipe(to)
        }
      })
      onTestFinished(() => void tap.close())
      await once(tap.listen(0, '127.0.0.1'), 'listening')
      return `nats://127.0.0.1:${(tap.address() as AddressInfo).port}`
    }
    const {owner, cards, clients, home, broker, logs, deployment} = await running(onTestFinished, ['alice'], {
      route: recorded,
    })

    const secrets = [
      'glucose_level',
      'ward_of_stay',
      'patient_name',
      'Wilhelmina Quartz',
      'Oncology East',
      '739182465512',
      '739182400177',
    ]
    const rows = [
      {glucose_level: 739182465512, ward_of_stay: 'Oncology East', patient_name: 'Wilhelmina Quartz'},
      {glucose_level: 12, ward_of_stay: 'Other', patient_name: 'B'},
    ]
    for (const engine of ['shares', 'paillier'] as const) {
      await owner.upload(rows, {table: engine, engine, omit: ['patient_name'], threads: 1})
      await owner.grant(cards[0]!, {table: engine, rowNumbers: true})
      const answer = await clients[0]!.query(engine, {
        near: {glucose_level: 739182400177},
        where: ['ward_of_stay=Oncology East'],
      })
      expect(answer.rows).toMatchObject([
        {row: 1, values: {glucose_level: '739182465512', ward_of_stay: 'Oncology East'}},
      ])
    }

    const onDisk = folder => Buffer.concat(filesUnder(folder).map(path => readFileSync(path)))
    const places = {
      traffic: Buffer.concat(traffic.flat()),
      c1: onDisk(home('c1')),
      c2: onDisk(home('c2')),
      broker: onDisk(broker.storeDir),
      logs: Buffer.from(logs()),
    }
    for (const [place, bytes] of Object.entries(places)) {
      const found = texts => texts.filter(text => spellingsOf(text).some(spelling => bytes.includes(spelling)))
      expect(found([place === 'logs' ? 'query answered' : deployment.id]), place).toHaveLength(1)
      expect(found(secrets), place).toEqual([])
    }
    const {keys} = JSON.parse(readFileSync(home('c2/seed-keys.json'), 'utf8'))
    expect(keys).toHaveLength(1)
    const [{sealed}] = keys
    for (const bytes of [places.traffic, places.c1, places.broker, places.logs]) {
      expect(bytes.includes(sealed) || bytes.includes(Buffer.from(sealed, 'base64url'))).toBe(false)
    }
  },
)

/** As text, in UTF-16, hex and base64 at each alignment, and for a number in binary at either end first. */
function spellingsOf(text: string): Buffer[] {
  const bytes = Buffer.from(text)
  const base64 = [0, 1, 2].map(skip => bytes.subarray(skip).toString('base64url').slice(0, -2))
  const binary = /^\d+$/.test(text) ? [Buffer.from(BigInt(text).toString(16).padStart(12, '0'), 'hex')] : []
  const texts = [bytes.toString('hex'), ...base64].map(spelling => Buffer.from(spelling))
  return [bytes, Buffer.from(text, 'utf16le'), ...texts, ...binary, ...binary.map(it => Buffer.from(it).reverse())]
}
