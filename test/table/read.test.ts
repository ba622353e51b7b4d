import {mkdtempSync, rmSync, truncateSync, writeFileSync} from 'node:fs'
import {tmpdir} from 'node:os'
import {join} from 'node:path'
import {gzipSync} from 'node:zlib'
import {afterAll, expect, test} from 'vitest'
import {LIMITS} from '../../src/table/limits.js'
import {readTable} from '../../src/table/read.js'
import {linesOf, read, refusal} from './plaintext.js'

const folder = mkdtempSync(join(tmpdir(), 'skyline-table-'))
afterAll(() => rmSync(folder, {recursive: true}))

const csv = 'Name,Unit Price,ph,pH\nAnn,10,1,2\n'

test('columns are found in any letter case or spacing, and stay in the order of the file', async () => {
  const {columns} = await read(csv, {columns: ['pH', 'unit_price', 'NAME', 'name']})
  expect(columns.map(({name}) => name)).toEqual(['Name', 'Unit Price', 'pH'])
})

test.each([
  [{columns: ['unit prise']}, 'Did you mean "Unit Price"?'],
  [{columns: ['colour']}, 'no column "colour". The columns are "Name"'],
  [{columns: ['PH']}, 'any of the columns "ph", "pH"'],
  [{omit: ['Nmae']}, 'Did you mean "Name"?'],
  [{omit: ['name'], columns: ['Name']}, '"Name" is omitted'],
  [{omit: ['Name', 'Unit Price', 'ph', 'pH']}, 'Every column'],
  [{decimal: ';'}, '--decimal'],
  [{dateOrder: 'ymd'}, '--date-order'],
  [{delimiter: ';;'}, '--delimiter'],
  [{sheet: 'Data'}, '--sheet'],
])('the options %j are refused', (options, cause) => expect(read(csv, options)).rejects.toSatisfy(refusal(cause)))

test("a cell's escape sequence does not reach a message", async () => {
  await expect(read('x\n1\n\x1b[2Jboo\n3')).rejects.toSatisfy(refusal('"\\u001b[2Jboo"'))
})

test.each([
  ['compressed', gzipSync(gzipSync(csv))],
  ['.xls', Buffer.from('d0cf11e0a1b11ae1', 'hex')],
  ['HTML', '<!DOCTYPE html><table>'],
  ['not text', Uint8Array.from({length: 512}, (_, at) => (at * 37) % 251)],
])('a file that is %s is refused as such', (cause, bytes) => expect(read(bytes)).rejects.toSatisfy(refusal(cause)))

test('a path is read, or the reason is given', async () => {
  const path = join(folder, 'table.data')
  await expect(readTable({path})).rejects.toSatisfy(refusal(path, 'no such file'))
  await expect(readTable({path: folder})).rejects.toSatisfy(refusal('folder'))
  writeFileSync(path, csv)
  expect((await readTable({path})).rows).toBe(1)
  truncateSync(path, LIMITS.fileBytes + 1)
  await expect(readTable({path})).rejects.toSatisfy(refusal('500 MB'))
})

test.each([
  ['4,096 columns', `a\n${'1,'.repeat(LIMITS.columns)}1`],
  ['1,000,000 characters', `a,b\n1,${'x'.repeat(LIMITS.cellLength + 1)}`],
  ['30,000,000 cells', `${'{}\n'.repeat(8000)}{${Array.from({length: 4000}, (_, key) => `"${key}":1`)}}`],
])('more than %s are refused', (limit, content) => expect(read(content)).rejects.toSatisfy(refusal(limit, 'line')))

test("a program's rows keep their values", async () => {
  const rows = [
    {n: 0.1, big: 2n ** 70n, at: new Date(0), in: {ok: true}},
    {n: NaN, big: null, at: undefined},
  ]
  expect(linesOf(await readTable({rows}))).toEqual([
    ['n', 'big', 'at', 'in.ok'],
    ['0.1', '1180591620717411303424', '1970-01-01T00:00:00.000Z', 'true'],
    ['NaN', '', '', ''],
  ])
  await expect(readTable({rows: [{n: 1}, 5]})).rejects.toSatisfy(refusal('Row 2'))
})
