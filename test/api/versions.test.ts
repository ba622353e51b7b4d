import {expect, test} from 'vitest'
import {loadCatalogue} from '../../src/trust/homes/enrolment.js'
import {openNote} from '../../src/parties/owner/versions/note.js'
import {runningDeployment} from '../support/in-process.js'
import {ANSWER, PATIENTS, QUESTION} from '../support/patients.js'

const table = 'patients'
const csv = (text: string) => Buffer.from(text)

test('a table is replaced only when that is asked for', async () => {
  const {owner} = await runningDeployment()
  await expect(owner.upload(PATIENTS, {table})).rejects.toThrow(/add `replace`/)
  await expect(owner.upload(PATIENTS, {table: 'other', replace: true})).rejects.toThrow(/no table "other"/)
  expect(await owner.list()).toMatchObject([{table, version: 1}])
})

test('the earlier flags carry over, and a list that is given again adds to the earlier one', async () => {
  const {owner, alice} = await runningDeployment()
  const terms = {table: 'visits', engine: 'paillier', allow: ['fssp', 'bssp'], minPartition: 9, threads: 1} as const
  await owner.upload(csv('name,cost\nAda,3\nBo,-200\n'), {...terms, omit: ['name'], missing: ['-200']})
  await owner.grant(alice.card, {table: 'visits', rowNumbers: true})

  const next = csv('Name,cost,phone,days\nAda,-200,555,1\nBo,4,556,2\nCy,5,557,3\n')
  const replace = {table: 'visits', replace: true, threads: 1}
  await expect(owner.upload(next, replace)).rejects.toThrow(/did not have "phone", "days"/)
  await expect(owner.upload(next, {...replace, omit: ['phone']})).rejects.toThrow(/did not have "days"/)
  expect(await owner.upload(next, {...replace, omit: ['phone'], columns: ['days']})).toMatchObject({
    version: 2,
    engine: 'paillier',
    modes: ['fssp', 'bssp'],
    minPartition: 9,
    queryable: ['cost', 'days'],
  })
  expect((await alice.query('visits', {min: ['cost']})).rows).toEqual([{row: 2, values: {cost: '4', days: '2'}}])
})

test('an omitted column that one version lacks stays omitted when it comes back', async () => {
  const {owner} = await runningDeployment()
  const full = csv('name,cost\nAda,3\n')
  await owner.upload(full, {table: 'visits', omit: ['name']})
  await owner.upload(csv('cost\n4\n'), {table: 'visits', replace: true})
  expect((await owner.upload(full, {table: 'visits', replace: true})).columns).toEqual(['cost'])
})

test('a running query keeps its version, whose streams leave the store once it has loaded them', async () => {
  const {owner, alice, store, entering} = await runningDeployment()
  const old = await store.list('')
  const get = store.get.bind(store)
  const replaced = entering('c1Query', 'loading').then(() =>
    owner.upload([{age: 41, trestbps: 125}], {table, replace: true, yes: true}),
  )
  store.get = (...asked) => replaced.then(() => get(...asked))

  expect((await alice.query(table, QUESTION)).rows).toEqual(ANSWER)
  expect((await alice.query(table, QUESTION)).rows).toEqual([
    {row: 1, values: {age: '41', trestbps: '125'}, distances: {age: '0', trestbps: '0'}},
  ])
  expect((await store.list('')).filter(name => old.includes(name))).toEqual([])
})

test('a store that swaps, alters or loses a stream fails the query', async () => {
  const {alice, store} = await runningDeployment()
  const [first] = await store.list('')
  const get = store.get.bind(store)
  const faults = [
    () => get(first!, Infinity),
    async name => (await get(name, Infinity))!.map(byte => byte ^ 1),
    async () => undefined,
  ]
  for (const fault of faults) {
    store.get = fault
    await expect(alice.query(table, QUESTION)).rejects.toMatchObject({exitCode: 4, party: 'broker'})
  }
})

test('C1 makes room for no more of a stream than its manifest names', async () => {
  const {alice, store} = await runningDeployment()
  for (const name of await store.list(''))
    await store.put(name, Buffer.concat([(await store.get(name, Infinity))!, Buffer.of(0)]))
  await expect(alice.query(table, QUESTION)).rejects.toThrow('too long')
})

test("the owner's note on one version does not pass for that on the next", async () => {
  const {owner, endpoint} = await runningDeployment()
  const self = await endpoint('owner')
  const {ownersNote} = (await loadCatalogue(self))!.tables[0]!
  await owner.upload(PATIENTS, {table, replace: true, omit: ['age']})
  const listing = (await loadCatalogue(self))!.tables[0]!
  expect(openNote(self.keyring, listing).returned).not.toContain('age')
  expect(() => openNote(self.keyring, {...listing, ownersNote})).toThrow(/is damaged/)
})
