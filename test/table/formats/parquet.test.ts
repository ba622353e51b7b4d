import {brotliCompressSync, gzipSync} from 'node:zlib'
import * as arrow from 'apache-arrow'
import {parquetWriteBuffer} from 'hyparquet-writer'
import {expect, test} from 'vitest'
import {answer, linesOf, read, refusal} from '../plaintext.js'

const fileOf = (element, data, options = {}) =>
  parquetWriteBuffer({
    columnData: [{name: 'x', data}],
    schema: [
      {name: 'root', num_children: 1},
      {name: 'x', repetition_type: 'OPTIONAL', ...element},
    ],
    ...options,
  })
const decimal = (precision, scale) => ({converted_type: 'DECIMAL', precision, scale})
const stamp = (unit, isAdjustedToUTC) => ({type: 'INT64', logical_type: {type: 'TIMESTAMP', unit, isAdjustedToUTC}})

test.each([
  [{type: 'INT64'}, [2n ** 63n - 1n, -5n], ['9223372036854775807', '-5']],
  [{type: 'INT64', converted_type: 'UINT_64'}, [2n ** 64n - 1n], ['18446744073709551615']],
  [{type: 'INT32', ...decimal(9, 2)}, [-5n, 120n], ['-0.05', '1.20']],
  [{type: 'INT64', ...decimal(18, 3)}, [999_999_999_999_999_999n], ['999999999999999.999']],
  [
    {type: 'FIXED_LEN_BYTE_ARRAY', type_length: 16, ...decimal(38, 20)},
    [-(10n ** 21n) - 1n],
    ['-10.00000000000000000001'],
  ],
  [{type: 'FLOAT'}, [0.1, NaN], ['0.1', 'NaN']],
  [{type: 'DOUBLE'}, [0.1 + 0.2, 1e-300], ['0.30000000000000004', '1e-300']],
  [{type: 'BOOLEAN'}, [true, false], ['true', 'false']],
  [{type: 'BYTE_ARRAY', converted_type: 'UTF8'}, ['Zoë'], ['Zoë']],
  [{type: 'INT32', converted_type: 'DATE'}, [-1, 19_000], ['1969-12-31', '2022-01-08']],
  [stamp('NANOS', true), [-1n, 10n ** 10n], ['1969-12-31 23:59:59.999999999Z', '1970-01-01 00:00:10Z']],
  [stamp('MICROS', false), [1_500_000n], ['1970-01-01 00:00:01.5']],
  [{type: 'INT32', converted_type: 'TIME_MILLIS'}, [3_600_250], ['01:00:00.25']],
  [{type: 'INT32', converted_type: 'TIME_MILLIS'}, [86_400_000], ['24:00:00']],
])('a column of %j keeps every digit, and its nulls', async (element, data, cells) => {
  const table = await read(fileOf(element, [...data, null]))
  expect(table.cells).toEqual([[...cells, '']])
  expect(table.columns[0].type === 'text').toBe(element.converted_type === 'UTF8')
})

test.each([
  ['UNCOMPRESSED', {}],
  ['SNAPPY', {}],
  ['GZIP', {GZIP: gzipSync}],
  ['BROTLI', {BROTLI: brotliCompressSync}],
])('the codec %s is read, over several groups of rows', async (codec, compressors) => {
  const data = Array.from({length: 50}, (_, row) => row % 7)
  const table = await read(fileOf({type: 'INT32'}, data, {codec, compressors, rowGroupSize: 16}))
  expect(table.cells).toEqual([data.map(String)])
})

test('a struct gives a column for each field, and a list one cell', async () => {
  const file = parquetWriteBuffer({
    columnData: [
      {name: 'size', data: [{w: 150n}, null]},
      {name: 'tags', data: [[1, 2], null]},
    ],
    schema: [
      {name: 'root', num_children: 2},
      {name: 'size', repetition_type: 'OPTIONAL', num_children: 1},
      {name: 'w', repetition_type: 'OPTIONAL', type: 'INT64', ...decimal(9, 2)},
      {name: 'tags', repetition_type: 'OPTIONAL', converted_type: 'LIST', num_children: 1},
      {name: 'list', repetition_type: 'REPEATED', num_children: 1},
      {name: 'element', repetition_type: 'OPTIONAL', type: 'INT32'},
    ],
  })
  expect(linesOf(await read(file))).toEqual([
    ['size.w', 'tags'],
    ['1.50', '[1,2]'],
    ['', ''],
  ])
})

test('a file without rows has its columns, and one that is cut short is refused', async () => {
  expect(await read(fileOf({type: 'INT32'}, []))).toMatchObject({names: ['x'], rows: 0})
  await expect(read(fileOf({type: 'INT32'}, [1]).slice(0, 40))).rejects.toSatisfy(refusal('Parquet file is damaged'))
})

function withArrowType(element, data, type, metadata = {}) {
  const schema = new arrow.Schema([new arrow.Field('x', type, true, new Map(Object.entries(metadata)))])
  const value = Buffer.from(arrow.tableToIPC(new arrow.Table(schema), 'stream')).toString('base64')
  return fileOf(element, data, {kvMetadata: [{key: 'ARROW:schema', value}]})
}
const periods = (freq, data) =>
  withArrowType({type: 'INT64'}, data, new arrow.Int64(), {'ARROW:extension:metadata': JSON.stringify({freq})})

test("stamps are in Arrow's zone, so that a day is the same as in a CSV of the frame", async () => {
  const instants = ['2024-03-10T04:30Z', '2024-03-11T04:15Z'].map(iso => BigInt(Date.parse(iso)))
  const file = withArrowType(stamp('MILLIS', true), instants, new arrow.TimestampMillisecond('America/New_York'))
  expect((await read(file)).cells).toEqual([['2024-03-09 23:30:00-05:00', '2024-03-11 00:15:00-04:00']])
  expect(await answer(file, {max: ['x'], where: ['x<=2024-03-09']})).toEqual([1])
})

test.each([
  [
    ['26:00:00.5', '-01:00:00'],
    withArrowType({type: 'INT64'}, [93_600_500n, -3_600_000n], new arrow.DurationMillisecond()),
  ],
  [['2024-03', '1969-12'], periods('M', [650n, -1n])],
  [['2024Q3', '1969Q4'], periods('Q-DEC', [218n, -1n])],
  [['1970-01-03'], periods('D', [2n])],
])("Arrow's durations and periods are read as %j", async (cells, file) => {
  const table = await read(file)
  expect(table.cells).toEqual([cells])
  expect(table.columns[0].type).toMatch(/date|time/)
})

test('an interval is a duration, unless it has months', async () => {
  const data = [
    [0, 1, 7_200_000],
    [2, 0, 0],
  ].map(parts => new Uint8Array(Uint32Array.from(parts).buffer))
  const element = {type: 'FIXED_LEN_BYTE_ARRAY', type_length: 12, converted_type: 'INTERVAL'}
  expect((await read(fileOf(element, data), {columns: []})).cells).toEqual([['26:00:00', '2 months']])
})

test('a column that cannot be read is named, and does no harm once it is omitted', async () => {
  const file = parquetWriteBuffer({
    columnData: [
      {name: 'n', data: [7]},
      {name: 'raw', data: [new Uint8Array(3)]},
    ],
    schema: [
      {name: 'root', num_children: 2},
      {name: 'n', repetition_type: 'OPTIONAL', type: 'INT32'},
      {name: 'raw', repetition_type: 'OPTIONAL', type: 'BYTE_ARRAY', converted_type: 'BSON'},
    ],
  })
  await expect(read(file)).rejects.toSatisfy(refusal('"raw"', '--omit raw'))
  await expect(read(periods('W-SUN', [1n]))).rejects.toSatisfy(refusal('"x"'))
  for (const options of [{omit: ['raw']}, {only: ['n']}]) expect((await read(file, options)).cells).toEqual([['7']])
})

test("a page that fails its checksum is refused, with its column's name", async () => {
  // pyarrow.parquet.write_table(pyarrow.table({'x': [287454020]}), write_page_checksum=True), with all extras off.
  const sound = Buffer.from(
    'UEFSMRUAFRwVHBWGw5gOHBUCFQAVBhUGHAAAAAIAAAACAUQzIhEAAAAAFQQZLDUAGAZzY2hlbWEVAgAVBCUCGAF4ABYCGRwZHCYAHBUEGSUGABkYAXgVABYCFkwWTCYISRwVABUAFQIAPCkGGSYAAgAAABZMFgImCBZMACggcGFycXVldC1jcHAtYXJyb3cgdmVyc2lvbiAyNS4wLjEZHBwAAAB6AAAAUEFSMQ==',
    'base64',
  )
  expect((await read(sound)).cells).toEqual([['287454020']])
  const at = sound.indexOf('44332211', 0, 'hex')
  await expect(read(sound.with(at, 0x45))).rejects.toSatisfy(refusal('"x"', 'checksum'))
})
