/** No restore of one home undoes what the owner has changed, and keys can be replaced while all runs. */
import {cpSync, readFileSync, rmSync} from 'node:fs'
import {expect, onTestFinished, test, vi} from 'vitest'
import {C2Admission} from '../../src/parties/c2/admission.js'
import {UnavailableError} from '../../src/base/errors.js'
import {COMMITTED} from '../../src/parties/owner/messages.js'
import {DiskError} from '../../src/trust/homes/disk-error.js'
import {Folder} from '../../src/trust/homes/folder.js'
import {FolderHome} from '../../src/trust/homes/home.js'
import {ENGINES} from '../../src/search/query/choices.js'
import {rowsOf} from '../support/points.js'
import {contentsOf, noticesOf, table, WARDS, wardsDeployment} from '../support/wards.js'

const YOUNGEST = {min: ['age']}

async function granted(options = {}) {
  const parties = await wardsDeployment(options)
  const {owner, alice, home} = parties
  await owner.grant(alice.card, {table, rowNumbers: true})
  const backUp = (name: string, copy = `${name}.old`) => cpSync(home(name), home(copy), {recursive: true})
  const restore = (name: string) => (rmSync(home(name), {recursive: true}), backUp(`${name}.old`, name))
  const json = (path: string) => JSON.parse(readFileSync(home(path), 'utf8'))
  return {...parties, backUp, restore, json}
}

test('a C1 that is restored before any query still leaves a revoked client out', async () => {
  const {owner, alice, c1, serve, backUp} = await granted()
  backUp('c1')
  await owner.revoke('alice', {table})
  await c1.kill()
  await serve('c1', {}, 'c1.old')
  await expect(alice.query(table, YOUNGEST)).rejects.toMatchObject({code: 'NO_GRANT'})
})

test('a C1 that is restored with its store serves no erased row, and the owner mends it', async () => {
  const {owner, alice, c1, serve, backUp, store} = await granted()
  backUp('c1')
  const remove = store.delete
  store.delete = async () => {}
  await owner.erase('P-3', {table})
  await c1.kill()
  store.delete = remove
  await serve('c1', {}, 'c1.old')
  await expect(alice.query(table, YOUNGEST)).rejects.toMatchObject({exitCode: 4, code: 'TABLE_CHANGED'})
  await owner.erase('P-1', {table})
  expect(rowsOf(await alice.query(table, YOUNGEST))).toEqual([2])
})

test('a ticket from before a revocation is of no use at a restored C1', async () => {
  const {owner, alice, c1, serve, backUp, store} = await granted()
  const issuing = vi.spyOn(C2Admission.prototype, 'issueTicket')
  onTestFinished(() => issuing.mockRestore())
  await alice.query(table, YOUNGEST)
  issuing.mockReturnValueOnce(issuing.mock.results[0].value)
  backUp('c1')
  store.delete = async () => {}
  await owner.revoke('alice', {table})
  await c1.kill()
  await serve('c1', {}, 'c1.old')
  await expect(alice.query(table, YOUNGEST)).rejects.toMatchObject({code: 'NO_GRANT'})
})

test('a partitioned ticket that a client has kept opens no erased row at a restored C1', async () => {
  const {owner, alice, c1, serve, backUp, store} = await granted({upload: {allow: ['fssp', 'partitioned']}})
  const issuing = vi.spyOn(C2Admission.prototype, 'issueTicket')
  onTestFinished(() => void (issuing.mockRestore(), vi.useRealTimers()))
  const ask = () => alice.query(table, {...YOUNGEST, partitions: 1})
  await ask()
  issuing.mockReturnValue(issuing.mock.results[0].value)
  backUp('c1')
  store.delete = async () => {}
  await owner.erase('P-3', {table})
  await c1.kill()
  vi.useFakeTimers({toFake: ['Date'], now: Date.now() + 6 * 60_000})
  await serve('c1', {}, 'c1.old')
  await expect(ask()).rejects.toMatchObject({code: 'TABLE_CHANGED'})
})

test("C2's replicas learn of a change from each other, at once or when they start", async () => {
  const {owner, serve, backUp, json} = await granted()
  backUp('c2', 'running')
  backUp('c2', 'stopped')
  await serve('c2', {}, 'running')
  await owner.revoke('alice', {table})
  const grantsAt = (name: string) => json(`${name}/access-list.json`).grants
  await vi.waitFor(() => expect([grantsAt('c2'), grantsAt('running')]).toEqual([[], []]))
  await serve('c2', {}, 'stopped')
  await vi.waitFor(() => expect(grantsAt('stopped')).toEqual([]))
})

test('with C2 down a change takes effect, one that withdraws something is outstanding, and new grants work', async () => {
  const {owner, alice, newClient, c2, serve} = await granted()
  const bob = await newClient('bob')
  await c2.kill()
  const notices: string[] = []
  expect(await owner.erase('P-3', {table, onNotice: told => notices.push(told)})).toMatchObject({outstanding: true})
  expect(notices).toEqual([expect.stringContaining('C2 has not been told')])
  expect(await owner.append([{...WARDS[4], id: 'P-9'}], {table})).not.toHaveProperty('outstanding')
  expect(await owner.grant(bob.card, {table})).not.toHaveProperty('outstanding')
  expect(await owner.grant(bob.card, {table, columns: ['age']})).toMatchObject({outstanding: true})
  expect(await owner.revoke('bob', {table})).toEqual({outstanding: true})
  await serve('c2')
  expect(rowsOf(await alice.query(table, YOUNGEST))).toEqual([1])
  expect(await owner.revoke('alice', {table})).toEqual({})
})

test("a change that C1 has taken succeeds, though the owner's disk is full or C1's answer is lost", async () => {
  const {owner, json} = await granted()
  const append = (id: string, told = {}) => owner.append([{...WARDS[0], id}], {table, ...told})
  const full = vi.spyOn(FolderHome.prototype, 'write').mockImplementation(function (name, text) {
    if (this.pathOf().endsWith('owner')) throw new DiskError(`Cannot write ${name} (ENOSPC).`)
    return Folder.prototype.write.call(this, name, text)
  })
  expect(await noticesOf(told => append('P-8', told))).toMatch(/ENOSPC.*repeat nothing/)
  full.mockRestore()
  expect(json('owner/catalogue.json').list.serial).toBe(2)

  const receive = COMMITTED.receive.bind(COMMITTED)
  const lossy = vi.spyOn(COMMITTED, 'receive').mockImplementationOnce(receive)
  onTestFinished(() => lossy.mockRestore())
  lossy.mockImplementationOnce(wire =>
    receive(wire).then(() => Promise.reject(new UnavailableError('The channel broke.'))),
  )
  expect(await append('P-9')).toMatchObject({rows: 7})
  expect(json('owner/catalogue.json').list.serial).toBe(4)
})

test('a change that is interrupted once it is in force says so', async () => {
  const {owner, entering} = await granted()
  const interrupting = new AbortController()
  void entering('owner', 'tellingC2').then(() => interrupting.abort())
  expect(await owner.erase('P-3', {table, signal: interrupting.signal})).toMatchObject({rows: 4, outstanding: true})
})

test('the owner is told of a table or view that the broker has lost, and granting again repairs a view', async () => {
  const {owner, alice, newClient, store} = await wardsDeployment()
  const own = await store.list('')
  const bob = await newClient('bob')
  for (const {card} of [alice, bob]) await owner.grant(card, {table, where: ['ward=B'], rowNumbers: true})
  const lost = async () => (await owner.list()).flatMap(({lost, grants}) => [lost, ...grants.map(grant => grant.lost)])
  expect(await lost()).toEqual([undefined, undefined, undefined])

  await store.delete((await store.list('')).find(name => !own.includes(name))!)
  expect(await lost()).toEqual([undefined, true, true])
  await expect(bob.query(table, YOUNGEST)).rejects.toThrow('must grant it again')
  await owner.grant(alice.card, {table})
  for (const client of [alice, bob]) expect(rowsOf(await client.query(table, YOUNGEST))).toEqual([2])

  await store.delete(own[0])
  expect(await lost()).toEqual([true, undefined, undefined])
  await owner.upload(WARDS, {table, replace: true})
  expect(await lost()).toEqual([undefined, undefined, undefined])
})

test('C2 keeps its list against another with the same serial, and the owner is told', async () => {
  const {owner, alice, c1, serve, backUp, restore} = await granted()
  for (const name of ['owner', 'c1']) backUp(name)
  await owner.revoke('alice', {table})
  await c1.kill()
  for (const name of ['owner', 'c1']) restore(name)
  await serve('c1')
  expect(await noticesOf(told => owner.renew('alice', {table, ...told}))).toContain('Both homes have been restored')
  await expect(alice.query(table, YOUNGEST)).rejects.toMatchObject({code: 'NO_GRANT'})
})

test('a removal that fails is reported, and tried again', async () => {
  const {owner, store} = await granted()
  const failing = vi.spyOn(store, 'delete').mockRejectedValue(new Error('The disk is read-only'))
  expect(await noticesOf(told => owner.delete(table, told))).toContain('has yet to remove')
  expect(await noticesOf(told => owner.list(told))).toContain('has yet to remove')
  failing.mockRestore()
  expect(await noticesOf(told => owner.list(told))).toBe('')
  expect(await store.list('')).toEqual([])
})

test.each(ENGINES)('rotation on %s leaves the old key in no home, and no party restarts', async engine => {
  const {owner, alice, c2, serve, backUp, json, home} = await granted({upload: {engine}})
  const [old] = json('c2/seed-keys.json').keys
  backUp('c2', 'replica')
  await serve('c2', {}, 'replica')
  await owner.grant(alice.card, {table, where: ['ward=B']})
  expect(await owner.rotate({threads: 1})).toMatchObject([{version: 2, grants: [{name: 'alice'}]}])

  const [{keyId}] = json('owner/catalogue.json').seedKeys
  expect(keyId).not.toBe(old.keyId)
  for (const name of ['c2', 'replica']) {
    await vi.waitFor(() => expect(json(`${name}/seed-keys.json`).keys).toMatchObject([{keyId}]), 10_000)
  }
  expect(contentsOf(home(''))).not.toContain(old.sealed)
  expect(contentsOf(home('c1'))).not.toContain(json('c2/seed-keys.json').keys[0].sealed)
  await c2.kill()
  expect(rowsOf(await alice.query(table, YOUNGEST))).toEqual([2])
})

test('an owner or a C2 that is restored from before a rotation catches up', async () => {
  const {owner, alice, c2, serve, backUp, restore} = await granted()
  for (const name of ['owner', 'c2']) backUp(name)
  await owner.rotate()
  await c2.kill()
  for (const name of ['owner', 'c2']) restore(name)
  await serve('c2')
  await owner.erase('P-3', {table})
  expect(rowsOf(await alice.query(table, YOUNGEST))).toEqual([1])
})

test('a partitioned query keeps its version through an erasure and a rotation', async () => {
  const {owner, alice} = await granted({upload: {allow: ['partitioned'], minPartition: 2}})
  const admit = C2Admission.prototype.admit
  let changed
  const admitting = vi.spyOn(C2Admission.prototype, 'admit').mockImplementation(async function (request) {
    if (request.job.from === 'sealedRows') await (changed ??= owner.erase('P-3', {table}).then(() => owner.rotate()))
    return admit.call(this, request)
  })
  onTestFinished(() => admitting.mockRestore())
  expect(rowsOf(await alice.query(table, {...YOUNGEST, partitions: 2}))).toEqual([3])
  expect(await changed).toMatchObject([{version: 3, rows: 4}])
})
