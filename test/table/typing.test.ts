import {expect, test} from 'vitest'
import {read, refusal, stored} from './plaintext.js'

const typesOf = ({columns}) => Object.fromEntries(columns.map(({name, type}) => [name, type]))

test.each([
  ['another cell', 'x\n"1,234"\n"1,5"', {}, [1234n, 1500n]],
  ['a cell with two groups', 'n;x\n0;1,234\n0;1,234,567', {}, [1234n, 1234567n]],
  ['another column', 'n,x\n0.5,"1,200"\n1.5,7', {}, [1200n, 7n]],
  ['another column, with semicolons', 'n;x\n0,5;1.200\n1,5;7', {}, [1200n, 7n]],
  ['the flag', 'x\n"1,200"\n7', {decimal: ','}, [12n, 70n]],
  ['the commas between cells', 'n,x\n1,1.200\n2,7', {}, [12n, 70n]],
  ['another date', 'x\n01/02/1970\n01/13/1970', {}, [1n, 12n]],
  ['another column of dates', 'n,x\n13/01/1970,01/02/1970', {}, [31n]],
  ['the flag for dates', 'x\n01/02/1970', {dateOrder: 'mdy'}, [1n]],
])('two readings are settled by %s', async (_, csv, options, integers) => {
  expect(await stored(csv, options)).toEqual(integers)
})

test.each([
  ['n,x\n1,7\n2,"1,234"', '--decimal'],
  ['n;x\n1;7\n2;1.234', '--decimal'],
  ['n,x\n1,"3,2"\n2,2.620\n3,2.875', '--decimal'],
  ['n,x\n"1,2",7\n"3,4",2.620', '--decimal'],
  ['n,x\n1,01/01/2020\n2,03/04/2020', '--date-order'],
])('%j is refused as ambiguous, unless the column is not queried', async (csv, flag) => {
  await expect(read(csv)).rejects.toSatisfy(refusal('"x"', 'line 3', flag))
  expect(typesOf(await read(csv, {columns: ['n']}))).toEqual({n: 'number'})
})

test.each([
  ['1\n12o\n3', '"12o"'],
  ['1.5\n"2,5"\n3.5', '"2,5"'],
  ['2020-01-31\n2020-02-30\n2020-03-01', '"2020-02-30"'],
  ['13/01/2020\n01/14/2020\n15/01/2020', '"01/14/2020"'],
])('the stray in %j is named', async (cells, word) => {
  await expect(read(`x\n${cells}`)).rejects.toSatisfy(refusal('"x"', 'line 3', word))
})

test('a stray far down a long column is found', async () => {
  await expect(read(`x\n${'1\n'.repeat(5001)}one\n1`)).rejects.toSatisfy(refusal('line 5003', '"one"'))
})

test('a stray can be declared missing, or its column text', async () => {
  expect(await stored('x\n4\nrotary\n6', {missing: ['rotary']})).toEqual([4n, undefined, 6n])
  expect(typesOf(await read('x\n4\nrotary\n6', {text: ['x']}))).toEqual({x: 'text'})
})

test.each([
  ['$5', '€5'],
  ['12%', '0.5'],
  ['8 GB', '1 kg'],
  ['59:30', '1:02:10'],
  ['2020-01-01T10:00Z', '2020-01-01T11:00'],
])('%j and %j are not compared, and the user is told', async (a, b) => {
  const table = await read(`x\n${a}\n${b}`)
  expect(typesOf(table)).toEqual({x: 'text'})
  expect(table.notices.at(-1)).toContain(`"${a}" on line 2 and "${b}" on line 3`)
})

test('a column too wide to query is refused if it is named, and else left out with a notice', async () => {
  const csv = `n,p\n1,0.5\n2,${'7'.repeat(80)}`
  await expect(read(csv, {columns: ['p']})).rejects.toSatisfy(refusal('"p"', 'too wide'))
  const table = await read(csv)
  expect([table.names, typesOf(table)]).toEqual([['n', 'p'], {n: 'number'}])
  expect(table.notices.at(-1)).toContain('"p" is too wide')
})

test('the notices say how each column was read', async () => {
  const {notices} = await read('a;b;c\n1.200,5 €;31/01/20;x\nNA;01/02/20;y')
  expect(notices).toEqual([
    'Read 2 rows and 3 columns from CSV with semicolons in UTF-8.',
    'Columns to query: "a" (numbers, in €, decimal comma, points between thousands, 1 missing), "b" (dates, day first), "c" (text).',
    'Column "b" has years of two digits, read as 1969 to 2068.',
  ])
})
