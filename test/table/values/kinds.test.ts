import fc from 'fast-check'
import {describe, expect, test} from 'vitest'
import {withFlags} from '../../../cli/flags/spelling.js'
import {encodeTable} from '../../../src/table/encode.js'
import {readTable} from '../../../src/table/read.js'
import {decodeRow, storedValue} from '../../../src/table/row.js'
import {schemaShape} from '../../../src/table/schema.js'
import {MissingMarkers, parseValue} from '../../../src/table/values/notation.js'
import {checkDistances, checkNotMissing, queryDistance, queryPosition} from '../../../src/table/values/query-value.js'
import {integersOf, KEY, read, refusal} from '../plaintext.js'

/** A file of one column, from cells with bars between them. */
const fileOf = (cells, name = 'x') =>
  `n\t${name}\n${cells
    .split('|')
    .map((cell, row) => `${row}\t${cell}\n`)
    .join('')}`
const columnOf = async (cells, options = {}, name = 'x') => (await read(fileOf(cells, name), options)).columns[1]
const ratio = ({numerator, denominator}) => Number(numerator) / Number(denominator)

/** The values that a client makes of the cells, from the schema as it is stored. They must be the stored ones. */
async function valuesOf(cells, options = {}, name = 'x') {
  const {schema: made, encoded} = encodeTable(await read(fileOf(cells, name), options), KEY)
  const schema = schemaShape.parse(JSON.parse(JSON.stringify(made)))
  const column = schema.columns[1]
  expect(column.type).not.toBe('text')
  return integersOf(encoded.columns[1]).map((integer, row) => {
    const returned = decodeRow(schema, encoded.text.subarray(encoded.textOffsets[row]))
    expect(storedValue(schema, KEY, 1, returned)).toBe(integer)
    if (integer === undefined) return null
    return Number(`${integer - (column.signed ? 2n ** BigInt(column.width - 1) : 0n)}e-${column.scale}`)
  })
}

test.each([
  ['$2.5B|$40M|$900K|$12', [2.5e9, 4e7, 9e5, 12]],
  ['950|1.2k|3M', [950, 1200, 3e6]],
  ['£3.5bn|£120m|(£4m)', [3.5e9, 1.2e8, -4e6]],
  ['1,5 Mio. €|2 Mrd. €', [1.5e6, 2e9]],
  ['2 million|1.5 billion', [2e6, 1.5e9]],
  ['512 B|1.5 kB|2 MiB|1GB|0', [512, 1500, 2_097_152, 1e9, 0]],
  ['4.0K|12M|1.5G|300', [4096, 12 * 2 ** 20, 1.5 * 2 ** 30, 300]],
  ['256Mi|2Gi', [2 ** 28, 2 ** 31]],
  ['250 ms|1.2 s|3 min|40µs', [0.25, 1.2, 180, 0.00004]],
  ['30m|2h', [1800, 7200]],
  ['800 m|1.2 km|50 cm', [800, 1200, 0.5]],
  ['500 g|1,5 kg|2 lb', [500, 1500, 907.18474]],
  ['100 Mbps|1 Gbps', [1e8, 1e9]],
  ['18 months|2 years', [18, 24]],
  ['1 day|12 days', [1, 12]],
  ['$ -|$ 5.00|$-', [0, 5, 0]],
  ['1,200.00| -   |7.50', [1200, 0, 7.5]],
  ['(40)|–|15', [-40, 0, 15]],
  ['12,- €|7,50 €', [12, 7.5]],
  ["'-5|'+3|8", [-5, 3, 8]],
  ['3 x 10^-2|1×10-3|2e-1|1.5D+02', [0.03, 0.001, 0.2, 150]],
  ['1.659 €|1.729 €', [1.659, 1.729]],
  ['1|.|.A|.z|._|\\N|None|NaT|..|:|#NULL!|(null)|n.a.|2', [1, ...Array(12).fill(null), 2]],
  ['2-03:00:00|01:00:00|1-00:30', [183_600, 3600, 88_200]],
  ['1 days 00:00:01.500000|0 days 00:01:00|NaT|-1 days +23:00:00', [86_401.5, 60, null, -3600]],
  ['2 days, 0:00:05|0:00:07|-1 day, 23:59:59', [172_805, 7, -1]],
  ['3 days|04:00:00', [259_200, 14_400]],
  ['1.02:00:00|00:00:09', [93_600, 9]],
  ['PT15M|P1DT2H|PT0.5S', [900, 93_600, 0.5]],
  ['1h30m|45s|2m3.5s|1 hour, 5 minutes', [5400, 45, 123.5, 3900]],
  ['-0:30:00|1:00:00', [-1800, 3600]],
])('the cells %j are exact values', async (cells, values) => expect(await valuesOf(cells)).toEqual(values))

test.each([
  ['3|<0.5|> 90|≤2', {censored: 'limit'}, [3, 0.5, 90, 2]],
  ['3|<0.5|ND|<LOD', {censored: 'missing'}, [3, null, null, null]],
  ['2 ms|<1 ms|1.5 s', {censored: 'limit'}, [0.002, 0.001, 1.5]],
  ['22:31|1:02:10', {timeFields: 'ms'}, [1351, 3730]],
  ['22:31|1:02:10', {timeFields: 'hm'}, [81_060, 3730]],
  ['05:10|1-00:00:00', {timeFields: 'ms'}, [310, 86_400]],
  ['1-Jan-68|2-Jan-70', {century: 1930}, [-731, 1]],
  ['2.300 €|750 €', {decimal: ','}, [2300, 750]],
  ['high|low|NA|None', {order: {x: ['None', 'low', 'high']}}, [2, 1, null, 0]],
  ['NA|EU', {order: {x: ['EU', 'NA']}}, [1, 0]],
  ['True|FALSE|true|', {}, [1, 0, 1, null]],
  ['t|f', {}, [1, 0]],
])('the cells %j with %j are exact values', async (cells, options, values) => {
  expect(await valuesOf(cells, options)).toEqual(values)
})

test('B is bytes where the name says so, and else billions', async () => {
  expect(await valuesOf('512B|4K', {}, 'size')).toEqual([512, 4096])
  expect(await valuesOf('512B|4K', {}, 'views')).toEqual([512e9, 4000])
})

test.each([
  ['14JUL2021:06:30:00', '2021-07-14T06:30Z'],
  ['14JUL21:06:30:00.25', '2021-07-14T06:30:00.25Z'],
  ['14/Jul/2021:06:30:00 -0700', '2021-07-14T13:30Z'],
  ['Wed Jul  7 06:30:00 CEST 2021', '2021-07-07T04:30Z'],
  ['Wed Jul 14 06:30:00 2021', '2021-07-14T06:30Z'],
  ['14-JUL-21 06.30.00.000000 PM', '2021-07-14T18:30Z'],
  ['20210714T063000Z', '2021-07-14T06:30Z'],
  ['2021-07-14 06:30 PDT', '2021-07-14T13:30Z'],
  ['2021-07-14 06:30:00 ACST', '2021-07-13T21:00Z'],
  ['2021-07-14 06:30:00 +0800 CST', '2021-07-13T22:30Z'],
  ['2021-07-14T06:30:00+02:00[Europe/Rome]', '2021-07-14T04:30Z'],
  ['Wed Jul 14 2021 06:30:00 GMT+0100 (British Summer Time)', '2021-07-14T05:30Z'],
  ["'2021-07-14", '2021-07-14T00:00Z'],
])('the stamp %j is %s', (text, iso) => {
  const {digits, scale} = parseValue({type: 'date'}, text)
  expect((digits * 1000n) / 10n ** BigInt(scale)).toBe(BigInt(Date.parse(iso)))
})

test.each([
  ['2.300 €|750 €', {}, '--decimal'],
  ['$2.300|$750', {}, '--decimal'],
  ['18.500 kr|24.900 kr', {}, '--decimal'],
  ['2.300|750|820', {}, '--decimal'],
  ['1-Jan-66|1-Jan-88', {}, '--century'],
  ['3|<0.5|4', {}, '--censored'],
  ['3|-|4', {}, '--missing'],
  ['3|None|4', {keep: ['None']}, '"None"'],
  [`3|${'9'.repeat(10_000)}|4`, {}, 'too long for a number'],
  ['low|medium', {order: {x: ['low', 'high']}}, '"medium" on line 3'],
  ['low', {order: {x: ['low', 'low']}}, 'twice'],
  ['low', {order: {x: []}}, '--order'],
  ['low', {order: {y: ['low']}}, 'no column "y"'],
  ['low', {order: {x: ['low']}, text: ['x']}, '--text'],
  ['1', {keep: ['NA'], missing: ['NA']}, '--keep'],
  ['1', {century: 19}, '--century'],
  ['1', {timeFields: 'hs'}, '--time-fields'],
])('case %# is refused, with its cure', (cells, options, cure) => {
  return expect(read(fileOf(cells), options)).rejects.toSatisfy(refusal(cure))
})

test('short years in the future are refused only where the past is as likely', async () => {
  await expect(read(fileOf('1-Jan-60|1-Jan-66', 'date_of_birth'))).rejects.toSatisfy(refusal('--century', '2066'))
  expect((await columnOf('1-Jan-60|1-Jan-66', {}, 'maturity')).type).toBe('date')
})

test.each([
  ['0042|42|7', 'leading zeros'],
  ['038.9|38.9', 'leading zeros'],
  ['22:31|1:02:10', '--time-fields'],
  ['2021-07-14 06:30 IST|2021-07-15 06:30 IST', 'IST stands for several'],
  ['<30|>30|no', '--censored'],
  ['9'.repeat(10_000), 'too long'],
  ['5 m|500', 'mixes units'],
  ['$2M|€3B', 'mixes units'],
  ['$2M|$3B|$4X|$5M', '"$4X"'],
])('case %# stays text, and the reason is kept', async (cells, reason) => {
  const table = await read(fileOf(cells))
  expect(table.columns[1].type).toBe('text')
  expect(withFlags(table.obstacles.get('x'))).toContain(reason)
})

test.each(['1B|2B|3B|SS', '12A|12B|14C', 'None|.|mild', 'f|f', "'0042|'0043", '<30|>30'])(
  'the categories %j stay text',
  async cells => expect((await columnOf(cells, {censored: 'limit'})).type).toBe('text'),
)

test('padded numbers are numbers, unless two differ only in their padding and no order is asked for', async () => {
  expect(await valuesOf('007|010')).toEqual([7, 10])
  expect(await valuesOf('07|7', {}, 'month')).toEqual([7, 7])
  const {columns} = await readTable({bytes: Buffer.from(fileOf('007|7'))}, {}, {ordered: ['X'], values: []})
  expect(columns[1].type).toBe('number')
})

test('a kept marker is a category, for the owner and for a client', async () => {
  const {schema, encoded} = encodeTable(await read(fileOf('NA|EU|N/A'), {keep: ['NA']}), KEY)
  expect([...encoded.columns[1].present]).toEqual([1, 1, 0])
  const asking = text => () => checkNotMissing(schema.columns[1], MissingMarkers.of(schemaShape.parse(schema)), text)
  expect(asking('NA')).not.toThrow()
  expect(asking('N/A')).toThrow('`keep: "N/A"`')
})

test("a database's \\N is missing among words too", async () => {
  const {encoded} = encodeTable(await read(fileOf('red|\\N')), KEY)
  expect([...encoded.columns[1].present]).toEqual([1, 0])
})

describe('values too far apart for a fixed point', () => {
  const number = fc.tuple(fc.integer({min: -999, max: 999}), fc.constantFrom(-1200, -301, -300, -299, -2, 0, 1, 280))
  const exact = ([digits, exponent]) => BigInt(digits) * 10n ** BigInt(exponent + 1210)
  const sign = difference => (difference < 0n ? -1 : Number(difference > 0n))

  test('keep their order, among themselves and against any value of a query', () =>
    fc.assert(
      fc.asyncProperty(fc.array(number, {maxLength: 5}), number, async (some, [digits, exponent]) => {
        const cells = [...some, [1, -300], [5, -1]]
        const {schema, encoded} = encodeTable(await read(fileOf(cells.map(cell => cell.join('e')).join('|'))), KEY)
        const codes = integersOf(encoded.columns[1])
        const asked = [digits * 1000 + (digits % 2), exponent - 3]
        const {numerator, denominator} = queryPosition(schema.columns[1], asked.join('e'))
        expect(schema.columns[1].width).toBeLessThanOrEqual(28)
        cells.forEach((cell, row) => {
          expect(sign(codes[row] * denominator - numerator)).toBe(sign(exact(cell) - exact(asked)))
          expect(codes.map(code => sign(code - codes[row]))).toEqual(
            cells.map(other => sign(exact(other) - exact(cell))),
          )
        })
      }),
      {numRuns: 40, seed: 1},
    ))

  test('have no distances', async () => {
    const column = await columnOf('1e-300|0.5')
    expect(() => checkDistances(column)).toThrow('`near`')
    expect(() => queryDistance(column, '1')).toThrow('`top`')
  })
})

describe('a value in a query', () => {
  test.each([
    ['$2B|$40M', {}, '500M', 5e8],
    ['$2B|$40M', {}, '1000000', 1e6],
    ['$2,000.00|$40', {}, '$1.5k', 1500],
    ['1 kB|2 MB', {}, '1 MiB', 2 ** 20],
    ['1 day|12 days', {}, '5', 5],
    ['30 s|2 min', {}, '1m30s', 90],
    ['1-00:00:00|02:00:00', {}, '90min', 5400],
    ['22:31|25:00', {timeFields: 'ms'}, '24:00', 1440],
    ['22:31|25:00', {timeFields: 'ms'}, '0:24:00', 1440],
    ['18:00|09:30', {}, '12:00:30', 43_230],
    ['low|high', {order: {x: ['low', 'mid', 'high']}}, 'mid', 1],
    ['TRUE|FALSE', {}, 'true', 1],
    ['1-Jan-75|2-Jan-80', {century: 1975}, '1-Jan-70', 36_525],
  ])('for the cells %j with %j, %j is placed exactly', async (cells, options, text, position) => {
    expect(ratio(queryPosition(await columnOf(cells, options), text))).toBe(position)
  })

  test.each([
    ['22:31|25:00', {}, '0:24:00', 'timeFields'],
    ['22:31|25:00', {}, '24min', 'timeFields'],
    ['44269|44165', {}, '2021-01-01', 'serial days'],
    ['1 kB|2 MB', {}, '5', 'needs a unit'],
    ['1 kB|2 MB', {}, '5 kg', 'kg'],
    ['7B|350M', {}, '7', 'magnitude'],
    ['low|high', {order: {x: ['low', 'high']}}, 'hihg', 'nearest is "high"'],
    ['1|2', {}, '9'.repeat(10_000), 'too long'],
  ])('case %# is refused', async (cells, options, text, cause) => {
    const column = await columnOf(cells, options)
    expect(() => queryPosition(column, text)).toThrow(cause)
  })

  test.each([
    ['-1.25|2', '0.5', 50],
    ['2020-01-01|2020-02-01', '7', 7],
    ['2020-01-01|2020-02-01', '12h', 0.5],
    ['2020-01-01 10:00|2020-02-01', '1', 86_400],
    ['1:00:00|2:00:00', '5min', 300],
    ['true|false', '2', 2],
  ])('for the cells %j, a difference of %j spans %d stored integers', async (cells, text, steps) => {
    expect(ratio(queryDistance(await columnOf(cells), text))).toBe(steps)
  })
})
