import {expect, onTestFinished, test, vi} from 'vitest'
import {toBytes} from '../../src/base/document.js'
import {openSchema} from '../../src/trust/access/sealed-schema.js'
import * as halves from '../../src/search/engines/answer/halves.js'
import * as granted from '../../src/parties/client/granted-table.js'
import {CLIENT_TO_C1, CLIENT_TO_C2} from '../../src/parties/messages.js'
import {ENGINES} from '../../src/search/query/choices.js'
import * as shares from '../../src/search/query/shares.js'
import {rowsOf} from '../support/points.js'
import {sharedDeployment} from '../support/shared-deployment.js'
import {badInput, noticesOf, table, WARDS} from '../support/wards.js'

const {withWards} = sharedDeployment()

const NARROW = {table, columns: ['cost', 'Age'], where: ['ward=B'], rowNumbers: true}
const LEAST = {min: ['age', 'cost']}

function spy(object, method) {
  const watcher = vi.spyOn(object, method)
  onTestFinished(() => watcher.mockRestore())
  return watcher
}

/** Has the client change its requests to a server on their way out, after its own checks. */
function tamper(message, change) {
  const send = message.send.bind(message)
  return spy(message, 'send').mockImplementation((wire, request) => send(wire, change(request) ?? request))
}

test.each(ENGINES)('a narrow grant reaches its columns and rows alone, in every mode of %s', async engine => {
  const allow = ['fssp', 'partitioned', 'bssp', ...(engine === 'shares' ? ['pruned'] : [])]
  const {owner, alice} = await withWards({upload: {engine, allow, minPartition: 2}})
  expect(await owner.grant(alice.card, NARROW)).toMatchObject({columns: ['age', 'cost'], where: ['ward=B'], rows: 3})
  // Row 3 would dominate every other.
  const answer = [
    {row: 2, values: {age: '40', cost: '8'}},
    {row: 4, values: {age: '50', cost: '7'}},
  ]
  const ways = [{}, {partitions: 2}, {protocol: 'bssp'}, ...(engine === 'shares' ? [{protocol: 'pruned'}] : [])]
  for (const way of ways) expect((await alice.query(table, {...LEAST, ...way})).rows).toEqual(answer)
  if (engine !== 'shares') return
  expect(rowsOf(await alice.query(table, {min: ['age'], top: 2}))).toEqual([2, 4])
  for (const way of [{band: 9}, {top: 9}, {band: 9, hideColumns: true}]) {
    expect(rowsOf(await alice.query(table, {...LEAST, ...way})).sort()).toEqual([2, 4, 5])
  }
})

test("a narrow client's keys and answers hold no name, figure, cell or cell's length of another column", async () => {
  const {owner, alice, endpoint, catalogue} = await withWards({upload: {describe: true}})
  await owner.grant(alice.card, NARROW)
  const self = await endpoint('client', 'alice')
  const [seen] = await self.call('c1', undefined, stream => granted.fetchGrantedTables(self, stream, table))
  expect(JSON.stringify(seen)).not.toMatch(/"(ward|diagnosis|figures)"/)
  const keys = self.keyring.open(toBytes(seen.grant.schemaKey))!
  const [{manifest, schema}] = (await catalogue()).tables
  for (let at = 0; at < keys.length; at += 32) {
    expect(openSchema(keys.subarray(at, at + 32), manifest, toBytes(schema))).toBeUndefined()
  }

  const unmask = spy(halves, 'unmask')
  await alice.query(table, LEAST)
  const texts = unmask.mock.results[0].value.rows.map(({text}) => Buffer.from(text.subarray(0, -16)).toString('latin1'))
  expect(texts).toEqual(['40\xff8\xff', '50\xff7\xff'].map(text => text.padEnd(12, '\0')))
  await expect(alice.query(table, {...LEAST, where: ['diagnosis=flu']})).rejects.toThrow(/columns are "age", "cost"\./)

  await owner.grant(alice.card, {table, columns: ['age'], reset: true})
  expect(Object.keys((await owner.list())[0].figures!)).toContain('ward')
  const [widened] = await self.call('c1', undefined, stream => granted.fetchGrantedTables(self, stream, table))
  expect(widened.schema.columns).toMatchObject([{name: 'age', figures: {range: ['20', '60']}}])
})

test('a client that skips its own checks can name no other column, and cannot mix two grants', async () => {
  const {owner, alice, catalogue} = await withWards()
  await owner.grant(alice.card, {table})
  const [whole] = (await catalogue()).grants
  await owner.grant(alice.card, NARROW)

  // In the whole table these are the positions of its last two columns.
  const beyond = header => ({...header, targets: [2, 3]})
  const spies = [
    tamper(CLIENT_TO_C1, request => request.header && {...request, header: beyond(request.header)}),
    tamper(CLIENT_TO_C2, request => void (request.query.header = beyond(request.query.header))),
  ]
  await expect(alice.query(table, LEAST)).rejects.toThrow(/column that the table lacks/)
  for (const watcher of spies) watcher.mockRestore()

  for (const grant of [whole, {...(await catalogue()).grants[0], view: undefined}]) {
    const swap = tamper(CLIENT_TO_C2, request => void (request.query.grants = [grant]))
    await expect(alice.query(table, LEAST)).rejects.toMatchObject({code: 'NO_GRANT'})
    swap.mockRestore()
  }
})

test('C2 runs a task only under the very grant that C1 admitted it by', async () => {
  const {owner, alice} = await withWards()
  await owner.grant(alice.card, NARROW)
  const send = CLIENT_TO_C1.send.bind(CLIENT_TO_C1)
  spy(CLIENT_TO_C1, 'send').mockImplementation(async (wire, request) => {
    if (request.type === 'query') await owner.renew('alice', {table})
    return send(wire, request)
  })
  await expect(alice.query(table, LEAST)).rejects.toMatchObject({exitCode: 4, code: 'TABLE_CHANGED'})
})

test('a narrow grant follows its rows through every change, or the change is refused by name', async () => {
  const {owner, alice, newClient} = await withWards()
  await owner.grant(alice.card, NARROW)
  await owner.update(
    [
      {...WARDS[1], ward: 'A'},
      {...WARDS[0], ward: 'B'},
      {...WARDS[4], ward: null},
    ],
    {table},
  )
  await owner.append([{...WARDS[3], id: 'P-6', cost: 2}], {table})
  expect(rowsOf(await alice.query(table, {...LEAST, band: 9}))).toEqual([1, 4, 6])
  expect(await owner.grant((await newClient('bob')).card, {table, where: ['ward!=A']})).toMatchObject({rows: 3})
  await owner.revoke('bob', {table})

  const replace = (change, options = {}) => owner.upload(WARDS.map(change), {table, replace: true, ...options})
  const refused = (why: string) => badInput(new RegExp(`grant of "alice" .* does not fit.*${why}`))
  await expect(replace(row => row, {omit: ['ward']})).rejects.toMatchObject(refused('no column "ward"'))
  await expect(replace(row => row, {omit: ['cost']})).rejects.toMatchObject(refused('lack "cost"'))
  await expect(replace(row => row, {order: {ward: ['A', 'B']}})).rejects.toMatchObject(refused('another way'))
  await replace(({id, ...row}) => ({secret: id, ...row, id}), {columns: ['secret']})
  expect(await alice.query(table, LEAST)).toMatchObject({columns: ['age', 'cost'], rows: [{row: 2}, {row: 4}]})
})

test('a narrow grant that is given while a change is under way is never widened by it', async () => {
  const {owner, alice} = await withWards()
  const confirm = () => owner.grant(alice.card, NARROW).then(() => true)
  const replaced = owner.upload(WARDS.slice(0, 2), {table, replace: true, confirm})
  await expect(replaced).rejects.toMatchObject({code: 'TABLE_CHANGED'})
  expect(rowsOf(await alice.query(table, LEAST))).toEqual([2, 4])
})

test('equal grants share a view, which leaves the store with the last of them', async () => {
  const {owner, alice, newClient, store} = await withWards()
  const bare = (await store.list('')).length
  const bob = await newClient('bob')
  for (const {card} of [alice, bob]) await owner.grant(card, NARROW)
  await owner.revoke('alice', {table})
  expect(await store.list('')).toHaveLength(bare + 2)
  expect(rowsOf(await bob.query(table, LEAST))).toEqual([2, 4])
  await owner.revoke('bob', {table})
  expect(await store.list('')).toHaveLength(bare)
})

test('granting again changes the terms that are named, and keeps the others and what was spent', async () => {
  const {owner, alice} = await withWards()
  const expires = new Date('2999-01-01')
  const figures = {epsilon: 2, aggregates: {age: '0..120'}}
  const first = await owner.grant(alice.card, {...NARROW, expires, quota: 3, maxRows: 2, budget: 9, ...figures})
  await alice.query(table, LEAST)
  expect(await owner.grant(alice.card, {table, quota: 50})).toEqual({...first, quota: 50})
  expect(rowsOf(await alice.query(table, LEAST))).toEqual([2, 4])
  const left = async () => [(await owner.list())[0].grants[0], (await alice.tables())[0].grants[0]]
  expect(await left()).toMatchObject(Array(2).fill({quotaLeft: 48, budget: 9, budgetLeft: 5}))

  expect(await owner.grant(alice.card, {table, columns: ['age'], budget: 7})).toMatchObject({
    where: ['ward=B'],
    maxRows: 2,
  })
  expect(await left()).toMatchObject(Array(2).fill({quotaLeft: 48, budgetLeft: 7}))
  const unbounded = await owner.grant(alice.card, {table, budget: 'unlimited', maxRows: 'unlimited'})
  expect([unbounded.budget, (await owner.grant(alice.card, {table, where: []})).where]).toEqual([undefined, ['ward=B']])

  const {name, fingerprint} = first
  const reset = await owner.grant(alice.card, {table, reset: true})
  expect(reset).toEqual({name, fingerprint, expiresAt: expect.stringMatching(/^20/), maxRows: 1000, budget: 100})
})

test("a grant's budget is a tenth of the table, but at least 100, and just 100 under a filter", async () => {
  const rows = Array.from({length: 1500}, (_, id) => ({id, age: id % 90}))
  const {owner, alice} = await withWards({rows})
  const budget = async (terms = {}) => (await owner.grant(alice.card, {table, reset: true, ...terms})).budget
  expect([await budget(), await budget({columns: ['age']}), await budget({where: ['age>=0']})]).toEqual([150, 150, 100])
})

test('grant refuses terms that do not fit, and names the cause', async () => {
  const {owner, alice} = await withWards()
  const grant = terms => noticesOf(told => owner.grant(alice.card, {table, ...terms, ...told}))
  for (const [terms, words] of [
    [{columns: ['id']}, 'no column "id"'],
    [{columns: []}, '`columns`'],
    [{where: ['age']}, '`where`'],
    [{where: 'ward=B'}, '`where`'],
    [{filter: ['ward=B']}, 'filter'],
    [{maxRows: 0}, '`epsilon`'],
    [{aggregates: {age: '0..9'}}, '`epsilon`'],
    [{epsilon: 1, aggregates: {age: '0..9'}, columns: ['cost']}, 'no column "age"'],
  ]) {
    await expect(grant(terms)).rejects.toMatchObject(badInput(words))
  }
  expect(await grant({budget: 4})).toBe('')
  expect(await grant({where: [{column: 'ward', operator: '=', value: 'C'}]})).toContain('No row passes')

  onTestFinished(() => void vi.useRealTimers())
  vi.useFakeTimers({toFake: ['Date'], now: Date.now() + 91 * 86_400_000})
  await expect(grant({quota: 1})).rejects.toMatchObject({exitCode: 2, options: ['expires']})
})

test('a client that is denied a column or a row sees labels, which the owner can trace, and which last until a replacement', async () => {
  const {owner, alice} = await withWards()
  const all = async (name = table) => (await alice.query(name, {min: ['age'], top: 9})).rows.map(({row}) => row)
  const byAge = async (name = table) => (await owner.download(name)).rows.sort((a, b) => a.values.age - b.values.age)
  const labels = async (name = table) => (await byAge(name)).map(({label}) => label)
  await owner.grant(alice.card, {table})
  const first = await all()
  expect(first).toEqual(await labels())
  expect(Math.min(...first)).toBeGreaterThan(5)
  await owner.erase('P-3', {table})
  await owner.rotate()
  expect(await all()).toEqual(first.slice(1))
  await owner.upload(WARDS, {table, replace: true, readmit: true})
  expect((await all()).filter(label => first.includes(label))).toEqual([])
  await owner.grant(alice.card, {table, rowNumbers: true})
  expect(await all()).toEqual([3, 1, 2, 4, 5])

  await owner.upload(WARDS, {table: 'whole'})
  await owner.grant(alice.card, {table: 'whole'})
  expect(await all('whole')).toEqual([3, 1, 2, 4, 5])
  for (const narrowing of [{columns: ['age']}, {where: ['age>0']}]) {
    await owner.grant(alice.card, {table: 'whole', reset: true, ...narrowing})
    expect(await all('whole')).toEqual(await labels('whole'))
  }
})

test("a filtered client's facts come from its own rows, and one with no rows gets none", async () => {
  const rows = [0, 1, 2, 3, 4, 5].map(id => ({
    id,
    ward: 'AB'[id % 2],
    age: id % 2 ? 40 + id : 1000 * id,
    cost: id ? id : '',
  }))
  const {owner, alice, endpoint} = await withWards({rows, upload: {describe: true}})
  const self = await endpoint('client', 'alice')
  const seen = async terms => {
    await owner.grant(alice.card, {table, reset: true, ...terms})
    const [{schema}] = await self.call('c1', undefined, stream => granted.fetchGrantedTables(self, stream, table))
    return schema.columns.slice(1).map(({spread, incomplete, figures}) => [spread, incomplete, figures !== undefined])
  }
  expect(await seen({})).toEqual([
    [expect.toBeOneOf([10, 11]), false, true],
    [expect.any(Number), true, true],
  ])
  expect(await seen({where: ['ward=B']})).toEqual(Array(2).fill([1, false, false]))
  expect(await seen({maxRows: 0, epsilon: 1})).toEqual(Array(2).fill([undefined, undefined, false]))
})

test("a renewal and a change of rows keep a grant's terms and the day's count", async () => {
  const {owner, alice, home} = await withWards()
  await owner.grant(alice.card, {...NARROW, quota: 2})
  await alice.query(table, LEAST)
  const expires = new Date('2999-01-01')
  const renewed = await owner.renew(home('alice/card.json'), {table, expires})
  expect(renewed).toMatchObject({expiresAt: expires.toISOString(), quota: 2, where: ['ward=B']})
  await owner.erase('P-2', {table})
  expect(rowsOf(await alice.query(table, LEAST))).toEqual([4])
  await expect(alice.query(table, LEAST)).rejects.toMatchObject({code: 'QUOTA_SPENT'})
})

test("revoking all of a client's grants leaves other clients alone", async () => {
  const {owner, alice, newClient, home} = await withWards()
  await owner.upload(WARDS, {table: 'other'})
  const bob = await newClient('bob')
  for (const name of [table, 'other']) for (const {card} of [alice, bob]) await owner.grant(card, {table: name})
  await expect(owner.revoke('alice', {})).rejects.toMatchObject(badInput('`all`'))
  await owner.revoke(home('alice/card.json'), {all: true})
  expect((await owner.list()).map(({grants}) => grants.map(({name}) => name))).toEqual([['bob'], ['bob']])
})

const misfit = (why: string) => badInput(new RegExp(`grant of "alice" .* does not fit.*${why}`))

test('a marker that becomes a value in a filtered column lets no row in, however late it comes', async () => {
  const {owner, alice} = await withWards()
  await owner.grant(alice.card, {table, where: ['ward!=A']})
  const unknown = {...WARDS[0], id: 'P-9', ward: 'NA'}
  const replaced = owner.upload([...WARDS, unknown], {table, replace: true, keep: ['NA']})
  await expect(replaced).rejects.toMatchObject(misfit('"NA" on row 6'))
  await owner.update([WARDS[0]], {table, keep: ['NA']})
  await expect(owner.append([unknown], {table})).rejects.toMatchObject(misfit('would now be a value'))

  const rows = WARDS.map((row, at) => ({...row, cost: at ? `${at}` : '<1'}))
  await owner.upload(rows, {table, replace: true, censored: 'missing'})
  await owner.grant(alice.card, {table, where: ['cost<3']})
  await owner.upload(WARDS, {table, replace: true})
  await expect(owner.upload(rows, {table, replace: true, censored: 'limit'})).rejects.toMatchObject(
    misfit('another way'),
  )
})

test('a filter that excludes a text that no row has, or has in another letter case, is refused', async () => {
  const {owner, alice} = await withWards()
  const grant = (filter: string) => owner.grant(alice.card, {table, where: [filter]})
  await expect(grant('diagnosis!=Gout')).rejects.toMatchObject(badInput('has "gout", which would pass'))
  await expect(grant('diagnosis!=guot')).rejects.toMatchObject(badInput('Did you mean "gout"?'))
  await expect(grant('diagnosis not in gout,asthma')).rejects.toMatchObject(badInput('No row has "asthma"'))
  expect((await owner.list())[0].grants).toEqual([])
})

test('a filter that excludes withholds each value that first appears after it, until it is set again', async () => {
  const {owner, alice} = await withWards()
  const reached = async () => rowsOf(await alice.query(table, {...LEAST, band: 9}))
  const where = ['diagnosis!=gout']
  await owner.grant(alice.card, {table, where, rowNumbers: true})
  const added = ['gout.', 'flu', 'asthma'].map((diagnosis, at) => ({...WARDS[0], id: `N-${at}`, diagnosis}))
  expect(await noticesOf(told => owner.append(added, {table, ...told}))).toMatch(
    /Withheld 2 rows from "alice".*"gout\.", "asthma"/,
  )
  expect(await reached()).toEqual([1, 2, 3, 7])
  await owner.grant(alice.card, {table, columns: ['age', 'cost']})
  await owner.erase('P-4', {table})
  await owner.upload([...WARDS, ...added], {table, replace: true, readmit: true})
  expect(await reached()).toEqual([1, 2, 3, 7])

  await owner.grant(alice.card, {table, where: ['diagnosis not in gout,gout.']})
  expect(await reached()).toEqual([1, 2, 3, 7, 8])
  await owner.erase('N-2', {table})
  await owner.append([{...added[2], id: 'N-9'}], {table})
  expect(await reached()).toEqual([1, 2, 3, 7])
})

test("a filter's bound on a date is an instant, which a file in another offset does not move", async () => {
  const visits = (...stamps: string[]) => stamps.map((seen, id) => ({id, seen, age: 40}))
  const {owner, alice} = await withWards({rows: visits('2024-02-29T23:00:00Z', '2024-03-01T01:00:00Z')})
  await owner.grant(alice.card, {table, where: ['seen>=2024-03-01'], rowNumbers: true})
  await owner.upload(visits('2024-03-01T01:00:00+02:00', '2024-03-01T03:00:00+02:00'), {table, replace: true})
  expect(rowsOf(await alice.query(table, {min: ['age']}))).toEqual([2])
  const local = owner.upload(visits('2024-03-01T01:00:00', '2024-03-01T03:00:00'), {table, replace: true})
  await expect(local).rejects.toMatchObject(misfit('another way'))
  const rowsIn = async (zone: string) =>
    (await owner.grant(alice.card, {table, where: ['seen>=2024-03-01'], zone})).rows
  expect([await rowsIn('Asia/Tokyo'), await rowsIn('UTC'), await rowsIn('America/New_York')]).toEqual([2, 1, 0])
})

test('rows with no header cannot put a hidden cell into a granted or filtered column', async () => {
  const {owner, alice} = await withWards()
  const bare = {table: 'bare'}
  const append = (text: string, options = {}) => owner.append(Buffer.from(text), {...bare, ...options})
  await owner.upload(Buffer.from('flu,HIV,2\ngout,none,4\n'), {...bare, header: false})
  for (const narrowing of [{where: ['1=flu']}, {columns: ['1', '3']}]) {
    await owner.grant(alice.card, {...bare, reset: true, ...narrowing})
    await expect(append('HIV,flu,7\n')).rejects.toMatchObject(badInput('need a header'))
  }
  await append('2,1,3\nHIV,flu,1\n', {header: true})
  expect((await alice.query('bare', {min: ['3']})).rows).toMatchObject([{values: {1: 'flu', 3: '1'}}])
})

test('a narrow client gets only the markers that its own cells have', async () => {
  const rows = [
    {id: 1, test: 'declined', region: 'NA', age: 30, cost: '-200.0'},
    {id: 2, test: 'null', region: 'EU', age: 20, cost: '5'},
    {id: 3, test: 'positive', region: 'withheld', age: 70, cost: '6'},
  ]
  const upload = {missing: ['declined', '-200', 'withheld'], keep: ['NA', 'null']}
  const {owner, alice, endpoint} = await withWards({rows, upload})
  await owner.grant(alice.card, {table, columns: ['region', 'age', 'cost'], where: ['age<50'], rowNumbers: true})
  const self = await endpoint('client', 'alice')
  const [{schema}] = await self.call('c1', undefined, stream => granted.fetchGrantedTables(self, stream, table))
  expect([schema.missing, schema.keep]).toEqual([['-200'], ['NA']])
  expect(rowsOf(await alice.query(table, {min: ['age'], where: ['region=NA']}))).toEqual([1])
})

test('neither crafted shares nor padded rounds bring a row from outside a filtered view', async () => {
  const {owner, alice} = await withWards()
  await owner.grant(alice.card, {table, where: ['ward=B'], rowNumbers: true})
  const unmask = spy(halves, 'unmask')
  const received = async (question: object) => {
    await alice.query(table, {...LEAST, ...question})
    const [[, masks, masked]] = unmask.mock.calls.splice(0)
    expect(Buffer.from(masks.map((byte, at) => byte ^ masked[at])).toString('latin1')).not.toMatch(/A\xff|rare/)
    return rowsOf(unmask.mock.results.at(-1)!.value)
  }
  expect(await received({pad: 8})).toEqual([2, 4])
  expect(await received({pad: 8, where: ['ward=A']})).toEqual([])

  // Every string of bits is a query, and these are some that no question encodes.
  const {splitQuery} = shares
  const reached = new Set<number>()
  for (const byte of [0x00, 0xff, 0x55, 0xaa]) {
    const crafted = spy(shares, 'splitQuery').mockImplementation((...asked) => {
      const {c1} = splitQuery(...asked)
      return {c1, c2: c1.map(mask => mask ^ byte)}
    })
    const question = byte === 0x55 ? {top: 5} : {band: 5, pad: 8}
    for (const row of await received({...question, where: ['age>0']})) reached.add(row)
    expect(crafted).toHaveBeenCalled()
    crafted.mockRestore()
  }
  expect([...reached].sort()).toEqual([2, 4, 5])
})

test('no later file rounds a withheld cell across the bound of a filter', async () => {
  const {owner, alice} = await withWards({rows: WARDS.map(row => ({...row, cost: row.cost + 0.75}))})
  await owner.grant(alice.card, {table, where: ['cost>=9']})
  const later = [{...WARDS[0], id: 'P-6', cost: 3}]
  await expect(owner.append(later, {table, places: {cost: 0}})).rejects.toMatchObject(badInput('would be rounded'))
  expect(await owner.append(later, {table, places: {cost: 2}})).toMatchObject({rows: 6})
})
