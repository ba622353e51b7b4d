/** The counts of rows and epsilon at one server, on grants that are made up. */
import {afterEach, expect, test, vi} from 'vitest'
import {newId} from '../../src/base/document.js'
import {Ledger} from '../../src/parties/ledger.js'
import {makeSecrets, Keyring} from '../../src/trust/access/keyring.js'
import {AuditLogs} from '../../src/trust/audit/logs.js'
import {MemoryHome} from '../../src/trust/homes/home.js'

const keyring = new Keyring(makeSecrets('c1', 'c1'))
const [founder, other, client] = ['north', 'south', 'lee'].map(name => makeSecrets('owner', name).card)
const manifest = {table: 't', tableVersion: 1, segments: [{rows: 1000, widths: []}]}
const part = (rows, {owner = founder, since = 1} = {}) => ({
  owner,
  manifest,
  grant: {client, number: 1, tableId: 't', budget: {rows, since}},
})

afterEach(() => vi.useRealTimers())

/** As a server that has just started. */
function serverIn(home = new MemoryHome()) {
  const audit = new AuditLogs({home, keyring, deployment: {owner: founder}}, () => undefined)
  const ledger = new Ledger(audit)
  function start(parts, limit = undefined, onWait = undefined) {
    let end
    const ended = new Promise(resolve => (end = resolve))
    const header = {kind: 'skyline', protocol: 'fssp', limit}
    const query = {id: newId(), header, parts, plan: {...header, layout: {rows: 1000}}}
    const charged = ledger.charge(query, {ended, signal: new AbortController().signal, onWait})
    return {charged, end, answer: rows => charged.then(({settle}) => settle(rows)).then(() => end('answered'))}
  }
  const spent = async ({owner, grant}) => (await audit.of(owner).spending(grant)).rows
  return {home, start, spent, settled: () => audit.settled()}
}

test('a query costs the rows that it released, and at least one, until the budget is spent', async () => {
  const [{start, spent}, ten] = [serverIn(), part(10)]
  await start([ten]).answer(6)
  await start([ten]).answer(0)
  const failed = start([ten])
  expect((await failed.charged).rowsLeft).toBe(3)
  failed.end('failed')
  await start([ten]).answer(2)
  expect(await spent(ten)).toBe(10)
  await expect(start([ten]).charged).rejects.toMatchObject({code: 'BUDGET_SPENT', exitCode: 3})
  expect((await start([part(10, {since: 2})]).charged).rowsLeft).toBe(10)
})

test('queries run side by side while their limits fit the budget, and one that does not waits for what they leave', async () => {
  const [{start}, ten, onWait] = [serverIn(), part(10), vi.fn()]
  const [first, second, third] = [start([ten], 5, onWait), start([ten], 5, onWait), start([ten], 5, onWait)]
  await Promise.all([first.charged, second.charged])
  await vi.waitFor(() => expect(onWait).toHaveBeenCalledOnce())
  await first.answer(5)
  await second.answer(2)
  expect((await third.charged).rowsLeft).toBe(3)
})

test('a crash frees no row that was released and spends none that was only reserved, even with old days archived', async () => {
  vi.useFakeTimers({toFake: ['Date'], now: Date.parse('2030-01-01T12:00:00Z')})
  const [{home, start, settled}, hundred] = [serverIn(), part(100)]
  await start([hundred]).answer(7)
  await settled()
  const laggingHead = home.lines('audit-head.json').join('')
  await start([hundred]).answer(20)
  await start([hundred]).charged
  await settled()
  await home.write('audit-head.json', laggingHead)

  vi.setSystemTime(Date.parse('2030-01-05T12:00:00Z'))
  const restarted = serverIn(home)
  expect(await restarted.spent(hundred)).toBe(28)
  await restarted.start([part(100, {owner: other})]).answer(1)
  await restarted.start([{...hundred, grant: {...hundred.grant, tableId: 'another'}}]).answer(1)
  await restarted.settled()
  await home.remove('audit/2030-01-01.jsonl')
  expect(await serverIn(home).spent(hundred)).toBe(28)
})

test("each owner's budget pays for the whole answer, the least rules, and a spent one is named and charges no other", async () => {
  const [{start, spent}, parts] = [serverIn(), [part(100), part(4, {owner: other})]]
  const query = start(parts)
  expect((await query.charged).rowsLeft).toBe(4)
  await query.answer(4)
  await expect(start(parts).charged).rejects.toThrow('budget of 4 rows from south is spent')
  expect(await Promise.all(parts.map(spent))).toEqual([4, 4])
})
