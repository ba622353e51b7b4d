import {expect, test} from 'vitest'
import {figuresInWords, withFigures} from '../../src/table/describe.js'
import {schemaOf} from '../../src/table/encode.js'
import {checkSameNotation, retypeTable, tableOf} from '../../src/table/retype.js'
import {schemaShape} from '../../src/table/schema.js'
import {queryDistance} from '../../src/table/values/query-value.js'
import {read, refusal} from './plaintext.js'

const place = row => `row ${row + 1}`
const fileOf = cells => `n\tx\n${cells.map((cell, row) => `${row}\t${cell}\n`).join('')}`

async function grown(cells, added, options = {}) {
  const all = [...cells, ...added]
  const table = await read(fileOf(cells), options)
  return retypeTable(schemaOf(table), [all.map((_, row) => String(row)), all], options, place).columns[1]
}

test('the same cells give the same schema', async () => {
  const csv = 'a;b;c;d;e;f;g;h\n1,5;13.01.75;low;007;1k;22:31;true;\n1.200;01.02.76;high;7;2M;23:00;false;'
  const options = {order: {c: ['low', 'high']}, timeFields: 'ms', keep: ['NA']}
  const table = withFigures(await read(csv, options))
  const schema = schemaShape.parse(schemaOf(table))
  expect(schemaOf(tableOf(schema, table.cells, place))).toEqual(schema)
  expect(schemaOf(retypeTable(schema, table.cells, {}, place))).toEqual(schema)
})

test.each([
  [['1', '2'], ['-300.5'], {signed: true, scale: 1, width: 16}],
  [['1,5'], ['2.000'], {decimal: ',', grouped: true}],
  [['13/01/2020'], ['01/02/2020'], {order: 'dmy'}],
  [['a'], ['1', '2', '3'], {type: 'text'}],
  [[''], ['2020-01-01'], {type: 'date'}],
  [['5 kg'], ['300 g'], {measure: 'mass'}],
])('%j grows by %j', async (cells, added, column) => expect(await grown(cells, added)).toMatchObject(column))

test.each([
  [['1', '2'], ['two'], {}],
  [['1'], ['a', 'b', 'c'], {}],
  [['1'], ['2020-01-01', '2020-01-02'], {}],
  [['true'], ['maybe'], {}],
  [['2020-01-01'], ['01/02/2020'], {}],
  [['low'], ['high'], {order: {x: ['low']}}],
])('%j does not grow by %j', (cells, added, options) =>
  expect(grown(cells, added, options)).rejects.toSatisfy(refusal('"x"', 'row')),
)

test('new rows in another notation are refused', async () => {
  const schema = schemaOf(await read(fileOf(['1,5'])))
  const [other, whole] = [await read(fileOf(['1.250'])), await read(fileOf(['7']))]
  expect(() => checkSameNotation(schema, other)).toThrow('"1.250" on line 2')
  expect(() => checkSameNotation(schema, whole)).not.toThrow()
})

test.each([
  [['2.5', 'NA', '-1.5', '0.5'], {range: ['-1.5', '2.5'], sd: 20}, '"-1.5" to "2.5", sd 2'],
  [['2020-01-03', '2020-01-01', '2020-01-05'], {range: ['2020-01-01', '2020-01-05'], sd: 2}, 'sd 2 days'],
  [['1e-300', '0.5'], {range: ['1e-300', '0.5']}, '"1e-300" to "0.5"'],
  [['b', 'a', ' b', 'NA'], {categories: ['a', 'b']}, '"a", "b"'],
  [['Ada', 'Alan'], {}, ''],
  [Array.from({length: 80}, (_, row) => `ward ${row % 40}`), {}, ''],
])('the figures of case %# are its range and spread, or its few categories', async (cells, figures, words) => {
  const table = await read(fileOf(cells))
  expect(table.columns[1]).not.toHaveProperty('figures')
  const column = withFigures(table).columns[1]
  expect(column.figures).toEqual(figures)
  expect(figuresInWords(column)).toContain(words)
})

test('sd is a distance only where the table was described', async () => {
  const table = await read(fileOf(['1.5', '2', '2.5']))
  expect(queryDistance(withFigures(table).columns[1], 'sd')).toEqual({numerator: 5n, denominator: 1n})
  expect(() => queryDistance(table.columns[1], 'sd')).toThrow('`describe`')
})
