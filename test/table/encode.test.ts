import fc from 'fast-check'
import {expect, onTestFinished, test, vi} from 'vitest'
import {encodeTable} from '../../src/table/encode.js'
import {readTable} from '../../src/table/read.js'
import {decodeRow, storedValue} from '../../src/table/row.js'
import {schemaShape} from '../../src/table/schema.js'
import * as texts from '../../src/table/values/text.js'
import {columns, csvOf} from './exact.js'
import {integersOf, KEY, read, refusal, stored} from './plaintext.js'

const encode = async (content, options = {}) => encodeTable(await read(content, options), KEY)
const rowOf = ({text, textOffsets}, row) => text.subarray(textOffsets[row], textOffsets[row + 1])

test('every value is stored exactly, in offset binary of the least scale and width', () =>
  fc.assert(
    fc.asyncProperty(columns, async column => {
      const {schema, encoded} = await encode(csvOf(column))
      const scale = [...Array(13).keys()].find(s => column.every(({exact}) => exact % 10n ** BigInt(12 - s) === 0n))
      const signed = column.some(({exact}) => exact < 0n)
      const at = width =>
        column.map(({exact}) => exact / 10n ** BigInt(12 - scale) + (signed ? 2n ** BigInt(width - 1) : 0n))
      let width = 4
      while (at(width).some(p => p < 0n || p >= 2n ** BigInt(width))) width += 4
      expect(schema.columns[0]).toMatchObject({scale, signed, width})
      expect(integersOf(encoded.columns[0])).toEqual(at(width))
    }),
  ))

test.each([
  ['0\n65535', 16],
  ['65536', 20],
  ['63.0\n255.000', 8],
  ['-128\n127', 8],
  ['-128\n128', 12],
  ['-0\n15', 4],
  ['60000\n60001', 16],
  ['2014-07-04', 16],
  [String(2n ** 256n - 1n), 256],
])('the values %j take %i bits', async (cells, width) => {
  expect((await encode(`x\n${cells}`)).encoded.columns[0].width).toBe(width)
})

test('dates count days, or seconds once one has a time, and are signed before 1970', async () => {
  expect(await stored('d\n1970-01-02\n1970-01-11T00:00')).toEqual([1n, 10n])
  expect(await stored('d\n1970-01-02\n1970-01-01 00:00:01.5')).toEqual([864_000n, 15n])
  expect(await stored('d\n1969-12-31\n1970-01-02')).toEqual([7n, 9n])
})

test('texts that differ only in outer spaces or in how accents are composed share a code, which depends on the key', async () => {
  const [composed, decomposed, other, missing] = await stored('n,t\n1,café\n2," cafe\u0301 "\n3,Café\n4,NA')
  expect(decomposed).toBe(composed)
  expect(other).not.toBe(composed)
  expect(missing).toBeUndefined()
  expect(texts.textCode(new Uint8Array(32), 'café')).not.toBe(composed)
})

test('two texts with one code stop the upload', async () => {
  const code = vi.spyOn(texts, 'storedText').mockReturnValueOnce(5n).mockReturnValueOnce(5n)
  onTestFinished(() => code.mockRestore())
  await expect(encode('n,t\n1,a\n2,b')).rejects.toSatisfy(refusal('"t"', 'same code'))
})

test('a padded row decodes to its cells, whatever they hold', () => {
  const cell = fc.string({
    unit: fc.oneof(fc.constantFrom('\0', 'ÿ', '\n', ' '), fc.string({unit: 'binary', maxLength: 1})),
  })
  return fc.assert(
    fc.asyncProperty(fc.array(fc.tuple(cell, cell), {minLength: 1}), async rows => {
      const table = await readTable({rows: rows.map(([a, b]) => ({a, b}))}, {columns: []})
      const {schema, encoded} = encodeTable(table, KEY)
      const padded = row => Buffer.concat([rowOf(encoded, row), new Uint8Array(row % 3)])
      expect(rows.map((_, row) => decodeRow(schema, padded(row)))).toEqual(rows)
    }),
  )
})

test("a client recomputes each stored integer from the row's text and the schema as JSON", async () => {
  const csv = 'n;d;t;w;e\n-1,5 €;31.01.2020;18:00;a;\n-200,0;;;?;\n1.200,25 €;01.02.2020;19:30;b;'
  const {schema, encoded} = await encode(csv, {missing: ['-200']})
  const received = schemaShape.parse(JSON.parse(JSON.stringify(schema)))
  expect(received).toEqual(schema)
  expect(schema.columns.map(({type}) => type)).toEqual(['number', 'date', 'time', 'text', 'empty'])
  encoded.columns.forEach((column, at) => {
    const again = [0, 1, 2].map(row => storedValue(received, KEY, at, decodeRow(received, rowOf(encoded, row))))
    expect(again).toEqual(integersOf(column))
    expect(again[1]).toBeUndefined()
  })
})

test('an omitted column leaves no trace', async () => {
  expect(await encode('Patient,age\nAda Byron,36\nAlan Turing,41', {omit: ['patient']})).toEqual(
    await encode('age\n36\n41'),
  )
})

test('a table that padding would take past 1 GiB is refused with its longest line', async () => {
  const csv = `n,t\n${'1,a\n'.repeat(1100)}2,${'x'.repeat(1_000_000)}\n`
  await expect(encode(csv)).rejects.toSatisfy(refusal('line 1102', '1 GiB'))
})

test('a row of more than 2,000,000 bytes is refused with its line, unless the long column is omitted', async () => {
  const csv = `n,t\n1,a\n2,${'é'.repeat(1_000_000)}\n`
  await expect(encode(csv)).rejects.toSatisfy(refusal('line 3', '2,000,000 bytes'))
  expect((await encode(csv, {omit: ['t']})).encoded.rows).toBe(2)
})

test('broken characters are not mistaken for a collision', async () => {
  expect(new Set(await stored('[{"t":"\\ud800"},{"t":"\\ud801"}]')).size).toBe(1)
})

test('a schema is written as version 3, and earlier ones open as they are', async () => {
  const {schema} = await encode('x\n1.5')
  const column = {name: 'x', type: 'number', width: 4, signed: false, scale: 1, decimal: '.', grouped: false}
  expect(schema).toEqual({version: 3, names: ['x'], columns: [{...column, incomplete: false}], missing: []})
  for (const version of [1, 2]) {
    const earlier = {...schema, version, columns: [column]}
    expect(schemaShape.parse(earlier)).toEqual(earlier)
  }
})
