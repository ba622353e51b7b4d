import {cpSync, readFileSync, rmSync, writeFileSync} from 'node:fs'
import {afterEach, expect, test, vi} from 'vitest'
import {fingerprintOf, InputError, RefusedError} from '../../api/index.js'
import {runningDeployment} from '../support/in-process.js'
import {ANSWER, PATIENTS, QUESTION} from '../support/patients.js'
import {sharedDeployment} from '../support/shared-deployment.js'

const {withPatients} = sharedDeployment()

const table = 'patients'
const NO_ACCESS = new RefusedError('There is no such table, or this client has no grant for it.', {code: 'NO_GRANT'})
const DAY_MS = 86_400_000

afterEach(() => vi.useRealTimers())

const moveClockTo = time => vi.useFakeTimers({toFake: ['Date'], now: time})

test('a missing table and a missing grant get the same refusal', async () => {
  const {alice, newClient} = await withPatients()
  const bob = await newClient('bob')
  await expect(bob.query(table, QUESTION)).rejects.toEqual(NO_ACCESS)
  await expect(alice.query('other', QUESTION)).rejects.toEqual(NO_ACCESS)
  expect(await bob.tables()).toEqual([])
  expect(await alice.tables()).toMatchObject([
    {table, rows: 4, columns: ['age', 'trestbps'], grants: [{maxRows: 1000}]},
  ])
})

test('a grant lasts 90 days unless told otherwise', async () => {
  const {alice} = await runningDeployment()
  const start = Date.now()
  moveClockTo(start + 89 * DAY_MS)
  expect((await alice.query(table, QUESTION)).rows).toEqual(ANSWER)
  moveClockTo(start + 90 * DAY_MS)
  await expect(alice.query(table, QUESTION)).rejects.toMatchObject({
    exitCode: 3,
    message: expect.stringContaining('expired'),
  })
  expect(await alice.tables()).toEqual([])
})

test('a quota holds against queries at once and across a restart, and starts again the next UTC day', async () => {
  moveClockTo(Date.UTC(2030, 0, 1, 23, 59))
  const {owner, alice, c1, serve} = await runningDeployment()
  await owner.grant(alice.card, {table, quota: 2})
  const outcomes = await Promise.allSettled([1, 2, 3, 4].map(() => alice.query(table, QUESTION)))
  expect(outcomes.filter(({status}) => status === 'fulfilled')).toHaveLength(2)

  await c1.kill()
  await serve('c1')
  await expect(alice.query(table, QUESTION)).rejects.toThrow(/quota of 2 a day is spent/)
  moveClockTo(Date.UTC(2030, 0, 2))
  expect((await alice.query(table, QUESTION)).rows).toEqual(ANSWER)
})

test("the lesser of the query's limit and the grant's cap bounds an answer", async () => {
  const {owner, alice} = await withPatients()
  await owner.grant(alice.card, {table, maxRows: 1})
  const notices: string[] = []
  const capped = await alice.query(table, {...QUESTION, limit: 5, onNotice: notice => notices.push(notice)})
  expect(capped).toMatchObject({more: true, stats: {k: 1, rounds: 1}})
  expect(notices).toEqual([expect.stringContaining('cap')])

  await owner.grant(alice.card, {table, maxRows: 2})
  expect(await alice.query(table, QUESTION)).toMatchObject({rows: ANSWER, more: false})
  expect(await alice.query(table, {...QUESTION, limit: 1})).toMatchObject({more: true, stats: {k: 1}})
})

test('a weaker mode runs only where the manifest allows it, and says what it shows', async () => {
  const {owner, alice} = await withPatients()
  await expect(alice.query(table, {...QUESTION, protocol: 'bssp'})).rejects.toThrow(/does not allow the bssp mode/)
  await owner.upload(PATIENTS, {table, replace: true, allow: ['fssp', 'bssp']})
  const onNotice = vi.fn()
  expect((await alice.query(table, {...QUESTION, protocol: 'bssp', onNotice})).rows).toEqual(ANSWER)
  expect(onNotice).toHaveBeenCalledWith(expect.stringMatching(/bssp mode also shows/))
})

test('a client is revoked by card, name or fingerprint, and a shared name revokes nobody', async () => {
  const {owner, alice, newClient} = await withPatients()
  for (const who of [alice.card, 'alice', fingerprintOf(alice.card.identityKey).toUpperCase()]) {
    await owner.revoke(who, {table})
    await expect(alice.query(table, QUESTION)).rejects.toEqual(NO_ACCESS)
    await owner.grant(alice.card, {table})
  }
  await owner.grant((await newClient('alice', 'namesake')).card, {table})
  await expect(owner.revoke('alice', {table})).rejects.toThrow(/Several clients/)
  await expect(owner.revoke('carol', {table})).rejects.toThrow(InputError)
  expect((await owner.list())[0]!.grants).toHaveLength(2)
})

test('deleting a table empties the store, and its grants do not return with its name', async () => {
  const {owner, alice, store} = await withPatients()
  expect(await store.list('')).not.toEqual([])
  await owner.delete(table)
  expect(await store.list('')).toEqual([])
  await owner.upload(PATIENTS, {table})
  await expect(alice.query(table, QUESTION)).rejects.toEqual(NO_ACCESS)
})

test("the owner's commands may run at once, and none is lost", async () => {
  const {owner, newClient} = await withPatients()
  const clients = await Promise.all(['b', 'c', 'd', 'e'].map(name => newClient(name)))
  await Promise.all([...clients.map(({card}) => owner.grant(card, {table})), owner.upload(PATIENTS, {table: 'second'})])
  const tables = await owner.list()
  expect(tables.map(({grants}) => grants.map(({name}) => name).sort())).toEqual([['alice', 'b', 'c', 'd', 'e'], []])
})

test('a C1 restored from a back-up brings back no grant that C2 saw revoked, and the owner mends it', async () => {
  const {owner, alice, newClient, c1, c2, serve, home} = await runningDeployment()
  cpSync(home('c1'), home('back-up'), {recursive: true})
  const bob = await newClient('bob')
  await owner.revoke('alice', {table})
  await owner.grant(bob.card, {table})
  await owner.upload(PATIENTS, {table: 'later'})
  await owner.grant(bob.card, {table: 'later'})
  await bob.query(table, QUESTION)

  await Promise.all([c1.kill(), c2.kill()])
  await Promise.all([serve('c1', {}, 'back-up'), serve('c2')])
  await expect(alice.query(table, QUESTION)).rejects.toEqual(NO_ACCESS)
  await owner.list()
  expect((await bob.query('later', QUESTION)).rows).toEqual(ANSWER)
})

test('an owner restored from a back-up builds on the newer catalogue at C1', async () => {
  const {owner, newClient, home} = await runningDeployment()
  cpSync(home('owner'), home('back-up'), {recursive: true})
  await owner.revoke('alice', {table})
  rmSync(home('owner'), {recursive: true})
  cpSync(home('back-up'), home('owner'), {recursive: true})
  await owner.grant((await newClient('bob')).card, {table})
  expect((await owner.list())[0]!.grants.map(({name}) => name)).toEqual(['bob'])
})

test('the audit log says who asked about which table and how it ended, and keeps nothing that a stranger typed', async () => {
  const {owner, alice, newClient} = await runningDeployment()
  const bob = await newClient('bob')
  await alice.query(table, QUESTION)
  await bob.query('a guess', QUESTION).catch(() => undefined)
  const [version, time] = [1, expect.any(String)]
  const client = fingerprintOf(alice.card.identityKey)
  expect((await owner.audit()).queries).toEqual([
    {
      version,
      time,
      client,
      name: 'alice',
      grant: 2,
      table,
      tableVersion: 1,
      mode: 'fssp',
      outcome: 'admitted',
      query: expect.any(String),
      maxRows: 4,
      ended: 'answered',
      rows: 2,
    },
    {version, time, client: fingerprintOf(bob.card.identityKey), outcome: 'no grant'},
  ])
  expect((await owner.audit({since: '9999-01-01'})).queries).toEqual([])
})

test('in partitions a band is no deeper than the limit on rows, and the owner is told what still shows', async () => {
  const {owner, alice} = await withPatients()
  const onNotice = vi.fn()
  await owner.upload(PATIENTS, {table, replace: true, allow: ['fssp', 'partitioned'], minPartition: 2, onNotice})
  expect(onNotice).toHaveBeenCalledWith(expect.stringContaining('A client learns the sum of those sizes'))
  await owner.grant(alice.card, {table, maxRows: 2})
  const ask = options => alice.query(table, {...QUESTION, partitions: 2, ...options})
  await expect(ask({band: 3})).rejects.toMatchObject({exitCode: 3, message: expect.stringContaining('`band`')})
  await expect(ask({band: 2, limit: 1})).rejects.toMatchObject({exitCode: 2})
  expect((await ask({band: 2})).rows).toHaveLength(2)
  expect((await ask({band: 3, partitions: undefined})).rows).toHaveLength(2)
})

test('a revocation that finds no grant still takes it from a C1 that was restored with it', async () => {
  const {owner, alice, c1, serve, home} = await runningDeployment()
  const backUp = readFileSync(home('c1/catalogue.json'))
  await owner.revoke('alice', {table})
  await c1.kill()
  writeFileSync(home('c1/catalogue.json'), backUp)
  await serve('c1')
  await expect(owner.revoke('alice', {table})).rejects.toThrow(/No client "alice" has a grant/)
  await expect(alice.query(table, QUESTION)).rejects.toEqual(NO_ACCESS)
})
