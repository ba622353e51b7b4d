import {expect, test, vi} from 'vitest'
import {emptyDeployment} from '../support/in-process.js'
import {rowsOf} from '../support/points.js'
import {sharedDeployment} from '../support/shared-deployment.js'
import {badInput, noticesOf, table, WARDS} from '../support/wards.js'

const {withWards} = sharedDeployment()

const csv = (text: string) => Buffer.from(text)
const column = async (owner, name, from = table) =>
  Object.fromEntries((await owner.download(from)).rows.map(({row, values}) => [row, values[name]]))

test.each([[['id']], [[]]])('rows keep their numbers, and none is used twice (omitting %j)', async omit => {
  const {owner, alice} = await withWards({upload: {omit}})
  await owner.grant(alice.card, {table})
  expect(await owner.erase(['P-5', ' P-3', 'P-3'], {table})).toMatchObject({changed: 2, rows: 3, version: 2, key: 'id'})
  await owner.append([{...WARDS[4], cost: -0.125, age: 70_000}], {table})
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
  await expect(owner.erase(['1'], on)).rejects.toMatchObject(badInput('--key'))
})

test('a table can lose every row, and gain rows again', async () => {
  const {owner, alice} = await withWards()
  await owner.grant(alice.card, {table, where: ['ward=B']})
  await owner.erase(
    WARDS.map(({id}) => id),
    {table},
  )
  expect((await alice.query(table, {min: ['age']})).rows).toEqual([])
  await owner.append(WARDS.slice(0, 2), {table})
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

test('a replacement with fewer than half the rows warns, and asks whoever can be asked', async () => {
  const {owner} = await withWards()
  const replace = (rows, options) => owner.upload(WARDS.slice(0, rows), {table, replace: true, ...options})
  await expect(replace(2, {confirm: () => false})).rejects.toMatchObject(badInput('not replaced'))
  expect(await noticesOf(told => replace(3, {...told, confirm: () => false}))).not.toContain('Warning')
  expect(await noticesOf(told => replace(1, told))).toContain('replaces the 3 rows of table "wards" with 1 row')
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
  await owner.grant(alice.card, {table})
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

test('a file with no header cannot release an omitted column that has moved', async () => {
  const {owner} = await withWards()
  const [one, two] = ['names', 'both'].map(name => ({table: name, header: false}))
  const again = (text, options) => owner.upload(csv(text), {replace: true, ...options})
  await owner.upload(csv('Ada,1,2\nBo,3,4\n'), {...one, omit: ['1']})
  await owner.upload(csv('Ada,flu,2\nBo,gout,4\n'), {...two, omit: ['1']})

  expect((await again('Cy,5,6\nDi,7,8\n', one)).columns).toEqual(['2', '3'])
  const moved = badInput('Nothing shows that none has moved')
  await expect(again('5,Cy,6\n7,Di,8\n', one)).rejects.toMatchObject(moved)
  await expect(again('5,Cy,6,0\n7,Di,8,0\n', {...one, omit: ['4']})).rejects.toMatchObject(moved)
  await expect(again('flu,Cy,6\ngout,Di,8\n', two)).rejects.toMatchObject(moved)
  await expect(owner.append(csv('flu,Cy,6\n'), two)).rejects.toMatchObject(moved)
  expect((await again('flu,Cy,6\ngout,Di,8\n', {...two, omit: ['2'], columns: ['1']})).columns).toEqual(['1', '3'])
})

test('a stream that is longer than one part is stored, queried and fetched whole', async () => {
  const rows = Array.from({length: 9}, (_, id) => ({id, note: id === 4 ? 'x'.repeat(999_999) : `n${id}`}))
  const {owner, alice} = await withWards({rows, upload: {omit: [], columns: ['id']}})
  await owner.grant(alice.card, {table})
  expect(Object.values(await column(owner, 'note'))).toEqual(rows.map(({note}) => note))
  expect((await alice.query(table, {max: ['id']})).rows).toMatchObject([{values: {note: 'n8'}}])
})

test('flags that a script repeats do not outweigh cells that show a move', async () => {
  const {owner} = await withWards()
  const moved = badInput('has moved to "2"')
  for (const [at, flags] of [{omit: ['1']}, {only: ['2', '3']}, {omit: ['1'], columns: ['2', '3']}].entries()) {
    const options = {table: `t${at}`, header: false, ...flags}
    const again = (text, more = {}) => owner.upload(csv(text), {...options, replace: true, dryRun: true, ...more})
    await owner.upload(csv('Ada,1,2\nBo,3,4\n'), options)
    await expect(again('5,Cy,6\n7,Di,8\n')).rejects.toMatchObject(moved)
    await again('Cy,NA,6\nDi,7,8\n')
    await again('Cy,x,6\nDi,y,8\n', {columns: ['2']})
  }
  const both = {table: 'both', header: false, omit: ['1']}
  await owner.upload(csv('Ada,flu,2\nBo,gout,4\n'), both)
  await expect(owner.append(csv('5,Cy,6\n'), both)).rejects.toMatchObject(moved)
  await owner.append(csv('Cy,flu,6\n'), both)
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
  await owner.grant(alice.card, {...on, where: ['w<=3 kg', 'price<=30']})
  await owner.erase('1', on)
  await owner.append(csv('id,w,price\n4,1 kg,25\n'), on)
  expect(rowsOf(await alice.query('parcels', {min: ['w', 'price']}))).toEqual([2, 4])
})
