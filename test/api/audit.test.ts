import {cpSync, readdirSync, readFileSync, rmSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {expect, test, vi} from 'vitest'
import {fingerprintOf} from '../../api/index.js'
import {RefusedError} from '../../src/base/errors.js'
import {auditCsv, auditLines, summaryCsv, summaryLines} from '../../src/show/output/audit.js'
import {AuditLog} from '../../src/trust/audit/log.js'
import {OpenTickets} from '../../src/parties/c2/open-tickets.js'
import {byHand} from '../support/by-hand.js'
import {holdNextTask, runningDeployment} from '../support/in-process.js'
import {PATIENTS, QUESTION} from '../support/patients.js'

const table = 'patients'

test("both logs say how each query ended and what it could release, and C1's what the owner did", async () => {
  const {owner, alice, newClient, entering} = await runningDeployment()
  const mallory = await newClient('=1+1', 'mallory')
  await owner.upload(PATIENTS, {
    table,
    replace: true,
    allow: ['fssp', 'pruned', 'bssp', 'partitioned'],
    minPartition: 2,
  })
  await owner.grant(mallory.card, {table, maxRows: 1, quota: 5})
  await mallory.query(table, QUESTION)
  for (const options of [{}, {protocol: 'pruned'}, {protocol: 'bssp'}, {partitions: 2}]) {
    expect((await alice.query(table, {...QUESTION, ...options})).rows).toHaveLength(2)
  }
  const refusal = vi.spyOn(OpenTickets.prototype, 'spend').mockImplementation(() => {
    throw new RefusedError('No.')
  })
  await expect(alice.query(table, QUESTION)).rejects.toThrow('No.')
  refusal.mockRestore()
  const long = mallory.query(table, QUESTION).catch(() => undefined)
  await holdNextTask().held
  await Promise.all([entering('c2Task', 'cancelled'), owner.revoke(mallory.card, {table}), long])
  await owner.delete(table)

  const [c1, c2] = [await owner.audit({verify: true}), await owner.audit({server: 'c2'})]
  const outline = ({queries}) => queries.map(({outcome, ended, maxRows}) => [outcome, ended, maxRows].join(' ').trim())
  const answered = ['admitted answered 1', ...Array(4).fill('admitted answered 4')]
  expect(outline(c1)).toEqual([...answered, 'refused refused 4', 'admitted cancelled 1'])
  expect(outline(c2)).toEqual([...answered, 'refused', 'admitted cancelled 1'])
  expect(c2.queries.map(({query}) => query)).toEqual(c1.queries.map(({query}) => query))
  expect(c2.queries.map(({rows}) => rows)).toEqual([1, 2, 2, 2, 2, undefined, 0])
  expect(c1.changes).toMatchObject([
    {action: 'upload', table, tableVersion: 1, rows: 4},
    {action: 'grant', name: 'alice'},
    {action: 'replace', tableVersion: 2},
    {action: 'grant', name: '=1+1', quota: 5, maxRows: 1},
    {action: 'revoke', name: '=1+1'},
    {action: 'revoke', name: 'alice'},
    {action: 'delete', table},
  ])
  const client = fingerprintOf(mallory.card.identityKey)
  expect(c1.summary).toContainEqual(
    expect.objectContaining({client, table, queries: 2, answered: 1, refused: 0, rows: 1}),
  )

  expect(auditLines(c1)).toContain(`${client}  =1+1  patients (version 2)  fssp  admitted, answered, at most 1 row\n`)
  expect(summaryLines(c1)).toContain('=1+1  patients  2 asked, 1 answered, 0 refused, at most 1 row\n')
  expect(summaryCsv(c1)).toMatch(/^client,name,table,queries,answered,refused,rows,first,last,epsilon\r?\n/)
  expect(summaryCsv(c1)).toContain(`${client},'=1+1,patients,2,1,0,1,${c1.queries[0].time},${c1.queries[6].time}`)
  expect(auditCsv(c1)).toContain(`,query,${client},'=1+1,patients,2,`)
  expect(auditCsv(c1).trimEnd().split('\n')).toHaveLength(1 + 7 + 7)
})

test('a server that rewinds its own log, head and all, is shown up by the other or by an earlier check', async () => {
  const {owner, alice, newClient, serve, home, ...running} = await runningDeployment()
  const parts = ['audit', 'audit-head.json']
  async function copyLog(role: 'c1' | 'c2', from: string, to: string) {
    await running[role].kill()
    for (const part of parts) {
      rmSync(join(home(to), part), {recursive: true, force: true})
      cpSync(join(home(from), part), join(home(to), part), {recursive: true})
    }
    running[role] = await serve(role)
  }
  const verify = async () => (await owner.audit({verify: true})).queries

  await alice.query(table, QUESTION)
  for (const role of ['c1', 'c2'] as const) await copyLog(role, role, `${role}-early`)
  await alice.query(table, QUESTION)
  for (const [role, fault] of [
    ['c1', /C1's log: the query of .* is missing, though C2 admitted it/],
    ['c2', /C2's log: the query of .* is missing, though C1 answered it/],
  ] as const) {
    await copyLog(role, role, `${role}-late`)
    await copyLog(role, `${role}-early`, role)
    await expect(verify()).rejects.toThrow(fault)
    await copyLog(role, `${role}-late`, role)
  }

  // A refusal at C1 has no twin at C2.
  await (await newClient('bob')).query(table, QUESTION).catch(() => undefined)
  expect(await verify()).toHaveLength(3)
  await copyLog('c1', 'c1-late', 'c1')
  await expect(verify()).rejects.toMatchObject({exitCode: 2, message: expect.stringContaining('an earlier check saw')})
  expect((await owner.audit({verify: true, since: '9999-01-01'})).queries).toEqual([])
})

test("replicas' logs are checked together, and a changed line at one of them shows", async () => {
  const {owner, alice, serve, home, c2} = await runningDeployment()
  await alice.query(table, QUESTION)
  await c2.kill()
  cpSync(home('c2'), home('replica'), {recursive: true})
  for (const name of ['c2', 'replica']) {
    const replica = await serve('c2', {}, name)
    await alice.query(table, QUESTION)
    await replica.drain()
  }
  await serve('c2')
  await expect(owner.audit({verify: true})).rejects.toThrow(/is missing, though C1 answered it/)
  await serve('c2', {}, 'replica')
  expect((await owner.audit({verify: true, server: 'c2'})).queries).toHaveLength(3)

  const file = join(home('replica/audit'), readdirSync(home('replica/audit'))[0]!)
  writeFileSync(file, readFileSync(file, 'utf8').replace('"rows":2', '"rows":1'))
  await expect(owner.audit({verify: true})).rejects.toThrow(/C2's log: .*line \d+ of .* is not as the server signed it/)
})

test("C1's log has each download by the owner, and says which grants are narrow", async () => {
  const {owner, alice} = await runningDeployment()
  await owner.download(table)
  await owner.grant(alice.card, {table, where: ['age>0']})
  const report = await owner.audit({verify: true})
  const actions = report.changes.map(({action, narrow}) => (narrow ? `narrow ${action}` : action))
  expect(actions).toEqual(['upload', 'grant', 'download', 'fetch for a change', 'narrow grant'])
  expect(report.changes[2]).toMatchObject({table, tableVersion: 1, rows: 4})
  expect(auditLines(report)).toContain('alice  narrow, until')
})

test('a C1 that records fewer rows than C2 answered is shown up, unless it broke off with none', async () => {
  const {owner, alice} = await runningDeployment()
  const {recordAnswer} = AuditLog.prototype
  async function verifyAfter({ended = 'answered', rows}) {
    const spy = vi.spyOn(AuditLog.prototype, 'recordAnswer').mockImplementation(async function (ending) {
      if (this !== c1Log) return recordAnswer.call(this, ending)
      return ended === 'answered'
        ? recordAnswer.call(this, {...ending, rows})
        : this.recordNoAnswer(ending.query, ended)
    })
    await alice.query(table, QUESTION)
    spy.mockRestore()
    return owner.audit({verify: true}).then(
      () => 0,
      ({message}) => message.split("differs from C2's entry in rows").length - 1,
    )
  }
  const changes = vi.spyOn(AuditLog.prototype, 'recordChanges')
  await owner.download(table)
  const [c1Log] = changes.mock.contexts
  changes.mockRestore()

  expect(await verifyAfter({ended: 'failed', rows: 0})).toBe(0)
  expect(await verifyAfter({rows: 1})).toBe(1)
  expect(await verifyAfter({ended: 'refused', rows: 0})).toBe(2)
  expect(await verifyAfter({rows: 0})).toBe(3)
})

test("a C1 cannot hide a query in C2's log under the id of an earlier one", async () => {
  const parties = await runningDeployment()
  const {owner, alice} = parties
  await alice.query(table, QUESTION)
  const [{query}] = (await owner.audit({verify: true})).queries
  const hand = await byHand(parties, alice)
  await hand.startTask({...(await hand.credentialsFor(await hand.getTicket())), query})
  expect((await owner.audit({server: 'c2'})).queries).toHaveLength(2)
  await expect(owner.audit({verify: true})).rejects.toThrow('is missing, though C2 admitted it')
})
