/**
 * A seeded fuzzer for the parsers of tables. It mutates small valid inputs, and the only failure that it accepts is a
 * refusal of bad input. A table that is read must also encode, and mean the same to a client as to its owner.
 */

import assert from 'node:assert/strict'
import {gzipSync} from 'node:zlib'
import fc from 'fast-check'
import {parquetWriteBuffer} from 'hyparquet-writer'
import {InputError} from '../../../src/base/errors.js'
import {withFigures} from '../../../src/table/describe.js'
import {encodeTable} from '../../../src/table/encode.js'
import {readTable} from '../../../src/table/read.js'
import {retypeTable} from '../../../src/table/retype.js'
import {decodeRow, storedValue} from '../../../src/table/row.js'
import {schemaShape} from '../../../src/table/schema.js'
import {lacksValue} from '../../../src/table/table.js'
import {queryDistance, queryPosition} from '../../../src/table/values/query-value.js'
import {integersOf, KEY} from '../plaintext.js'
import {number, partsOf, sheetData, text, zipOf} from '../formats/workbooks.js'

const COLUMNS = [
  '1|2.50|-3e-2|1,234.5|(7)|.|NA',
  '1.234,5 €|7,- €|€ -',
  '$1.2B|$350M|12',
  '362 kB|7.8 MB|4K|0',
  '5 days|1 day|3h',
  '1e-300|0.5|-2e280',
  '<0.01|3|>90|ND',
  "007|7|'8",
  '12%|0.5%',
  '03/04/66|13/04/2020|4-Jul-14|2014-07',
  '2014-07-04T09:30:00.5+02:00|03FEB2024:08:15:00 EST|Wed Jul  7 06:30:00 UTC 2021',
  '22:31|6:30 pm|1:23.45|125:03:10',
  '1-04:18:35|-1 days +23:00:00|PT1H2.5S|1h30m',
  'true|FALSE|t|low',
].map(cells => cells.split('|'))

const DELIMITED = [
  'Stock\n\nname,price,weight\n,$,kg\nAnn,10,2.5\n"B, ""b""",20,3\nCy,5,1\nTotal,35,6.5\n\nSource: list\n',
  '# made today\n# x y z\n1.5 30 a\n2.5 20 b\n# end\n',
  'sep=;\na;b\n1,5;31.01.20\na;b\n2;01.02.20\n',
  '"a"\t"b"\n"1"\t"open\t4\n"2"\t\\N\t5\n',
  'Price,Close,Close\nTicker,A,B\nDate,,\n2024-05-01,4,5\n2024-05-02,6,7\n',
  'id  town      n\n--  --------  --\n1   New York  5\n2   Ely       6\n(2 rows)\n',
  'a,b\nx\\, y,1\n"q\\"r",2\nSubtotal,3\nz,4\nw,9\nAll,16\nMean,4\n',
]

const JSONS = [
  '[{"a":1.50,"b":{"c":"x","d":[1,{}]}},{"a":null}]',
  '{"a":1}\n// c\n{"a":NaN,"b":"\\u00e9"}\n',
  '{"columns":[1,["a","b"],"c"],"index":[[0],[1]],"data":[[1,2,"x"],[3,4,"y"]]}',
  '{"ok":true,"r":[{"fields":[{"name":"a"},{"label":"b"}],"rows":[[1,2],[3]]}]}',
  '{"cols":[{"id":"a"}],"rows":[{"c":[{"v":1}]},{"c":[null]}]}',
  '{"k1":{"a":1,"b":"x"},"k2":{"a":2,"b":"y"}}',
  '{"a":{"0":1,"1":2},"b":{"0":"x"}}',
  '{"a":[1,2],"b":["x",null]}',
]

const WORKBOOK = partsOf(
  {
    S:
      '<cols><col min="2" max="3" hidden="1"/></cols>' +
      sheetData([
        ['a', 'b', 'c', 'd'].map(text),
        [number(41824.5, 22), number(0.07, 10), number(-1.5, '[h]:mm:ss'), '<c r="D2" t="s"><v>0</v></c>'],
        [number(1, 14), number(0.9), '<c><f>SUM(A1)</f><v>0</v></c>', '<c t="b"><v>1</v></c>'],
      ]).replace('<row>', '<row r="1">') +
      '<mergeCells><mergeCell ref="C2:D3"/></mergeCells>',
  },
  {calculation: ''},
)

const unit = fc.constantFrom('MILLIS', 'MICROS', 'NANOS')
const int64 = fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)
const scale = fc.nat(38).map(places => ({converted_type: 'DECIMAL', precision: 38, scale: places}))
const logical = (type: string) =>
  fc.record({type: fc.constant(type), unit, isAdjustedToUTC: fc.boolean()}).map(logical_type => ({logical_type}))

/** The pages of Parquet are the library's to parse, so these files are sound and their values arbitrary. */
const PARQUET_COLUMNS: [string, fc.Arbitrary<object>, fc.Arbitrary<unknown>][] = [
  ['INT64', fc.oneof(fc.constant({}), scale, logical('TIMESTAMP'), logical('TIME')), int64],
  ['INT32', fc.constantFrom({}, {converted_type: 'DATE'}, {converted_type: 'TIME_MILLIS'}), fc.integer()],
  ['BYTE_ARRAY', scale, fc.bigInt()],
  ['BYTE_ARRAY', fc.constant({}), fc.uint8Array()],
  ['FLOAT', fc.constant({}), fc.float()],
  ['DOUBLE', fc.constant({}), fc.double()],
]

const parquet = fc.constantFrom(...PARQUET_COLUMNS).chain(([type, meaning, value]) =>
  fc.tuple(meaning, fc.array(fc.option(value), {maxLength: 4}), fc.nat(2000)).map(([element, data, length]) => {
    const schema = [
      {name: 'root', num_children: 1},
      {name: 'x', type, repetition_type: 'OPTIONAL', ...element},
    ]
    return Buffer.from(parquetWriteBuffer({columnData: [{name: 'x', data}], schema})).subarray(0, length)
  }),
)

const FRAGMENTS = [
  ...'\n\r\t ,;|"\\#\'{}[]:<>/&=-+.0e%\0\xff\ufeff',
  ...[
    '',
    'null',
    '{}',
    '[]',
    '""',
    '1e999',
    '1e-9999',
    '9'.repeat(20),
    '4294967296',
    '1048577',
    'XFD',
    'Total',
    '__proto__',
  ],
  ...COLUMNS.flat(),
]

const OPTIONS = fc.record(
  {
    header: fc.boolean(),
    columns: fc.constantFrom([], ['a'], ['1'], ['x']),
    decimal: fc.constantFrom('.', ','),
    dateOrder: fc.constantFrom('dmy', 'mdy'),
    century: fc.constantFrom(1000, 1930, 9900),
    timeFields: fc.constantFrom('hm', 'ms'),
    censored: fc.constantFrom('limit', 'missing'),
    records: fc.constantFrom('rows', 'columns'),
    missing: fc.constantFrom(['-'], ['7']),
    keep: fc.constantFrom(['NA'], [''], ['.']),
  },
  {requiredKeys: []},
)
const options = fc.oneof(fc.constant({}), OPTIONS)

/** Each edit replaces a short span by a fragment, by a copy of another span, or by many of itself. */
function mutated(seeds: fc.Arbitrary<string>, mostEdits = 4) {
  const place = fc.noBias(fc.nat(2 ** 20))
  const edit = fc.tuple(place, fc.nat(6), fc.noBias(fc.nat(19)), fc.noBias(fc.constantFrom(...FRAGMENTS)), place)
  return fc.tuple(fc.noBias(seeds), fc.array(edit, {maxLength: mostEdits})).map(([seed, edits]) =>
    edits.reduce((input, [where, span, kind, fragment, other]) => {
      const [at, from] = [where % (input.length + 1), other % (input.length + 1)]
      const repeated = () => input.slice(at, at + span).repeat(other % 50 === 0 ? 5000 : 30)
      const inserted = kind === 19 ? repeated() : kind > 14 ? input.slice(from, from + (where % 40)) : fragment
      return input.slice(0, at) + inserted + input.slice(at + span)
    }, seed),
  )
}

const byteEdits = fc.array(fc.tuple(fc.noBias(fc.nat(2 ** 20)), fc.noBias(fc.nat(255))), {maxLength: 3})
const flipped = (seeds: fc.Arbitrary<Uint8Array>) =>
  fc.tuple(seeds, byteEdits).map(([seed, edits]) => {
    const bytes = Buffer.from(seed)
    for (const [at, byte] of edits) bytes[at % bytes.length] = byte
    return bytes
  })

const files = (contents: fc.Arbitrary<string | Uint8Array>, more = fc.constant({})) =>
  fc.tuple(contents, options, more).map(([content, some, others]) => ({
    source: {bytes: Buffer.from(content)},
    options: {...some, ...others},
    query: '1',
  }))

const encodings = fc.record(
  {encoding: fc.constantFrom('shift_jis', 'utf-8', 'utf-16le', 'utf-32', 'cp1251', 'utf-7', 'x')},
  {requiredKeys: []},
)

export const PARSERS = {
  values: fc.noBias(fc.constantFrom(...COLUMNS)).chain(column => {
    const cell = (edits: number) => mutated(fc.constantFrom(...column), edits)
    const cells = fc.array(fc.oneof(cell(0), cell(0), cell(1), cell(2)), {minLength: 1, maxLength: 4})
    return fc.record({source: cells.map(all => ({rows: all.map(x => ({x}))})), options, query: cell(2)})
  }),
  delimited: files(mutated(fc.constantFrom(...DELIMITED))),
  json: files(mutated(fc.constantFrom(...JSONS), 2)),
  workbook: files(
    fc.noBias(fc.constantFrom(...Object.keys(WORKBOOK), 'xl/S.xml', 'xl/S.xml', 'xl/S.xml')).chain(path => {
      // Most edits would only break the XML, so half of the inputs change one value in place.
      const values = [...WORKBOOK[path].matchAll(/(?<==")[^"]*|(?<=>)[^<]+/g)]
      const inPlace = fc
        .noBias(fc.constantFrom(...values))
        .chain(({0: value, index}) =>
          mutated(fc.constant(value), 2).map(
            other => WORKBOOK[path].slice(0, index) + other + WORKBOOK[path].slice(index + value.length),
          ),
        )
      return fc.oneof(inPlace, mutated(fc.constant(WORKBOOK[path]), 2)).map(xml => zipOf({...WORKBOOK, [path]: xml}))
    }),
  ),
  bytes: files(
    flipped(
      fc.constantFrom(
        ...DELIMITED.slice(0, 3).flatMap(csv => [
          Buffer.from(csv),
          Buffer.from(`\ufeff${csv}`, 'utf16le'),
          gzipSync(csv),
        ]),
        zipOf(WORKBOOK),
      ),
    ),
    encodings,
  ),
  parquet: files(parquet),
}

async function unlessRefused(step: () => unknown): Promise<boolean> {
  try {
    await step()
    return true
  } catch (error) {
    if (error instanceof InputError) return false
    throw error
  }
}

/** Whether the input was read. Throws on any fault. */
export function survives({source, options, query}): Promise<boolean> {
  return unlessRefused(async () => {
    const table = withFigures(await readTable(source, options))
    const {schema: made, encoded} = encodeTable(table, KEY)
    const schema = schemaShape.parse(JSON.parse(JSON.stringify(made)))
    for (const [at, column] of schema.columns.slice(0, 8).entries()) {
      const position = schema.names.indexOf(column.name)
      for (const [row, integer] of integersOf(encoded.columns[at]).slice(0, 8).entries()) {
        const cells = decodeRow(schema, encoded.text.subarray(encoded.textOffsets[row]))
        assert.equal(storedValue(schema, KEY, at, cells), integer)
        assert.equal(lacksValue(column, table.missing, cells[position]), integer === undefined)
        assert.ok((integer ?? 0n) < 2n ** BigInt(column.width))
      }
      if (!('scale' in column)) continue
      await unlessRefused(() => queryPosition(column, query))
      await unlessRefused(() => queryDistance(column, query))
    }
    await unlessRefused(() => retypeTable(schema, table.cells, options, table.place))
  })
}
