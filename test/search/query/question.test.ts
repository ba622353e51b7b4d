import fc from 'fast-check'
import {describe, expect, test} from 'vitest'
import {encodeTable} from '../../../src/table/encode.js'
import {encodeQuestion} from '../../../src/search/query/question.js'
import {columns, csvOf, queries} from '../../table/exact.js'
import {answer, KEY, prepare, read, refusal} from '../../table/plaintext.js'

const compare = (a, b) => (a < b ? -1 : a > b ? 1 : 0)
const ordering = values => values.map(a => values.map(b => compare(a, b)))

describe('the query point', () => {
  test('orders rows exactly as their true distances do, and fits w + 2 bits', () =>
    fc.assert(
      fc.asyncProperty(columns, queries, async (column, q) => {
        const {schema, query, passing, distances} = await prepare(csvOf(column), {near: {x: q.text}})
        const exact = column.map(p => (p.exact < q.exact ? q.exact - p.exact : p.exact - q.exact))
        expect(ordering(passing.map(row => distances(row)[0]))).toEqual(ordering(exact))
        expect(BigInt.asUintN(schema.columns[0].width + 2, query.targets[0].value)).toBe(query.targets[0].value)
      }),
      {numRuns: 600},
    ))

  test('for min and max is the same as for a value far outside the range', async () => {
    const queryOf = async question => (await prepare('a,b\n1,-2\n3,4', question)).query
    expect(await queryOf({max: ['a'], min: ['b']})).toEqual(await queryOf({near: {b: '-1e99', a: '1e99'}}))
  })
})

describe('filters', () => {
  const holds = {'<': [-1], '<=': [-1, 0], '=': [0], '>=': [0, 1], '>': [1]}

  test('pass exactly the rows that satisfy all of them, with one pair of bounds inside the width', () =>
    fc.assert(
      fc.asyncProperty(
        columns,
        fc.array(fc.tuple(fc.constantFrom(...Object.keys(holds)), fc.oneof(queries, fc.nat())), {
          minLength: 1,
          maxLength: 3,
        }),
        async (column, drawn) => {
          const filters = drawn.map(([operator, q]) => [
            operator,
            typeof q === 'number' ? column[q % column.length] : q,
          ])
          const where = filters.map(([operator, {text}]) => `x${operator}${text}`)
          const {schema, query, passing} = await prepare(csvOf(column), {min: ['x'], where})
          const passes = row =>
            filters.every(([operator, q]) => holds[operator].includes(compare(column[row].exact, q.exact)))
          expect(passing).toEqual([...column.keys()].filter(passes))
          expect(query.filters).toHaveLength(1)
          const {lower, upper} = query.filters[0]
          for (const bound of [lower, upper]) expect(BigInt.asUintN(schema.columns[0].width, bound)).toBe(bound)
        },
      ),
      {numRuns: 600},
    ))

  const people =
    'id,cut,at,a<b\n1,Very Good,2020-03-03 23:59,1\n2,<=50K,2020-03-04 12:00,2\n3,Ideal,2020-04-01 00:00,3\n4,,,'
  test.each([
    [['cut=Ideal'], [3]],
    [[' CUT == "Very Good" '], [1]],
    [['cut=<=50K'], [2]],
    [['cut=Ideal', 'cut=Very Good'], []],
    [['"a<b">=2'], [2, 3]],
    [['at=2020-03-04'], [2]],
    [['at<=2020-03-04'], [1, 2]],
    [['at<2020-03-04'], [1]],
    [['at>2020-03-04'], [3]],
    [['at<=2020-03'], [1, 2]],
    [['at>2020-03-04T00:00'], [2, 3]],
  ])('%j pass the rows %j', async (where, rows) => {
    expect((await prepare(people, {min: ['id'], where})).passing.map(row => row + 1)).toEqual(rows)
  })

  test.each([
    ['cut', 'must be a column'],
    ['id 3', 'must be a column'],
    ['id>=', 'no value'],
    ['cut>Ideal', 'only ='],
    ['cut=NA', 'missing cell'],
  ])('%j is refused', (filter, cause) =>
    expect(prepare(people, {min: ['id'], where: [filter]})).rejects.toSatisfy(refusal(cause)),
  )
})

describe('a typed value', () => {
  const nearest = (cells, value) => answer(`n;x\n${cells.map(cell => `0;${cell}`).join('\n')}`, {near: {x: value}})

  test.each([
    [['1,5', '2,5'], '2,4'],
    [['1,5', '2,5'], '2.4'],
    [['1.5', '1300'], '$1,200.50'],
    [['$1.50', '$1,300.00'], '1,200'],
    [['1,5', '1.300,5'], '1.200'],
    [['0.5%', '12%'], '11'],
    [['12%', '0.5%'], '0.4%'],
    [['2020-03-04', '2020-04-13'], '13/04/2020'],
    [['13/03/2020', '03/04/2020'], '03/04/2020'],
    [['2020-03-04', '2020-03-05'], '2020-03-04T12:00:01'],
    [['2020-03-04T12:00+02:00', '2020-03-04T10:00+02:00'], '2020-03-04 10:00'],
    [['06:00', '18:00'], '5 pm'],
  ])('beside %j, %j is nearest the second', async (cells, value) => expect(await nearest(cells, value)).toEqual([2]))

  test.each([
    [['1', '2'], '1,234', 'Write 1234 or 1.234'],
    [['1,5', '2'], '1.234', 'Write 1234 or 1,234'],
    [['1', '2'], 'Infinity', 'not a number'],
    [['1', '2'], '', 'not a number'],
    [['0.1', '0.2'], '15%', 'plain numbers'],
    [['10%', '20%'], '0.15', 'percentages'],
    [['$1', '$2'], '€1', 'is in $'],
    [['2020-03-04', '2020-03-05'], '03/04/2020', 'day first or month first'],
    [['2020-03-04', '2020-03-05'], '2020-02-30', 'not a date'],
    [['2020-03-04 10:00', '2020-03-05'], '2020-03-04T10:00+02:00', 'has none'],
    [['2020-01-04T10:00+01:00', '2020-01-04T10:00+09:00'], '2020-03-04 10:00', 'needs a time zone'],
    [['1:23.45', '1:25.10'], '1:24', 'ambiguous'],
    [['0:44:10', '1:02:10'], '45:00', 'ambiguous'],
  ])('beside %j, %j is refused', (cells, value, cause) =>
    expect(nearest(cells, value)).rejects.toSatisfy(refusal('"x"', cause)),
  )
})

describe('faults that skyline programs are known for', () => {
  test.each([
    ['equal rows are all returned', 'a,b\n5,2\n7,1\n5,2\n8,3', {min: ['a', 'b']}, [1, 2, 3]],
    ['a tie in one column is decided by the other', 'a,b\n3,8\n4,8\n4,6', {max: ['a', 'b']}, [2]],
    ['NaN is never best', 'a,b\nNaN,NaN\n0.4,30\nnan,1\n0.7,20', {min: ['a', 'b']}, [2, 4]],
    ['each column keeps its own sense', 'a,b\n1,1\n2,3\n3,2', {min: ['a'], max: ['b']}, [1, 2]],
    ['integers do not wrap at 32 bits', 'a\n4294967297\n2\n2147483648', {max: ['a']}, [1]],
    ['integers are not rounded at 2^53', 'a\n9007199254740992\n9007199254740993', {max: ['a']}, [2]],
    ['decimals are not rounded', 'a\n0.7\n0.9\n0.90000000000000001', {near: {a: '0.8'}}, [1, 2]],
    ['a table without rows has an empty answer', 'a,b\n', {near: {a: 'any'}, where: ['b<word']}, []],
    ['a column without values has an empty answer', 'a,b\n1,NA\n2,', {max: ['b'], where: ['b=x']}, []],
    [
      'a column may be called __proto__',
      '__proto__,constructor\n1,2\n5,1',
      {near: JSON.parse('{"__proto__":"4"}')},
      [2],
    ],
  ])('%s', async (_, csv, question, rows) => expect(await answer(csv, question)).toEqual(rows))

  test.each([
    ['an infinite cell', {min: ['b']}, ['"b"', 'line 3', '"Infinity"']],
    ['no column to rank by', {where: ['a>1']}, ['--near']],
    ['two goals for one column', {min: ['a'], max: ['A']}, ['"a"', 'only one']],
    ['ranking by text', {max: ['t']}, ['"t"', 'holds text']],
  ])('%s is refused', (_, question, causes) =>
    expect(answer('a,b,t\n1,2,x\n2,Infinity,y\n3,4,z', question)).rejects.toSatisfy(refusal(...causes)),
  )
})

test('a client is told which columns it can query, and of omitted ones only that they do not exist', async () => {
  const {schema} = encodeTable(await read('who,a,b\nx,1,2', {columns: ['a'], omit: ['who']}), KEY)
  expect(() => encodeQuestion(schema, KEY, {min: ['b']})).toThrow('"b" cannot be queried in this table. These can: "a"')
  expect(() => encodeQuestion(schema, KEY, {min: ['who']})).toThrow('There is no column "who"')
})
