import {gzipSync} from 'node:zlib'
import {expect, onTestFinished, test, vi} from 'vitest'
import {LIMITS} from '../../../src/table/limits.js'
import {linesOf, read, refusal} from '../plaintext.js'

test.each([
  ['a quote that opens no cell', 'n\tt\tx\n1\t"Open\t5\n2\tb\t6\n', ['"Open', 'b']],
  ['two quotes that seem to enclose a row', 'n\tt\tx\n1\t"Open\t5\n2\t12"\t6\n', ['"Open', '12"']],
  ['a quoted cell beside a bare quote', 'n\tt\tx\n1\t"Open\t5\n2\t"b"\t6\n', ['"Open', 'b']],
  ['a quoted cell of two lines', 'n\tt\tx\n1\t"a\nb"\t5\n2\tc\t6\n', ['a\nb', 'c']],
  ['escaped quotes', 'n,t,x\n1,"a \\"b\\", c",5\n2,"d\\\\",6\n', ['a "b", c', 'd\\']],
  ['a path that ends in a backslash', 'n,t,x\n1,"C:\\a\\",5\n2,D:\\,6\n', ['C:\\a\\', 'D:\\']],
  ['escaped delimiters', 'n,t,x\n1,a\\, b,5\n2,c\\\nd,6\n', ['a, b', 'c\nd']],
  ['bare paths', 'n,t,x\n1,C:\\,5\n2,D:\\n,6\n', ['C:\\', 'D:\\n']],
  ['cells lined up under dashes', 'n  t         x\n-- --------  -\n1  New York  5\n2            6\n', ['New York', '']],
])('a file with %s keeps its cells', async (_, content, cells) => {
  expect((await read(content)).cells).toEqual([['1', '2'], cells, ['5', '6']])
})

test('lines keep their numbers across the pieces of a large file', async () => {
  const content = `n,t\r\n${`1,${'é'.repeat(999)}\r\n`.repeat(1200)}x,y\r\n`
  await expect(read(content)).rejects.toSatisfy(refusal('"x" on line 1202'))
})

const towns = town => `town,n\n${town},1\nYork,2\n`
test.each([
  ['shift_jis', '札幌', '8e449679'],
  ['shift_jis', 'サカイ', '8354834a8343'],
  ['gb18030', '男', 'c4d0'],
  ['big5', '台北', 'a578a55f'],
  ['euc-kr', '부산', 'bacebbea'],
  ['windows-1251', 'Тула', 'd2f3ebe0'],
  ['koi8-r', 'Тула', 'f4d5ccc1'],
  ['windows-1253', 'Βόλος', 'c2fcebeff2'],
  ['windows-1250', 'Plzeň', '506c7a65f2'],
  ['windows-1254', 'Muş', '4d75fe'],
  ['windows-1252', 'Zoë €', '5a6feb2080'],
  ['macintosh', 'Orléans', '4f726c8e616e73'],
])('a file in %s with %j is refused until its encoding is named', async (encoding, town, hex) => {
  const bytes = Buffer.from(towns(Buffer.from(hex, 'hex').toString('latin1')), 'latin1')
  await expect(read(bytes)).rejects.toSatisfy(refusal('--encoding windows-1252', 'line 2'))
  expect((await read(bytes, {encoding})).cells[0][0]).toBe(town)
})

test('UTF-16 without a mark must be named, and a mark overrules a name', async () => {
  const bytes = Buffer.from(towns('Ely'), 'utf16le')
  await expect(read(bytes)).rejects.toSatisfy(refusal('--encoding utf-16le'))
  expect((await read(bytes, {encoding: 'utf-16le'})).cells[0][0]).toBe('Ely')
  expect((await read(`\ufeff${towns('Åre')}`, {encoding: 'windows-1252'})).cells[0][0]).toBe('Åre')
})

test('an encoding that is unknown, or that the file belies, is refused', async () => {
  await expect(read(towns('a'), {encoding: 'klingon'})).rejects.toSatisfy(refusal('"klingon"'))
  const bytes = Buffer.from(towns('\xe9'), 'latin1')
  await expect(read(bytes, {encoding: 'utf-8'})).rejects.toSatisfy(refusal('line 2'))
})

test.each([
  ['t.csv.gz', towns('Ely')],
  ['t.jsonl.gz', '{"town":"Ely","n":1}\n{"town":"York","n":2}'],
  ['', Buffer.from(`\ufeff${towns('Ely')}`, 'utf16le')],
])('gzip around %j is unpacked', async (name, content) => {
  expect(linesOf(await read(gzipSync(content), {}, name))).toEqual(linesOf(await read(towns('Ely'))))
})

test('gzip that is cut short, or unpacks past the limit, is refused', async () => {
  await expect(read(gzipSync(towns('Ely')).subarray(0, 20))).rejects.toSatisfy(refusal('cut short'))
  const limit = vi.spyOn(LIMITS, 'fileBytes', 'get').mockReturnValue(2e6)
  onTestFinished(() => limit.mockRestore())
  await expect(read(gzipSync(Buffer.alloc(2e6 + 1)))).rejects.toSatisfy(refusal('more than 2 MB'))
})

const wide = (columns, letters) => Array.from({length: columns}, (_, at) => `${'n'.repeat(letters)}${at}`)
test.each([
  ['10,000 characters in one name', `${wide(1, 10_000)},b\n1,2`],
  ['250,000 bytes in all names', `${wide(300, 1000)}\n${wide(300, 0)}`],
  ['limit of 10,000 characters', `{"${'k'.repeat(20_000)}":{"a":1}}`],
  ['250,000 bytes in all names', `[{"${'k'.repeat(9000)}":{${wide(4000, 0).map(key => `"${key}":1`)}}}]`],
])('names past the limit of %s are refused', (limit, content) =>
  expect(read(content)).rejects.toSatisfy(refusal(limit)),
)

test('one long cell that pads every row gets a warning, unless it is omitted', async () => {
  const content = `n,note\n${'1,a\n'.repeat(1000)}2,${'x'.repeat(50_000)}\n`
  expect((await read(content, {columns: []})).notices.at(-1)).toMatch(/"note".*line 1002.*50 MB.*`omit: "note"`/)
  expect((await read(content, {omit: ['note']})).notices.join()).not.toContain('padded')
})
