/** Homes and a broker's store as earlier builds wrote them. If this fails, users' deployments would too. */
import {cpSync, readFileSync, writeFileSync} from 'node:fs'
import {expect, onTestFinished, test} from 'vitest'
import {ANSWER, PATIENTS, QUESTION} from '../support/patients.js'
import {rowsOf} from '../support/points.js'
import {brokeredDeployment, skyline, succeed} from '../support/processes.js'
import {scratch} from '../support/scratch.js'
import {contentsOf, noticesOf} from '../support/wards.js'

const TABLES = ['shares', 'paillier']

/** Starts a copy of a fixture, and checks what all fixtures hold: `alice` may query both tables, and `bob` no longer. */
async function opened(fixture: string, others: string[] = [], {isChecked = true} = {}) {
  const folder = scratch()
  cpSync(`test/fixtures/${fixture}`, folder, {recursive: true})
  const parties = await brokeredDeployment(folder, ['alice', 'bob', ...others])
  const {owner, clients, broker, home, serve, stop} = parties
  onTestFinished(async () => void (await stop()))
  await broker.kill()
  cpSync(home('broker'), broker.storeDir, {recursive: true})
  await broker.restart()
  await Promise.all([serve('c1'), serve('c2')])
  if (!isChecked) return parties

  expect(await owner.audit()).toMatchObject(TABLES.map(table => ({table, name: 'alice'})))
  for (const table of TABLES) {
    expect(await clients[0]!.query(table, QUESTION)).toMatchObject({rows: ANSWER, stats: {engine: table}})
    await expect(clients[1]!.query(table, QUESTION)).rejects.toMatchObject({exitCode: 3})
  }
  return parties
}

test('a deployment of format 1 keeps its tables, grants, revocations, flags and audit log, and migrates', async () => {
  const {owner, clients, cards, home} = await opened('deployment')
  const json = (path: string) => JSON.parse(readFileSync(home(path), 'utf8'))
  const formats = () => json('c1/catalogue.json').tables.map(({manifest}) => manifest.version)
  const {ownKey} = json('c1/secrets.json')
  expect((await owner.download('paillier')).rows.slice(0, 2)).toEqual(ANSWER.map(({row, values}) => ({row, values})))
  await owner.list()
  expect([formats(), json('c1/secrets.json').ownKey]).toEqual([[1, 1], ownKey])

  const replacement = [{...PATIENTS[2], name: 'omitted'}]
  const notices = await noticesOf(told => owner.upload(replacement, {table: 'shares', replace: true, ...told}))
  expect(notices).toContain('Migrated table "paillier"')
  expect(formats()).toEqual([2, 2])
  expect(contentsOf(home('c1'))).not.toContain(ownKey)
  expect((await clients[0]!.query('shares', QUESTION)).rows).toEqual([
    {row: 1, values: {age: '45', trestbps: '130'}, distances: {age: '4', trestbps: '5'}},
  ])
  expect((await clients[0]!.query('paillier', QUESTION)).rows).toEqual(ANSWER)
  await owner.grant(cards[1], {table: 'paillier', where: ['age>40']})
  expect(rowsOf(await clients[1]!.query('paillier', QUESTION))).toEqual([3])
})

test('a rotation migrates every table of format 1, and ends its keys', async () => {
  const {clients, home} = await opened('deployment', [], {isChecked: false})
  const json = (path: string) => JSON.parse(readFileSync(home(path), 'utf8'))
  const old = [json('c1/secrets.json').ownKey, json('c2/paillier-key.json').privateKey]
  const {code, stderr} = await skyline('owner', 'rotate', '--threads', '1', '--home', home('owner'))
  expect(code, stderr).toBe(0)
  expect(json('c1/catalogue.json').tables.map(({manifest}) => manifest.version)).toEqual([2, 2])
  for (const table of TABLES) {
    expect(stderr).toContain(`Migrated table "${table}"`)
    expect((await clients[0]!.query(table, QUESTION)).rows).toEqual(ANSWER)
  }
  await expect(clients[1]!.query('shares', QUESTION)).rejects.toMatchObject({exitCode: 3})
  const held = ['owner', 'c1', 'c2'].map(name => contentsOf(home(name))).join()
  expect(old.map(key => [typeof key, held.includes(key)])).toEqual(old.map(() => ['string', false]))
})

test('a narrow grant on a table of format 1 migrates it first', async () => {
  const {owner, clients, cards} = await opened('deployment', [], {isChecked: false})
  const terms = {table: 'shares', columns: ['age'], where: ['trestbps=140'], threads: 1}
  expect(await noticesOf(told => owner.grant(cards[1], {...terms, ...told}))).toContain('Migrated table "shares"')
  const {rows} = await clients[1]!.query('shares', {min: ['age'], band: 9})
  expect(rows.map(({values}) => values)).toEqual([{age: '40'}, {age: '37'}])
  expect((await clients[0]!.query('shares', QUESTION)).rows).toEqual(ANSWER)
})

test("a deployment of format 2 also keeps its keys and narrow grants, and takes the owner's commands", async () => {
  const {clients, home} = await opened('deployment-2', ['carol'])
  const carols = async (table = 'shares') => (await clients[2]!.query(table, {near: {age: 41}, band: 9})).rows
  for (const table of TABLES)
    expect((await carols(table)).map(({values}) => values)).toEqual([{age: '40'}, {age: '37'}])

  const at = ['--home', home('owner')]
  const owner = (...args: string[]) => succeed('owner', ...args, '--table', 'shares', ...at)
  writeFileSync(home('new.csv'), 'name,age,trestbps\npatient 6,-1.5,140\n')
  expect(await owner('append', home('new.csv'))).toContain('Added 1 row.')
  expect(await owner('erase', 'patient 1', 'patient 2')).toContain('Erased 2 rows.')
  expect(await succeed('owner', 'download', 'shares', ...at)).toBe('age,trestbps\n45,130\n37,140\n-1.5,140\n')
  expect(rowsOf({rows: await carols()})).toEqual([4, 6])
  const narrow = ['--table', 'shares', '--columns', 'age,trestbps', '--where', 'age>40', ...at]
  expect(await skyline('owner', 'grant', home('carol/card.json'), ...narrow)).toMatchObject({
    stdout: expect.stringContaining('only the 1 row where age>40, only the columns age, trestbps'),
    stderr: expect.stringContaining('drops its limit to the --columns "age" and its --where "trestbps=140"'),
  })
})
