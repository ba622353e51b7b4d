/** From a file and a user's words, through both servers, to the rows that the user gets. */
import fc from 'fast-check'
import {expect, test} from 'vitest'
import {parseQuery} from '../../../api/query-options.js'
import {engineOf} from '../../../src/search/engines/registry.js'
import {answerRows} from '../../../src/search/query/answer-rows.js'
import {encodeQuestion} from '../../../src/search/query/question.js'
import {encryptSegment} from '../../../src/search/stored/segment.js'
import {encodeTable} from '../../../src/table/encode.js'
import {decodeRow} from '../../../src/table/row.js'
import {key, query, threads} from '../../support/queries.js'
import {KEY, read} from '../../table/plaintext.js'
import {candidates, csvOf, optionsOf, rightBand, STAGES, tables, wishes} from './wards.js'

async function ask(rows, options, {engine = 'shares', ...how} = {}) {
  const {schema, encoded} = encodeTable(await read(csvOf(rows), {order: {stage: STAGES}}), KEY)
  const segment = await encryptSegment(encoded, {engine, cells: engineOf(engine).cells, tableId: 'table', key, threads})
  const {question} = parseQuery(options)
  const result = await query({...encodeQuestion(schema, KEY, question), segment, ...how})
  const decoded = result.rows.map(({row, text}) => ({row, cells: decodeRow(schema, text)}))
  return {rows: answerRows(schema, {question}, decoded), more: result.more}
}

const limits = fc.option(fc.integer({min: 1, max: 4}), {nil: undefined, freq: 2})

function expectDistances(answer, rows, wish) {
  for (const {row, distances = {}} of answer) {
    const {t} = candidates(rows, wish).find(one => one.row === row)
    const near = wish.goals.flatMap(([name, goal], j) => (Array.isArray(goal) ? [[name, String(t[j] / 100)]] : []))
    expect(distances).toEqual(Object.fromEntries(near))
  }
}

test.each([
  ['shares', {}, 30, 14],
  ['shares', {protocol: 'pruned'}, 8, 14],
  ['shares', {protocol: 'bssp'}, 8, 14],
  ['shares', {partitions: 2}, 6, 10],
  ['paillier', {}, 8, 5],
  ['paillier', {protocol: 'bssp'}, 3, 5],
  ['paillier', {partitions: 2}, 3, 4],
])('on %s with %j, lists, ranges, groups and hidden columns agree with brute force', (engine, mode, numRuns, maxRows) =>
  fc.assert(
    fc.asyncProperty(tables(maxRows), wishes, fc.constantFrom(1, 1, 2), limits, async (rows, wish, band, limit) => {
      fc.pre(rows.length >= (mode.partitions ?? 1))
      const right = rightBand(rows, wish, band)
      const answer = await ask(rows, optionsOf(wish), {engine, ...mode, band, limit})
      expect(right).toEqual(expect.arrayContaining(answer.rows.map(({row}) => row)))
      expect(answer.rows).toHaveLength(Math.min(right.length, limit ?? Infinity))
      expect(answer.more).toBe(right.length > (limit ?? Infinity))
      expectDistances(answer.rows, rows, wish)
    }),
    {numRuns},
  ),
)

test('the top rows are those with the least scaled sum, best first', () =>
  fc.assert(
    fc.asyncProperty(
      tables(25),
      wishes,
      fc.integer({min: 1, max: 6}),
      limits,
      fc.array(fc.constantFrom(1, 0.25, 3, 7.5, 1000), {minLength: 3, maxLength: 3}),
      async (rows, drawn, top, limit, scales) => {
        const wish = {...drawn, by: []}
        const scale = Object.fromEntries(wish.goals.map(([name], j) => [name, scales[j]]))
        const scores = new Map(
          candidates(rows, wish).map(({row, t}) => [row, t.reduce((sum, x, j) => sum + x / 100 / scales[j], 0)]),
        )
        const best = [...scores.values()].sort((a, b) => a - b).slice(0, Math.min(top, limit ?? top))
        const answer = await ask(rows, {...optionsOf(wish), top, scale}, {limit})
        const closely = best.map(score => expect.closeTo(score, 6))
        expect(answer.rows.map(({row}) => scores.get(row))).toEqual(closely)
        expect(answer.rows.map(({score}) => Number(score))).toEqual(closely)
        expect(answer.more).toBe(limit < top && scores.size > limit)
        expectDistances(answer.rows, rows, wish)
      },
    ),
    {numRuns: 30},
  ))
