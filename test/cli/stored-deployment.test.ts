/** Homes and a broker's store as earlier builds wrote them. If this fails, users' deployments would too. */
import {chmodSync, cpSync, readdirSync, readFileSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {expect, onTestFinished, test} from 'vitest'
import {C1, C2, status} from '../../api/index.js'
import {ANSWER, PATIENTS, QUESTION} from '../support/patients.js'
import {rowsOf} from '../support/points.js'
import {brokeredDeployment, succeed} from '../support/processes.js'
import {scratch} from '../support/scratch.js'
import {contentsOf, noticesOf} from '../support/wards.js'

const TABLES = ['shares', 'paillier']

/** Starts a copy of a fixture. In each, `alice` may query both tables, and `bob` no longer. */
async function opened(fixture: string, others: string[] = []) {
  const folder = scratch()
  cpSync(`test/fixtures/${fixture}`, folder, {recursive: true})
  // Git does not keep who may read a file.
  for (const file of readdirSync(folder, {recursive: true, encoding: 'utf8'})) {
    if (file.endsWith('.json')) chmodSync(join(folder, file), 0o600)
  }
  const parties = await brokeredDeployment(folder, ['alice', 'bob', ...others])
  const {owner, clients, broker, home, stop} = parties
  await broker.kill()
  cpSync(home('broker'), broker.storeDir, {recursive: true})
  await broker.restart()
  const killing = new AbortController()
  const options = {threads: 1, signal: killing.signal}
  const servers = await Promise.all([
    new C1({home: home('c1')}).serve(options),
    new C2({home: home('c2')}).serve(options),
  ])
  onTestFinished(async () => {
    killing.abort()
    await Promise.allSettled(servers.map(({stopped}) => stopped))
    await stop()
  })
  const json = (path: string) => JSON.parse(readFileSync(home(path), 'utf8'))
  return {
    ...parties,
    json,
    formats: () => json('c1/catalogue.json').tables.map(({manifest}) => manifest.version),
    /** With the number of each row that has a label. */
    async traced(client: number, table: string, question: object) {
      const numbers = new Map((await owner.download(table)).rows.map(({row, label}) => [label ?? row, row]))
      const {rows} = await clients[client]!.query(table, question)
      return rows.map(row => ({...row, row: numbers.get(row.row)!})).sort((a, b) => a.row - b.row)
    },
  }
}

test.each(['deployment', 'deployment-2', 'release-2'])(
  '%s answers as it is, and any command of its owner migrates it and ends its old keys',
  async fixture => {
    const {owner, clients, home, json, formats, traced} = await opened(fixture)
    const [alice, bob] = clients
    const old = [json('owner/secrets.json').ownKey, json('c2/paillier-key.json').privateKey]
    if (fixture === 'deployment') old.push(json('c1/secrets.json').ownKey)
    for (const table of TABLES) {
      expect(await alice!.query(table, QUESTION)).toMatchObject({rows: ANSWER, stats: {engine: table}})
      await expect(bob!.query(table, QUESTION)).rejects.toMatchObject({exitCode: 3})
    }
    expect(JSON.stringify(await status({home: home('owner')}))).toContain('"shares"')

    const notices = await noticesOf(told =>
      fixture === 'deployment' ? owner.download('shares', told) : owner.list(told),
    )
    for (const table of TABLES) expect(notices).toContain(`Migrated table "${table}"`)
    expect(new Set(formats())).toEqual(new Set([3]))
    expect(JSON.stringify(await status({home: home('owner')}))).not.toContain('"shares"')
    const held = ['owner', 'c1', 'c2'].map(name => contentsOf(home(name))).join()
    expect(old.map(key => [typeof key, held.includes(key)])).toEqual(old.map(() => ['string', false]))

    for (const table of TABLES) expect(await traced(0, table, QUESTION)).toEqual(ANSWER)
    await expect(bob!.query('shares', QUESTION)).rejects.toMatchObject({exitCode: 3})
    const [{grants}] = await owner.list()
    expect([grants[0].maxRows, grants[0].budget]).toEqual([1000, undefined])
    const {queries} = await owner.audit({verify: fixture !== 'deployment'})
    expect(queries.slice(0, 2)).toMatchObject(TABLES.map(table => ({table, name: 'alice'})))
  },
)

test('a narrow grant, or a replacement, migrates a table of format 1 first, and keeps its flags', async () => {
  const {owner, cards, traced} = await opened('deployment')
  const terms = {table: 'shares', columns: ['age'], where: ['trestbps=140'], threads: 1}
  expect(await noticesOf(told => owner.grant(cards[1], {...terms, ...told}))).toContain('Migrated table "shares"')
  expect((await traced(1, 'shares', {min: ['age'], band: 9})).map(({values}) => values)).toEqual([
    {age: '40'},
    {age: '37'},
  ])
  await owner.upload([{...PATIENTS[2], name: 'omitted'}], {table: 'shares', replace: true, yes: true})
  expect(await traced(0, 'shares', QUESTION)).toEqual([
    {row: 1, values: {age: '45', trestbps: '130'}, distances: {age: '4', trestbps: '5'}},
  ])
})

test("the last release's keys and narrow grants keep their meaning, and gain the new guards", async () => {
  const {owner, clients, cards, home, traced} = await opened('release-2', ['carol', 'dave'])
  const [nearby, cheapest] = [
    {near: {age: 41}, band: 9},
    {min: ['cost'], band: 9},
  ]
  for (const table of TABLES) {
    expect((await clients[2]!.query(table, nearby)).rows.map(({values}) => values)).toEqual([{age: '40'}, {age: '37'}])
  }
  expect(rowsOf(await clients[3]!.query('visits', cheapest))).toEqual([2, 4])

  const at = ['--table', 'shares', '--home', home('owner')]
  writeFileSync(home('new.csv'), 'name,age,trestbps\npatient 6,-1.5,140\n')
  expect(await succeed('owner', 'append', home('new.csv'), ...at)).toContain('Added 1 row.')
  expect(await owner.erase(['patient 1', 'patient 2'], {table: 'shares'})).toMatchObject({erased: 2})
  expect(rowsOf({rows: await traced(2, 'shares', nearby)})).toEqual([4, 6])

  const visit = (id: string, dx: string) => ({id, dx, seen: '2024-03-09T10:00:00+02:00', cost: 1})
  await owner.append([visit('1007', 'gout.'), visit('1008', 'flu')], {table: 'visits'})
  expect(rowsOf({rows: await traced(3, 'visits', cheapest)})).toEqual([2, 4, 6])
  // It was stored as 1003.0.
  expect(await owner.erase('1003', {table: 'visits'})).toMatchObject({erased: 1})
  const regranted = await owner.grant(cards[3], {table: 'visits', quota: 9})
  expect([regranted.maxRows, regranted.budget, regranted.where]).toEqual([
    7,
    undefined,
    ['dx!=gout', 'seen>=2024-03-01'],
  ])
})
