import {expect, test} from 'vitest'
import {linesOf, read, refusal} from '../plaintext.js'

const header = 'name,price,weight\n'
const rows = 'Ann,10,2.5\nBob,20,3\nCy,5,1\n'
const clean = (header + rows)
  .trim()
  .split('\n')
  .map(line => line.split(','))

test.each([
  ['a title', `Stock\n\n${header}${rows}`, 'line 1 as a title'],
  ['a title that a spreadsheet saved', `Stock,,\n,,\n${header}${rows}`, 'line 1 as a title'],
  ['details of the export', `Exported,2024-01-31\nRows,3\n${header}${rows}`, 'lines 1 to 2 as a title'],
  ['comments', `# one, two, three, four\n${header}${rows}`, 'line 1 as a title'],
  ['names of groups', `,Measures,Measures\n${header}${rows}`, 'line 1 as a title'],
  ['a row of units', `${header},$,kg\n${rows}`, 'line 2 as units'],
  ['a footnote', `${header}${rows}\nSource: stock list,,\n`, 'line 6 as a footnote'],
  ['a row of totals', `${header}${rows}Total,35,6.5\n`, 'line 5 as the totals'],
])('%s is skipped, with a notice', async (_, csv, notice) => {
  for (const options of [{}, {columns: ['price']}]) {
    const table = await read(csv, options)
    expect(linesOf(table)).toEqual(clean)
    expect(table.notices.join()).toContain(`Skipped ${notice}`)
  }
})

test('blank rows and columns do not count', async () => {
  const csv = '\n,name,,price,weight,\n,Ann,,10,2.5,\n  \n,,,,,\n,Bob,,20,3,\n,Cy,,5,1,\n,,,,,\n'
  expect(linesOf(await read(csv))).toEqual(clean)
})

test('a row called Total that outweighs the others, and is not their sum, is refused unless it is kept', async () => {
  const csv = `${header}${rows}Total,41,7.25\n`
  await expect(read(csv)).rejects.toSatisfy(refusal('"Total" on line 5', '--keep Total'))
  expect((await read(csv, {keep: ['Total']})).rows).toBe(4)
})

test('to omit a name omits every column that has it', async () => {
  const csv = 'id,name,age,name\n1,Ann,40,Ann\n2,Bob,50,Bob\n'
  expect((await read(csv, {omit: ['name']})).names).toEqual(['id', 'age'])
  expect((await read(csv, {omit: ['name_2']})).names).toEqual(['id', 'name', 'age'])
})

test('a row called Total that is no sum stays', async () => {
  const table = await read(`${header}${rows}Total,7,7\n`)
  expect(table.rows).toBe(4)
  expect(table.notices.join()).toContain('line 5, may be a summary')
})

test.each([
  ['rows alone', rows, {}, ['1', '2', '3'], 3],
  ['rows alone under a title', `Stock\n${rows}`, {}, ['1', '2', '3'], 3],
  ['a first row with missing cells', `Di,?,NA\n${rows}`, {}, ['1', '2', '3'], 4],
  ['a sparse first row', `Di,7,\n${rows}`, {}, ['1', '2', '3'], 4],
  ['one row', '1,2', {}, ['1', '2'], 1],
  ['rows of text, when told', 'a,b\nc,d', {header: false}, ['1', '2'], 2],
  ['rows of text', 'a,b\nc,d', {}, ['a', 'b'], 1],
  ['years for names', `name,2019,2020\n${rows}`, {}, ['name', '2019', '2020'], 3],
  ['dates for names', `name,1/22/20,1/23/20\n${rows}`, {}, ['name', '1/22/20', '1/23/20'], 3],
  ['years for cells', 'Ann,1950,2001\nBob,1960,2010\nCy,1970,2020', {}, ['1', '2', '3'], 3],
  ["pandas' numbered columns", ',0,1\n0,0.5,0.25\n1,0.75,0.5', {}, ['1_2', '0', '1'], 2],
  ['numbers for names, when told', `name,50,100\n${rows}`, {header: true}, ['name', '50', '100'], 3],
  ['numbers for names, when queried', `name,50,100\n${rows}`, {columns: ['50']}, ['name', '50', '100'], 3],
  ['an unnamed column', `,price,weight\n${rows}`, {}, ['1', 'price', 'weight'], 3],
  ['repeated names', `a,a,a_2\n${rows}`, {}, ['a', 'a_3', 'a_2'], 3],
  ['a name on two lines', `name ,"unit\r\nprice",weight\n${rows}`, {}, ['name', 'unit price', 'weight'], 3],
])('a file with %s is named and counted rightly', async (_, csv, options, names, count) => {
  expect(await read(csv, options)).toMatchObject({names, rows: count})
})

test.each([
  [`${header}Ann,1,200,3\n${rows}`, 'Line 2 has 4 cells'],
  [`${header}${rows}Di,7`, 'Line 5 has 2 cells'],
  [`${header}Di\n${rows}`, 'Line 2 has 1 cell'],
  [' \n\n', 'empty'],
])('%j is refused', (csv, cause) => expect(read(csv)).rejects.toSatisfy(refusal(cause)))
