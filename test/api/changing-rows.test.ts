import {expect, test, vi} from 'vitest'
import {number, sheetData, text, workbook} from '../table/formats/workbooks.js'
import {emptyDeployment} from '../support/in-process.js'
import {rowsOf} from '../support/points.js'
import {sharedDeployment} from '../support/shared-deployment.js'
import {badInput, contentsOf, noticesOf, table, WARDS} from '../support/wards.js'

const {withWards} = sharedDeployment()

const csv = (text: string) => Buffer.from(text)
const column = async (owner, name, from = table) =>
  Object.fromEntries((await owner.download(from)).rows.map(({row, values}) => [row, values[name]]))

test.each([[['id']], [[]]])('rows keep their numbers, and none is used twice (omitting %j)', async omit => {
  const {owner, alice} = await withWards({upload: {omit}})
  await owner.grant(alice.card, {table, rowNumbers: true})
  expect(await owner.erase(['P-5', ' P-3', 'P-3'], {table})).toMatchObject({changed: 2, rows: 3, version: 2, key: 'id'})
  await owner.append([{...WARDS[4], cost: -0.125, age: 70_000}], {table, readmit: true})
  await owner.update(csv('Cost,age,ward,diagnosis,id\n3,41,B,flu,P-2\n'), {table})

  expect(await column(owner, 'cost')).toEqual({1: '9', 2: '3', 4: '7', 6: '-0.125'})
  expect((await owner.download(table)).columns.includes('id')).toBe(omit.length === 0)
  expect(rowsOf(await alice.query(table, {min: ['cost', 'age']}))).toEqual([1, 2, 6])
  expect(rowsOf(await alice.query(table, {min: ['age'], where: ['diagnosis=gout', 'cost<0']}))).toEqual([6])
})

test('a change with one bad row changes nothing, and names the cause', async () => {
  const {owner} = await withWards()
  const fresh = {...WARDS[0], id: 'P-9'}
  const refusals: [() => Promise<unknown>, string][] = [
    [() => owner.append([fresh, WARDS[1]], {table}), 'already has a row with the key "P-2", which is on row 2'],
    [() => owner.update([WARDS[1], fresh], {table}), 'has no row with the key "P-9"'],
    [() => owner.erase(['P-1', 'P-9'], {table}), 'Nothing was erased'],
    [() => owner.erase([], {table}), 'at least one row'],
    [() => owner.append([fresh, fresh], {table}), 'row 1 and row 2 both have "P-9"'],
    [() => owner.append([{...fresh, id: 'NA'}], {table}), 'is missing on row 1'],
    [() => owner.append([{...fresh, phone: '555'}], {table}), 'no column "phone"'],
    [() => owner.append([{id: 'P-9', age: 1}], {table}), 'lacks "ward", "diagnosis", "cost"'],
    [() => owner.append([{...fresh, age: 'old'}], {table}), '"old" on row 1'],
    [() => owner.append([fresh], {table, omit: ['age']}), 'Every row needs "age"'],
    [() => owner.upload([...WARDS, WARDS[0]], {table, replace: true}), 'must be unique'],
    [() => owner.upload(WARDS, {table: 'other', key: 'ID number'}), 'no column "ID number"'],
  ]
  for (const [change, words] of refusals) await expect(change()).rejects.toMatchObject(badInput(words))
  await expect(owner.download('other')).rejects.toMatchObject({exitCode: 3})
  expect(await owner.list()).toMatchObject([{version: 1, rows: 5}])
})

test('new cells are read in the notation of the stored ones, or refused', async () => {
  const {owner, alice} = await withWards()
  const on = {table: 'bills'}
  await owner.upload(csv('day;sum\n25/03/2020;1,5\n26/03/2020;2,25\n'), on)
  await owner.grant(alice.card, on)
  await owner.append(csv('day;sum\n03/04/2020;1,234\n'), on)
  expect(rowsOf(await alice.query('bills', {min: ['sum'], where: ['day>=2020-04-01']}))).toEqual([3])
  await expect(owner.append([{day: '27/03/2020', sum: 1.234}], on)).rejects.toMatchObject(badInput('"1.234"'))
  await expect(owner.append([{day: '05/04/2020', sum: 1.234}], on)).rejects.toMatchObject(badInput('"1.234"'))
  await expect(owner.erase(['1'], on)).rejects.toMatchObject(badInput('`key`'))
})

test('a table can lose every row, and gain rows again', async () => {
  const {owner, alice} = await withWards()
  await owner.grant(alice.card, {table, where: ['ward=B'], rowNumbers: true})
  await owner.erase(
    WARDS.map(({id}) => id),
    {table},
  )
  expect((await alice.query(table, {min: ['age']})).rows).toEqual([])
  await owner.append(WARDS.slice(0, 2), {table, readmit: true})
  expect(rowsOf(await alice.query(table, {min: ['age']}))).toEqual([7])
})

test('of two changes at once, one wins and the other is told', async () => {
  const {owner, store} = await withWards()
  const outcomes = await Promise.allSettled(['P-1', 'P-2'].map(key => owner.erase(key, {table})))
  const lost = outcomes.findIndex(({status}) => status === 'rejected')
  expect(outcomes[lost]).toMatchObject({reason: {exitCode: 4, code: 'TABLE_CHANGED'}})
  expect(Object.keys(await column(owner, 'age'))).toEqual([String(lost + 1), '3', '4', '5'])
  await vi.waitFor(async () => expect(new Set((await store.list('')).map(name => name.split('/')[1])).size).toBe(1))
})

test('a replacement with fewer than half the rows, and a deletion that is asked about, need consent', async () => {
  const {owner} = await withWards()
  const replace = (rows, options = {}) => owner.upload(WARDS.slice(0, rows), {table, replace: true, ...options})
  const refusal = {...badInput('replaces the 5 rows of table "wards" with 2 rows'), options: ['yes']}
  for (const options of [{}, {confirm: () => false}]) await expect(replace(2, options)).rejects.toMatchObject(refusal)
  await expect(owner.delete(table, {confirm: () => false})).rejects.toMatchObject({options: ['yes']})
  expect(await replace(3, {confirm: () => false})).toMatchObject({version: 2})
  expect(await replace(1, {confirm: () => true})).toMatchObject({rows: 1})
  await replace(5)
  expect(await replace(1, {yes: true, confirm: () => false})).toMatchObject({rows: 1})
})

test('a dry run needs no server, and says what an upload would release', async () => {
  const {owner} = await emptyDeployment()
  const options = {table, only: ['ward', 'age'], key: 'id', describe: true, dryRun: true}
  expect(await owner.upload(WARDS, options)).toMatchObject({rows: 5, columns: ['ward', 'age'], key: 'id'})
  expect(await noticesOf(told => owner.upload(WARDS, {...options, ...told}))).toContain('ward: "A", "B"; age: "20" to')
  expect(await owner.list({offline: true})).toEqual([])
})

test('--only, --order, --key and --describe carry over, and an erased row leaves the figures', async () => {
  const upload = {omit: [], only: ['ward', 'age'], order: {ward: ['B', 'A']}, describe: true}
  const {owner, alice} = await withWards({upload})
  await owner.grant(alice.card, {table, rowNumbers: true})
  await owner.upload(
    WARDS.map(row => ({...row, phone: '555'})),
    {table, replace: true},
  )
  expect(await owner.erase('P-5', {table})).toMatchObject({
    columns: ['ward', 'age'],
    figures: {age: {range: ['20', '50']}},
  })
  expect(rowsOf(await alice.query(table, {min: ['ward']}))).toEqual([2, 4])
})

test('a table with an omitted column takes no file without a header', async () => {
  const {owner} = await withWards()
  const [bare, open] = ['bare', 'open'].map(name => ({table: name, header: false}))
  await owner.upload(csv('flu,HIV,2\ngout,none,4\n'), {...bare, omit: ['2']})
  // Nothing in these cells shows that the first two columns have changed places.
  const moved = csv('HIV,flu,6\nnone,gout,8\n')
  const refusal = badInput('its files need a header')
  await expect(owner.upload(moved, {...bare, replace: true, omit: ['2']})).rejects.toMatchObject(refusal)
  await expect(owner.append(moved, {...bare, omit: ['2']})).rejects.toMatchObject(refusal)
  await owner.append(csv('2,1,3\nHIV,flu,6\n'), {table: 'bare', header: true})
  expect(await column(owner, '1', 'bare')).toEqual({1: 'flu', 2: 'gout', 3: 'flu'})

  await owner.upload(moved, open)
  expect(await owner.append(moved, open)).toMatchObject({rows: 4})
})

test('a stream that is longer than one part is stored, queried and fetched whole', async () => {
  const rows = Array.from({length: 9}, (_, id) => ({id, note: id === 4 ? 'x'.repeat(999_999) : `n${id}`}))
  const {owner, alice} = await withWards({rows, upload: {omit: [], columns: ['id']}})
  await owner.grant(alice.card, {table, rowNumbers: true})
  expect(Object.values(await column(owner, 'note'))).toEqual(rows.map(({note}) => note))
  expect((await alice.query(table, {max: ['id']})).rows).toMatchObject([{values: {note: 'n8'}}])
})

test('a new marker may not change whether a stored cell is present', async () => {
  const {owner} = await withWards({
    rows: [
      {id: 1, consent: 'NA', age: 99},
      {id: 2, consent: 'given', age: 40},
    ],
  })
  const row = {id: 3, consent: 'given', age: 98}
  const refused = (cell: string) => badInput(`${cell} on stored row 1`)
  await expect(owner.append([row], {table, keep: ['NA']})).rejects.toMatchObject(refused('"consent" has "NA"'))
  await expect(owner.append([row], {table, missing: ['99.0']})).rejects.toMatchObject(refused('"age" has "99"'))
  await owner.append([row], {table, missing: ['98']})
  await owner.update([{...row, id: 1}], {table, missing: ['99'], keep: ['NA']})
})

test('a column keeps its notation when the only row that showed it is erased', async () => {
  const {owner, alice} = await withWards()
  const on = {table: 'parcels'}
  await owner.upload(csv('id,w,price\n1,500 g,$5\n2,2 kg,20\n3,70 kg,70\n'), {...on, key: 'id'})
  await owner.grant(alice.card, {...on, where: ['w<=3 kg', 'price<=30'], rowNumbers: true})
  await owner.erase('1', on)
  await owner.append(csv('id,w,price\n4,1 kg,25\n'), on)
  expect(rowsOf(await alice.query('parcels', {min: ['w', 'price']}))).toEqual([2, 4])
})

test('upsert updates the keys that exist and appends the others, and a dry run or an empty file changes nothing', async () => {
  const {owner} = await withWards()
  const feed = [
    {...WARDS[1], age: 41},
    {...WARDS[0], id: 'P-9'},
  ]
  expect(await owner.upsert(feed, {table, dryRun: true})).toMatchObject({added: 1, updated: 1, rows: 6, version: 2})
  for (const empty of [[], csv('id,ward,diagnosis,age,cost\n')]) {
    for (const change of ['append', 'update', 'upsert']) {
      expect(await owner[change](empty, {table})).toMatchObject({changed: 0, rows: 5, version: 1})
    }
  }
  expect(await owner.upsert(feed, {table})).toMatchObject({added: 1, updated: 1, changed: 2, version: 2})
  expect(await owner.upsert(feed, {table})).toMatchObject({added: 0, updated: 2})
  expect(await column(owner, 'age')).toEqual({1: '30', 2: '41', 3: '20', 4: '50', 5: '60', 6: '30'})
})

test('new rows can add to an order of categories', async () => {
  const {owner, alice} = await withWards({upload: {order: {ward: ['A', 'B']}}})
  await owner.grant(alice.card, {table, rowNumbers: true})
  const rows = [{...WARDS[0], id: 'P-9', ward: 'C'}]
  await expect(owner.append(rows, {table})).rejects.toMatchObject(badInput('`order`'))
  await owner.append(rows, {table, order: {ward: ['C', 'A', 'B']}})
  expect(rowsOf(await alice.query(table, {min: ['ward']}))).toEqual([6])
})

test.each([[['id']], [[]]])(
  'an erased key stays out, however it is spelt, until it is readmitted (omitting %j)',
  async omit => {
    const row = (id: string) => ({id, age: '40'})
    const {owner, home} = await withWards({rows: ['1002', '1003', '1004'].map(row), upload: {omit}})
    await expect(owner.append([row('1003.0')], {table})).rejects.toMatchObject(badInput('already has a row'))
    expect(await owner.upsert([row('1003.0')], {table})).toMatchObject({updated: 1, rows: 3})
    await owner.erase('1003', {table})
    await owner.rotate()
    expect(contentsOf(home('owner'))).not.toMatch(/"1003/)

    const refusal = {...badInput('was erased'), options: ['readmit']}
    for (const id of ['1003', '1003.0']) {
      await expect(owner.append([row(id)], {table})).rejects.toMatchObject(refusal)
      await expect(owner.upsert([row('1002'), row(id)], {table})).rejects.toMatchObject(refusal)
      await expect(owner.upload([row('1002'), row(id)], {table, replace: true})).rejects.toMatchObject(refusal)
    }
    await owner.upload(['1002', '1004'].map(row), {table, replace: true})
    await expect(owner.append([row('1003')], {table})).rejects.toMatchObject(refusal)
    await owner.append([row('1003')], {table, readmit: true})
    expect(await owner.upsert([row('1003')], {table})).toMatchObject({updated: 1, rows: 3})
  },
)

test("a workbook's hidden rows and columns are stored only when that is asked for", async () => {
  const {owner} = await withWards()
  const sheet = sheetData([
    [text('name'), text('age')],
    [text('Ada'), number(30)],
    [text('Bo'), number(40)],
  ])
  const column = workbook({S: `<cols><col min="1" max="1" hidden="1"/></cols>${sheet}`})
  const row = workbook({S: sheet.replace(/<row>(?=.{0,30}Bo)/, '<row hidden="1">')})
  const refusal = {exitCode: 2, options: expect.arrayContaining(['includeHidden'])}
  for (const file of [column, row]) await expect(owner.upload(file, {table: 'book'})).rejects.toMatchObject(refusal)
  await owner.upload(column, {table: 'book', omit: ['name']})
  await owner.append(column, {table: 'book'})
  await expect(owner.append(row, {table: 'book'})).rejects.toMatchObject(refusal)
  expect(await owner.append(row, {table: 'book', includeHidden: true})).toMatchObject({rows: 6})
})

test('a change says which lines of its file it has skipped', async () => {
  const {owner} = await withWards()
  await owner.upload(csv('name,cost\nAda,1\nBo,2\n'), {table: 'bills'})
  for (const dryRun of [true, false]) {
    const file = csv('name,cost\nCy,3\nDi,4\nEd,5\nTotal,12\n')
    const notices = await noticesOf(told => owner.append(file, {table: 'bills', dryRun, ...told}))
    expect([/line 5/.test(notices), notices.includes('Columns to query')]).toEqual([true, false])
  }
})
