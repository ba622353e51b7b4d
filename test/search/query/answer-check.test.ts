/** What a client makes of real rows that do not answer its question. */
import fc from 'fast-check'
import {expect, test} from 'vitest'
import {parseQuery} from '../../../api/query-options.js'
import {knownFile} from '../../../src/parties/client/forecast.js'
import {depthsOf} from '../../../src/search/query/dominance.js'
import {prepareQuery} from '../../../src/search/query/prepared.js'
import {readAnswer} from '../../../src/search/query/read-answer.js'
import {read} from '../../table/plaintext.js'

const table = await read('a,b,ward\n1,5,north\n2,2,north\n3,3,south\n4,4,north\nNA,1,south\n2,2,east')

function answer(options, numbers, more = {}) {
  const {question, runOptions} = parseQuery({min: ['a', 'b'], ...options})
  const prepared = prepareQuery(knownFile(table, {engine: 'shares', modes: ['fssp']}), question, runOptions)
  return readAnswer(
    prepared,
    numbers.map(row => ({row, cells: table.cells.map(cells => cells[row - 1]), ...more})),
    {},
  )
}

test.each([
  [{}, [1, 2, 6], [3], 'dominated'],
  [{band: 3}, [1, 2, 3, 6], [4], 'dominated'],
  [{layers: 2}, [1, 2, 3, 6], [4], 'dominated'],
  [{by: 'ward'}, [1, 2, 3, 6], [4], 'dominated'],
  [{prefer: {ward: 'south'}}, [1, 2, 3, 6], [4], 'dominated'],
  [{}, [1, 2], [5], 'lacks a cell'],
  [{ifMissing: {a: 'worst'}, where: ['a>0']}, [1, 2], [5], 'lacks a cell'],
  [{ifMissing: {a: 'worst'}}, [1, 2, 5], [3], 'dominated'],
  [{where: ['ward!=east']}, [1, 2], [6], 'fails a filter'],
  [{top: 3, where: ['b in 2,3']}, [2, 3], [1], 'fails a filter'],
  [{limit: 2}, [1, 2], [6], 'too many'],
  [{top: 2}, [2, 6], [1], 'too many'],
])('%j takes the rows %j, but not with %j', (options, right, added, cause) => {
  expect(answer(options, right).rows).toHaveLength(right.length)
  const fault = {code: 'CHEATING', message: expect.stringContaining(cause)}
  expect(() => answer(options, [...right, ...added].sort())).toThrow(expect.objectContaining(fault))
})

test("a row's attributes must be those of its text", () => {
  expect(answer({}, [1], {attributes: [1n, 5n]}).rows).toHaveLength(1)
  expect(() => answer({}, [1], {attributes: [1n, 4n]})).toThrow('attributes differ')
})

test('rows come layer by layer', () => {
  expect(
    answer({layers: 3}, [1, 2, 3, 4, 6])
      .rows.map(({row, layer}) => `${row}:${layer}`)
      .join(' '),
  ).toBe('1:1 2:1 6:1 3:2 4:3')
})

test('dominators and layers agree with brute force', () =>
  fc.assert(
    fc.property(
      fc.integer({min: 1, max: 3}).chain(length =>
        fc.array(
          fc.record({
            group: fc.constantFrom('a', 'a', 'b'),
            distances: fc.array(fc.bigInt(0n, 4n), {minLength: length, maxLength: length}),
          }),
          {maxLength: 25, size: 'max'},
        ),
      ),
      points => {
        const above = ({group, distances: b}) =>
          points.filter(
            ({distances: a, ...one}) =>
              one.group === group && a.every((x, j) => x <= b[j]) && a.some((x, j) => x < b[j]),
          )
        const layers = new Map()
        for (let layer = 1; layers.size < points.length; layer++) {
          const next = points.filter(point => !layers.has(point) && above(point).every(other => layers.has(other)))
          for (const point of next) layers.set(point, layer)
        }
        expect(depthsOf(points)).toEqual(
          points.map(point => ({dominators: above(point).length, layer: layers.get(point)})),
        )
      },
    ),
  ))
