import {parquetMetadata} from 'hyparquet'
import {expect, test} from 'vitest'
import {parquetOf} from '../../src/show/output/parquet.js'
import {schemaOf} from '../../src/table/encode.js'
import {read} from './plaintext.js'

/** The type and the cells of the column `x`, once an answer of all these cells is written and read again. */
async function written(cells, options = {}) {
  const table = await read(`n\tx\n${cells.map(cell => `1\t${cell}\n`).join('')}`, options)
  const rows = cells.map((x, row) => ({row: row + 1, values: {n: '1', x}}))
  const bytes = await parquetOf({columns: table.names, rows}, schemaOf(table))
  const again = await read(bytes, {columns: []})
  expect([again.names, again.cells[0]]).toEqual([['row', 'n', 'x'], rows.map(({row}) => String(row))])
  const {type, converted_type, logical_type} = parquetMetadata(bytes.buffer).schema.at(-1)
  return [converted_type ?? logical_type?.type ?? type, ...again.cells[2]]
}

test.each([
  [
    ['1,200', 'NA', '-9,007,199,254,740,993'],
    ['INT64', '1200', '', '-9007199254740993'],
  ],
  [
    ['1,5 €', '0 €'],
    ['DOUBLE', '1.5', '0'],
  ],
  [
    ['1e-300', '0.5'],
    ['DOUBLE', '1e-300', '0.5'],
  ],
  [
    ['0.30000000000000001', '-1'],
    ['DECIMAL', '0.30000000000000001', '-1.00000000000000000'],
  ],
  [['7'.repeat(50)], ['UTF8', '7'.repeat(50)]],
  [
    ['31.12.1969', ''],
    ['DATE', '1969-12-31', ''],
  ],
  [['2024-03-04T10:00:00.5+01:00'], ['TIMESTAMP', '2024-03-04 09:00:00.5Z']],
  [['2024-03-04 10:00:00.000000001'], ['TIMESTAMP', '2024-03-04 10:00:00.000000001']],
  [['1:00:30'], ['INT64', '3630']],
  [
    ['TRUE', 'false'],
    ['BOOLEAN', 'true', 'false'],
  ],
  [
    ['=1+1', 'NA'],
    ['UTF8', '=1+1', ''],
  ],
  [[], ['UTF8']],
])('the cells %j are written as %j', async (cells, expected) => expect(await written(cells)).toEqual(expected))

test.each([
  [['12.50', '3.25'], 'DOUBLE'],
  [['7', 'NA'], 'INT64'],
  [['2024-03-04'], 'DATE'],
  [['007'], 'UTF8'],
  [['345.10', '401.9'], 'UTF8'],
  [['5 kg'], 'UTF8'],
  [['03/04/2020'], 'UTF8'],
])('the cells %j, which cannot be queried, are %s, so that nothing is lost', async (cells, type) => {
  expect((await written(cells, {columns: ['n']}))[0]).toBe(type)
})

test("each row of a joint table is read in its own part's notation", async () => {
  const [ours, theirs] = [schemaOf(await read('n;x\n1;1.200,5')), schemaOf(await read('n,x\n1,1.2'))]
  const rows = ['a', 'b'].map(owner => ({owner, row: 1, values: {n: '1', x: '1.200'}}))
  const bytes = await parquetOf({columns: ours.names, rows}, ours, {}, ({owner}) => (owner === 'a' ? ours : theirs))
  expect((await read(bytes)).cells).toEqual([
    ['a', 'b'],
    ['1', '1'],
    ['1', '1'],
    ['1200', '1.2'],
  ])
})
