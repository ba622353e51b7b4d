import fc from 'fast-check'
import {expect, test} from 'vitest'
import {parseQuery} from '../../../api/query-options.js'
import {formatCsv} from '../../../src/show/output/csv.js'
import {knownFile} from '../../../src/parties/client/forecast.js'
import {Fraction} from '../../../src/search/query/fraction.js'
import {prepareQuery} from '../../../src/search/query/prepared.js'
import {readAnswer} from '../../../src/search/query/read-answer.js'
import {shapeOf} from '../../../src/search/query/shares.js'
import {withFigures} from '../../../src/table/describe.js'
import {read, refusal} from '../../table/plaintext.js'

const table = await read(
  [
    'n,price,day,at,ok,size,big,note',
    '0,$1.50,2020-03-01,2020-03-01 12:00,true,S,9007199254740993,x',
    '15,"$1,300.25",2020-03-09,2020-03-04 23:30,false,L,1,NA',
    '3,NA,2020-03-02,2020-03-05 00:00,true,M,2,y',
  ].join('\n'),
  {order: {size: ['S', 'M', 'L']}},
)
function prepare(options, file = table, grant = {}) {
  const {question, runOptions} = parseQuery(options)
  return prepareQuery({...knownFile(file, {engine: 'shares', modes: ['fssp']}), ...grant}, question, runOptions)
}
const encode = (...asked) => prepare(...asked).query
const answerFor = ({typed, ...options}, lanes = [0, 1]) =>
  readAnswer(
    prepare(options.top ? options : {band: 3, ...options}),
    lanes.map(i => ({row: i + 1, cells: table.cells.map(cells => cells[i])})),
    {typed},
  )
const rowsFor = (...asked) => answerFor(...asked).rows

test("a range's two ends in quarters order all cells exactly as the true distances do", () =>
  fc.assert(
    fc.property(fc.integer({min: -300, max: 1800}), fc.oneof(fc.nat(120), fc.nat(2000)), (low, length) => {
      const [{value, upTo}] = encode({near: {n: [low / 100, (low + length) / 100]}}).targets
      const cells = Array.from({length: 16}, (_, p) => p)
      const ordering = distance => cells.flatMap(a => cells.map(b => Math.sign(distance(a) - distance(b)))).join()
      expect(ordering(p => Math.max(0, Number(value) - 4 * p, 4 * p - Number(upTo)))).toBe(
        ordering(p => Math.max(0, low - 100 * p, 100 * p - low - length)),
      )
    }),
    {numRuns: 400},
  ))

test('the header shows that there is a range, but not where, and under --top not even that', () => {
  expect(shapeOf(encode({near: {n: '3..3', price: 2}}))).toEqual(shapeOf(encode({near: {price: '1..9'}, max: ['n']})))
  expect(shapeOf(encode({near: {n: '3..5'}, top: 2, scale: {n: 7}}))).toEqual(shapeOf(encode({min: ['n'], top: 2})))
})

test('with hidden columns the header is the same whichever they are, and in whatever order their lists come', () => {
  const hidden = options => shapeOf(encode({...options, hideColumns: true}))
  expect(hidden({min: ['n'], by: 'ok', where: ['n in 1,2', 'note=x']})).toEqual(
    hidden({max: ['big'], by: 'note', where: ['n=1', 'size not in S,M']}),
  )
  expect(hidden({min: ['n']})).toEqual({
    kind: 'skyline',
    band: 1,
    pad: 1,
    targets: [],
    filters: [],
    terms: [],
    hidden: {targets: 1, groups: 0, width: 56},
  })
})

test('weights keep the ratio of the scales to 1 part in 1,000, and sd is the spread of the column', () => {
  const ratio = (scale, known) => {
    const [n, day] = encode({min: ['n', 'day'], top: 1, scale}, known).targets.map(({weighted}) =>
      Number(weighted.weight),
    )
    return n / day
  }
  for (const scale of [0.001, 0.37, 1, 17.6, 30_000_000]) expect(ratio({day: scale}) / scale).toBeCloseTo(1, 3)
  expect(ratio({day: '36h'})).toBe(1.5)
  expect(ratio({n: 'sd'}, withFigures(table))).toBeCloseTo(1 / Math.sqrt(63), 5)
})

test.each([
  [{near: {n: '5..3'}}, 'reversed'],
  [{near: {size: 'L..S'}}, '"S..L"'],
  [{near: {n: '5..'}}, 'no range'],
  [{min: ['n'], top: 1, scale: {n: 0}}, 'above zero'],
  [{min: ['n'], top: 1, scale: {n: -2}}, 'above zero'],
  [{min: ['n'], top: 1, scale: {price: 2}}, '"price", which is not in'],
  [{min: ['n'], top: 1, scale: {n: 'sd'}}, '--describe'],
  [{min: ['n', 'day'], top: 1, scale: {n: '1e-30'}}, 'too far apart'],
  [{min: ['n', 'day'], limit: 1, scale: {n: '1e-30'}}, 'too far apart'],
  [{min: ['n', 'day'], top: 1}, '"n" counts plain numbers and "day" days'],
  [{min: ['n', 'price', 'size'], top: 1, scale: {n: 2}}, '"price" counts $ and "size" ranks'],
  [{min: ['n'], ifMissing: {price: 'worst'}}, '"price", which is not in'],
  [{min: ['n'], ifMissing: {n: 'worst'}, top: 1}, '--if-missing'],
  [{min: ['n'], layers: 2, top: 1}, '--layers'],
  [{prefer: {size: 'XL'}}, 'not among'],
  [{prefer: {note: 'x,'}}, 'commas between'],
  [{prefer: {note: 'x'}, top: 1, scale: {note: 0}}, 'above zero'],
  [{mean: ['note']}, 'has no mean'],
  [{count: true, limit: 2}, '--limit'],
  [{count: true, top: 2}, 'at least one --near'],
  [{near: {at: '2020-03-04..2020-03-01'}}, 'reversed'],
  [{min: ['n'], top: 1, band: 2}, '--band'],
  [{min: ['n'], top: 1, pad: 2}, '--pad'],
  [{min: ['n'], top: 1, by: 'ok'}, '--by'],
  [{min: ['n'], top: 1, protocol: 'pruned'}, '--protocol pruned'],
  [{min: ['n'], by: 'wrad'}, 'no column "wrad"'],
])('%j is refused', (options, cause) => expect((async () => encode(options))()).rejects.toSatisfy(refusal(cause)))

test.each([
  [{isFiltered: true}, 'grant is filtered'],
  [{maxRows: 0}, 'no rows'],
])('under a grant with %j, an unknown deviation is not blamed on the upload', async (grant, cause) => {
  const error = await (async () => encode({min: ['n'], top: 1, scale: 'sd'}, table, grant))().catch(error => error)
  expect(error).toSatisfy(refusal(cause))
  expect(error.options).toEqual(['scale'])
})

test('a query that is too large to send states its size and the limit', async () => {
  const wide = await read([0, 1].map(row => Array.from({length: 8}, (_, j) => `c${j}x${row}`)).join('\n'), {
    header: true,
  })
  const where = wide.names.map(name => `${name} in ${Array.from({length: 64}, (_, i) => `v${i}`)}`)
  expect(() => encode({prefer: {c0x0: 'v'}, where}, wide)).toThrow(/takes 9,\d+ bytes, and the limit is 7,168 bytes/)
})

test('the header tells neither which column keeps its missing cells, nor a scale, nor a preferred value', () => {
  const header = options => prepare({min: ['n', 'price'], ...options}).header
  expect(header({ifMissing: {n: 'worst'}, prefer: {note: 'x,y,z'}, scale: {n: 7}})).toEqual(
    header({ifMissing: {note: 'worst'}, prefer: {note: 'a,b,c,d'}}),
  )
  const hidden = prefer => prepare({prefer, hideColumns: true}).header
  expect(hidden({n: [1, 2], note: 'x'})).toEqual(hidden({n: 1, note: 'x,y'}))
})

test("distances are exact, in each column's own units, and a range of days runs to the end of the last", () => {
  const near = {
    n: '0.000000000000000000001',
    price: '$2..$1,000',
    day: '2020-03-02T08:00',
    at: '2020-03-02..2020-03-04',
    size: 'M',
  }
  expect(rowsFor({near, max: ['big']}).map(({distances}) => distances)).toEqual([
    {n: '0.000000000000000000001', price: '0.5', day: '4/3', at: '43200', size: '1'},
    {n: '14.999999999999999999999', price: '300.25', day: '20/3', at: '0', size: '1'},
  ])
  expect(answerFor({near}).units).toEqual({price: '$', day: 'days', at: 's', size: 'ranks'})
  expect(rowsFor({min: ['n']})[0]).not.toHaveProperty('distances')
})

test('under --top rows come best first, ties by number, and the measures become columns on request', () => {
  const rows = rowsFor({near: {n: 9}, max: ['ok'], top: 3, scale: {n: 9}}, [0, 1, 2])
  expect(formatCsv(['n'], rows, {distances: true})).toBe(
    'row,n,n_distance,score\n3,3,6,-0.333333333333\n1,0,9,0\n2,15,6,0.666666666667\n',
  )
  expect(formatCsv(['n', 'score'], rows, {distances: true})).toMatch(/^row,n,score,n_distance,query_score\n/)
  expect(rowsFor({near: {n: 9}, top: 3}, [0, 1, 2]).map(({row}) => row)).toEqual([2, 3, 1])
})

test('typed values stand beside the text on request', () => {
  const [first, second] = rowsFor({min: ['n'], typed: true})
  const [day, at] = [new Date('2020-03-01Z'), new Date('2020-03-01T12:00Z')]
  expect(first.typed).toEqual({n: 0, price: 1.5, day, at, ok: true, size: 'S', big: 9007199254740993n, note: 'x'})
  expect(second.typed).toMatchObject({price: 1300.25, ok: false, size: 'L', big: 1, note: null})
  expect(second.values).toMatchObject({price: '$1,300.25', note: 'NA'})
})

test('a fraction is written exactly', () => {
  const texts = [
    [0n, 7n],
    [100n, 1n],
    [-5n, 100n],
    [30n, 8n],
    [-4n, 6n],
  ].map(parts => String(new Fraction(...parts)))
  expect(texts).toEqual(['0', '100', '-0.05', '3.75', '-2/3'])
})
