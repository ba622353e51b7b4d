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

const NARROW = {table, columns: ['cost', 'Age'], where: ['ward=B']}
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
  const texts = unmask.mock.results[0].value.rows.map(({text}) => Buffer.from(text).toString('latin1'))
  expect(texts).toEqual(['40\xff8\xff', '50\xff7\xff'].map(text => text.padEnd(12, '\0')))
  await expect(alice.query(table, {...LEAST, where: ['diagnosis=flu']})).rejects.toThrow(/columns are "age", "cost"\./)

  await owner.grant(alice.card, {table, columns: ['age']})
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
    tamper(CLIENT_TO_C2, request => void (request.application.header = beyond(request.application.header))),
  ]
  await expect(alice.query(table, LEAST)).rejects.toThrow(/column that the table lacks/)
  for (const watcher of spies) watcher.mockRestore()

  for (const grant of [whole, {...(await catalogue()).grants[0], view: undefined}]) {
    const swap = tamper(CLIENT_TO_C2, request => void (request.application.grant = grant))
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

  const bare = {table: 'bare', header: false}
  await owner.upload(Buffer.from('1,2\n3,4\n'), bare)
  await owner.grant(alice.card, {table: 'bare', columns: ['1']})
  await expect(owner.upload(Buffer.from('2,1\n4,3\n'), {...bare, replace: true})).rejects.toMatchObject(
    refused('moved'),
  )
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

test('grant says what a client can still see, and what an earlier grant held back', async () => {
  const {owner, alice} = await withWards()
  const grant = terms => noticesOf(told => owner.grant(alice.card, {table, ...terms, ...told}))
  expect(await grant({maxRows: 4})).toBe('')
  expect(await grant({...NARROW, quota: 3, maxRows: 2})).toMatch(/^Row numbers, the row count and the widths[^\n]*$/)
  const widened = await grant({})
  expect(widened).toContain('can fetch the whole table')
  expect(widened).toMatch(/drops its --quota of 3 .* --max-rows of 2 .* --columns "age", "cost" .* --where "ward=B"/)
  expect(await grant({where: [{column: 'ward', operator: '=', value: 'C'}]})).toContain('no row passes')
  for (const [terms, words] of [
    [{columns: ['id']}, 'no column "id"'],
    [{columns: []}, 'must name a column'],
    [{where: ['age']}, '--where'],
    [{where: 'ward=B'}, 'an array'],
  ]) {
    await expect(grant(terms)).rejects.toMatchObject(badInput(words))
  }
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
  await expect(owner.revoke('alice', {})).rejects.toMatchObject(badInput('--all'))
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

test('a filter that misses its rows by letter case is refused, and other slips are warned of', async () => {
  const {owner, alice} = await withWards()
  const grant = (filter: string) => noticesOf(told => owner.grant(alice.card, {table, where: [filter], ...told}))
  await expect(grant('diagnosis!=Gout')).rejects.toMatchObject(badInput('has "gout", which would pass'))
  for (let times = 0; times < 2; times++) {
    expect(await grant('diagnosis!=guot')).toMatch(/Did you mean "gout"\?\n.*"diagnosis!=guot" excludes no row/)
  }
  expect(await grant('diagnosis!=gout')).not.toMatch(/No row has|excludes no row/)
  const appended = owner.append([{...WARDS[0], id: 'P-9', diagnosis: 'GOUT'}], {table})
  await expect(appended).rejects.toMatchObject(misfit('"GOUT"'))
  expect(await noticesOf(told => owner.upload(WARDS.slice(0, 3), {table, replace: true, ...told}))).toMatch(
    /grant of "alice".*No row has "gout"/,
  )
})

test('rows with no header cannot put a hidden cell into a granted or filtered column', async () => {
  const {owner, alice} = await withWards()
  const bare = {table: 'bare'}
  const append = (text: string, options = {}) => owner.append(Buffer.from(text), {...bare, ...options})
  await owner.upload(Buffer.from('flu,HIV,2\ngout,none,4\n'), {...bare, header: false})
  await expect(append('flu,7,HIV\n')).rejects.toMatchObject(badInput('"2", "3" have changed places'))
  for (const narrowing of [{where: ['1=flu']}, {columns: ['1', '3']}]) {
    await owner.grant(alice.card, {...bare, ...narrowing})
    await expect(append('HIV,flu,7\n')).rejects.toMatchObject(misfit('no name to "1"'))
  }
  await append('2,1,3\nHIV,flu,1\n', {header: true})
  expect((await alice.query('bare', {min: ['3']})).rows).toEqual([{row: 3, values: {1: 'flu', 3: '1'}}])
  await owner.grant(alice.card, {...bare, columns: ['3']})
  await append('flu,HIV,7\n')
})

test('a narrow client gets only the markers that its own cells have', async () => {
  const rows = [
    {id: 1, test: 'declined', region: 'NA', age: 30, cost: '-200.0'},
    {id: 2, test: 'null', region: 'EU', age: 20, cost: '5'},
    {id: 3, test: 'positive', region: 'withheld', age: 70, cost: '6'},
  ]
  const upload = {missing: ['declined', '-200', 'withheld'], keep: ['NA', 'null']}
  const {owner, alice, endpoint} = await withWards({rows, upload})
  await owner.grant(alice.card, {table, columns: ['region', 'age', 'cost'], where: ['age<50']})
  const self = await endpoint('client', 'alice')
  const [{schema}] = await self.call('c1', undefined, stream => granted.fetchGrantedTables(self, stream, table))
  expect([schema.missing, schema.keep]).toEqual([['-200'], ['NA']])
  expect(rowsOf(await alice.query(table, {min: ['age'], where: ['region=NA']}))).toEqual([1])
})

test('neither crafted shares nor padded rounds bring a row from outside a filtered view', async () => {
  const {owner, alice} = await withWards()
  await owner.grant(alice.card, {table, where: ['ward=B']})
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
