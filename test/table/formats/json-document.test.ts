import {expect, test} from 'vitest'
import {LIMITS} from '../../../src/table/limits.js'
import {linesOf, read, refusal} from '../plaintext.js'

const data = [
  ['ash', 12],
  ['elm', 30],
]
const records = data.map(([tree, age]) => ({tree, age}))
const lines = [['tree', 'age'], ...data.map(cells => cells.map(String))]
const readJson = (value, options = {}) => read(JSON.stringify(value), options)

test.each([
  ['split', {columns: ['tree', 'age'], index: [0, 1], data}],
  ['split, with an index of pairs', {columns: ['tree', 'age'], index: data, data}],
  ['index', {...records}],
  ['table', {schema: {fields: [{name: 'tree'}, {name: 'age'}], primaryKey: ['tree']}, data: records}],
  ['descriptors', {fields: [{name: 'tree', type: 'text'}, {name: 'age'}], rows: data}],
  ['descriptors beside objects', {meta: [{name: 'tree'}, {name: 'age'}], data: records, rows: 2}],
  ['descriptors further down', {meta: {view: {columns: [{name: 'tree'}, {name: 'age'}]}}, data}],
  ['a wrapper whose members share a key', {meta: {n: 2}, page: {n: 2, items: records}}],
  ['names in a wrapper', {dataset: {column_names: ['tree', 'age'], data}}],
  ['a list of one table', {results: [{series: [{columns: ['tree', 'age'], values: data}]}]}],
  [
    'wrapped cells',
    {cols: [{id: '', label: 'tree'}, {label: 'age'}], rows: data.map(row => ({c: row.map(v => ({v}))}))},
  ],
])('the form %s is read', async (_, document) => expect(linesOf(await readJson(document))).toEqual(lines))

test('a name of any type keeps its place, so the right column is omitted', async () => {
  const document = {columns: [1999, null, ['a', 'b'], 'who', true], data: [[1, 2, 3, 'Ada', 5]]}
  expect(linesOf(await readJson(document, {omit: ['who']}))).toEqual([
    ['1999', '2', 'a b', 'true'],
    ['1', '2', '3', '5'],
  ])
})

test('a split table without rows has its columns', async () => {
  expect(await readJson({columns: ['tree', 'age'], index: [], data: []})).toMatchObject({names: lines[0], rows: 0})
})

test('a row with more cells than names is refused', () =>
  expect(readJson({columns: ['age'], data})).rejects.toSatisfy(refusal('2 cells for 1 name')))

const keyed = [
  ['id', 'tree', 'age'],
  ['t1', 'ash', '12'],
  ['t2', 'elm', '30'],
]
test.each([
  ['rows', {t1: records[0], t2: records[1]}],
  ['rows in a wrapper', {ok: true, trees: {t1: records[0], t2: records[1]}}],
  ['columns', {tree: {t1: 'ash', t2: 'elm'}, age: {t1: 12, t2: 30}}],
])('keys that are %s show it by the types of their cells', async (_, document) => {
  expect(linesOf(await readJson(document))).toEqual(keyed)
})

test('numbers alone take the flag or a typed name to tell rows from columns', async () => {
  const document = {a: {x: 1, y: 2}, b: {x: 3, y: 4}}
  await expect(readJson(document)).rejects.toSatisfy(refusal('--records'))
  const names = async options => (await readJson(document, options)).names.join()
  expect([await names({records: 'rows'}), await names({columns: ['x']})]).toEqual(['id,x,y', 'id,x,y'])
  expect([await names({records: 'columns'}), await names({columns: ['a']})]).toEqual(['id,a,b', 'id,a,b'])
  expect(await names({columns: ['a.x']})).toBe('a.x,a.y,b.x,b.y')
})

test('an object around one object is one record', async () => {
  expect((await readJson({size: {w: 1, h: 2}})).names).toEqual(['size.w', 'size.h'])
})

test('keyed records may hold lists, and an id of their own', async () => {
  const {names, rows} = await readJson({t1: {id: 'a', n: 1, tags: []}, t2: {id: 'b', n: 2, tags: [{}]}})
  expect([names, rows]).toEqual([['outer id', 'id', 'n', 'tags'], 2])
})

test('only the listed keys are kept, with all that is nested under them', async () => {
  const rows = [{age: 1, who: {name: 'Ada'}, size: {w: 2, h: 3}}]
  const table = await readJson(rows, {only: ['size', 'AGE'], omit: ['size.h']})
  expect(table.names).toEqual(['age', 'size.w'])
  expect(table.fileColumns.map(({name}) => name)).toEqual(['age', 'who.name', 'size.w', 'size.h'])
  await expect(readJson(rows, {only: ['age'], columns: ['size.w']})).rejects.toSatisfy(refusal('--only'))
  await expect(readJson(rows, {only: ['agee']})).rejects.toSatisfy(refusal('Did you mean "age"?'))
})

test('a list past the limit is refused before it fills the memory', () =>
  expect(read(`{"a":1,"b":[${'{},'.repeat(LIMITS.rows + 2)}`)).rejects.toSatisfy(refusal('5,000,000 items')))
