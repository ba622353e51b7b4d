import fc from 'fast-check'
import {expect, test} from 'vitest'
import {parseQuery} from '../../../api/query-options.js'
import {filterText, parseFilter} from '../../../src/search/query/filter.js'
import {encodeQuestion, rowTests} from '../../../src/search/query/question.js'
import {questionNotices} from '../../../src/search/query/review.js'
import {shapeOf} from '../../../src/search/query/shares.js'
import {withFigures} from '../../../src/table/describe.js'
import {schemaOf} from '../../../src/table/encode.js'
import {storedValue} from '../../../src/table/row.js'
import {KEY, read} from '../../table/plaintext.js'
import {csvOf, filters, optionsOf, passes, STAGES} from './wards.js'

const NAMES = ['time in hospital', 'time', 'income', 'status', 'check in', 'a "b"']

test.each([
  ['time in hospital<=2', 'time in hospital', '<=', ['2']],
  ['check in <= 2020-01-01', 'check in', '<=', ['2020-01-01']],
  ['status=lives in town', 'status', '=', ['lives in town']],
  ['time in hospital in 1, 2', 'time in hospital', 'in', ['1', '2']],
  ['status in lives in town,other', 'status', 'in', ['lives in town', 'other']],
  ['check in not in a', 'check in', 'not in', ['a']],
  ['income in <=50K,>50K', 'income', 'in', ['<=50K', '>50K']],
  ['status NOT IN "a, b" , "say ""c"""', 'status', 'not in', ['a, b', 'say "c"']],
  ["status in ('a','b')", 'status', 'in', ['a', 'b']],
  ['status <> x', 'status', '!=', ['x']],
  ['status!=<=50K', 'status', '!=', ['<=50K']],
])('%j filters %j by %s %j', (text, name, operator, values) =>
  expect(parseFilter(text, NAMES)).toEqual({name, operator, values}),
)

test.each([
  ['status in', 'no value'],
  ['status in a,,b', 'an empty value'],
  ['status in "a', 'must be a column'],
  [`status in ${Array.from({length: 65}, (_, i) => i)}`, 'at most 64'],
])('%j is refused', (text, cause) => expect(() => parseFilter(text, NAMES)).toThrow(cause))

test('a filter given as an object keeps its meaning, whatever its name and values hold', () => {
  const text = fc
    .string({unit: fc.constantFrom(...'a1 ,"\'<=!()', ' in '), minLength: 1})
    .filter(text => text === text.trim())
  const drawn = fc.oneof(
    fc.record({column: text, operator: fc.constantFrom('<', '=', '!=', '>='), value: text}),
    fc.record({column: text, operator: fc.constantFrom('in', 'not in'), values: fc.array(text, {minLength: 1})}),
  )
  fc.assert(
    fc.property(drawn, ({column: name, operator, ...rest}) => {
      const parsed = parseFilter(filterText({column: name, operator, ...rest}), [name])
      expect(parsed).toEqual({name, operator, values: rest.values ?? [rest.value]})
    }),
    {numRuns: 1000},
  )
  expect(() => filterText({column: 'a', operator: 'like', value: 1})).toThrow('needs one of')
})

const rows = Array.from({length: 24}, (_, i) => ({
  age: 100 * (i % 8),
  temp: 50 * ((i % 13) - 6),
  stage: 100 * (i % 3),
  smoker: 100 * (i % 2),
  ward: ['north', 'south, old', 'in care'][i % 3],
}))
const table = await read(csvOf(rows), {order: {stage: STAGES}})
const schema = schemaOf(table)
const shapeFor = (...where) => shapeOf(encodeQuestion(schema, KEY, {min: ['age'], where}))

test('the intervals pass just the rows that pass every filter, and their number follows from the count of values', () =>
  fc.assert(
    fc.property(fc.array(filters, {minLength: 1, maxLength: 6}), drawn => {
      const {question} = parseQuery(optionsOf({goals: [['age', 'min']], filters: drawn}))
      const [encoded, tests] = [encodeQuestion(schema, KEY, question).filters, rowTests(schema, KEY, question.where)]
      encoded.forEach(({column, others = [], negated = false, ...first}, at) => {
        const own = drawn.filter(({name}) => name === schema.columns[column].name)
        rows.forEach((row, i) => {
          const p = storedValue(
            schema,
            KEY,
            column,
            table.cells.map(cells => cells[i]),
          )
          const within = [first, ...others].filter(({lower, upper}) => lower <= p && p <= upper).length
          const right = own.every(filter => passes(row[filter.name], filter))
          expect([within, tests[at].passes(p)]).toEqual([Number(right !== negated), right])
        })
        const listing = own.filter(({operator}) => /in|!/.test(operator))
        const written = listing.flatMap(({values}) => values).length + Number(listing.length < own.length)
        expect(1 + others.length).toBe(2 ** Math.ceil(Math.log2(written)))
      })
    }),
    {numRuns: 150},
  ))

test('the header tells no operator from another, nor neighbouring values from distant ones', () => {
  for (const filter of ['age!=3', 'age<3', 'age in 3', 'age not in 3'])
    expect(shapeFor(filter)).toEqual(shapeFor('age=3'))
  for (const filter of ['age not in 1,3,5,7', 'age in 1,2,3', 'age in 1,1,99']) {
    expect(shapeFor(filter)).toEqual({...shapeFor('age=3'), targets: [0], filters: [0], terms: [4]})
  }
})

test('two = filters on one column bring up "in", and a described table its categories', () => {
  const notices = (where, known = schema) => questionNotices(known, KEY, {where})
  expect(notices(['ward=north', 'ward=in care'])).toEqual([
    expect.stringMatching(/match nothing.*ward in north,"in care"$/),
  ])
  expect(notices(['age>5', 'age<3'])).toEqual([expect.stringContaining('match nothing')])
  expect(notices(['ward=north', 'ward=north', 'age>3', 'ward!=North'])).toEqual([])
  expect(notices(['ward not in North,in care'], schemaOf(withFigures(table)))).toEqual([
    'No row has "North" in column "ward". Did you mean "north"?',
  ])
})
