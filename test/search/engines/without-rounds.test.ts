/** Each method without rounds gives the answer of brute force, and its traffic shows no more than that answer's size. */
import fc from 'fast-check'
import {describe, expect, it} from 'vitest'
import {methodOf} from '../../../src/search/engines/shares/methods.js'
import {query} from '../../support/queries.js'
import {forceSchedule} from '../../support/schedules.js'

const numbers = answer => answer.rows.map(({row}) => row)
const trafficOf = ({sent, halves}) => [
  ...sent.flat().map(({kind, payload}) => `${kind} ${payload.length}`),
  halves[0].length,
]

const [GROUP, FILTERED] = [3, 4]
const widths = [12, 12, 4, 64, 4]

function rightAnswer({rows, targets, groups, filters, band}) {
  const distance = (cell, {value, upTo = value}) =>
    4n * cell < value ? value - 4n * cell : 4n * cell > upTo ? 4n * cell - upTo : 0n
  const used = [...targets.map(({column}) => column), ...groups]
  const live = rows
    .map((cells, i) => ({cells, row: i + 1}))
    .filter(({cells}) => used.every(column => cells[column] !== null) && (!filters.length || cells[FILTERED] > 0n))
    .map(({cells, row}) => ({
      row,
      group: groups.length && cells[GROUP],
      t: targets.map(target => distance(cells[target.column], target)),
    }))
  const dominates = (a, b) => a.group === b.group && a.t.every((x, j) => x <= b.t[j]) && a.t.some((x, j) => x < b.t[j])
  return live.filter(b => live.filter(a => dominates(a, b)).length < band).map(({row}) => row)
}

/** Rich in ties, equal rows, missing cells and the ends of each width. */
function questions(columns, bands) {
  const upTo = (top, some) =>
    fc.oneof({arbitrary: fc.bigInt(0n, some), weight: 3}, fc.constant(top), fc.bigInt(0n, top))
  const cell = arbitrary => fc.option(arbitrary, {freq: 15})
  const group = fc.constantFrom(0n, 1n, 2n ** 32n, 2n ** 63n + 1n, 2n ** 64n - 1n)
  const row = fc.tuple(
    cell(upTo(4095n, 9n)),
    cell(upTo(4095n, 9n)),
    cell(upTo(15n, 9n)),
    cell(group),
    fc.bigInt(0n, 3n),
  )
  const targets = fc.boolean().chain(areRanges =>
    fc.constantFrom(...columns).chain(count =>
      fc.tuple(
        ...Array.from({length: count}, (_, column) =>
          upTo(2n ** BigInt(widths[column] + 2) - 8n, 40n).map(value => ({
            column,
            value,
            upTo: areRanges ? value + 7n : undefined,
          })),
        ),
      ),
    ),
  )
  return fc.record({
    rows: fc
      .constantFrom(2, 3, 37, 256, 257, 600)
      .chain(length => fc.array(row, {minLength: length, maxLength: length})),
    targets,
    groups: fc.constantFrom([], [GROUP]),
    filters: fc.constantFrom([], [{column: FILTERED, lower: 1n, upper: 3n}]),
    band: fc.constantFrom(...bands),
    link: fc.constantFrom('near', 'far'),
  })
}

describe.each([
  ['merge', [1, 2, 2, 2], [1, 1, 2, 5]],
  ['network', [1, 2, 2, 2], [1, 1, 2, 5]],
  ['halving', [3], [1]],
  ['allPairs', [1, 2, 3], [1, 1, 3]],
])('the method %s', (method, columns, bands) => {
  it('agrees with brute force, with groups, filters, ranges and bands', () => {
    forceSchedule({method})
    const property = fc.asyncProperty(questions(columns, bands), async question => {
      const [answer, right] = [await query({...question, engine: 'shares', widths}), rightAnswer(question)]
      expect({rows: numbers(answer), rounds: answer.rounds}).toEqual({rows: right, rounds: right.length})
    })
    return fc.assert(property, {numRuns: 12})
  })

  it('sends the same traffic for other cells, groups and targets, if the answer is as large', async () => {
    forceSchedule({method})
    const ask = (cellsOf, value) =>
      query({
        engine: 'shares',
        widths,
        rows: Array.from({length: 300}, (_, i) => cellsOf(i).map(BigInt)),
        targets: Array.from({length: columns.at(-1)}, (_, column) => ({column, value})),
        groups: [GROUP],
        text: () => 'the same length',
      })
    const staircase = await ask(i => (i < 6 ? [i, 6 - i, 0, 0, 0] : [i, 9, 9, 0, 0]), 0n)
    const sixGroups = await ask(i => [5 + i, 5 + i, 5, i % 6, 0], 13n)
    expect([staircase.rows.length, sixGroups.rows.length]).toEqual([6, 6])
    expect(trafficOf(sixGroups)).toEqual(trafficOf(staircase))
  })
})

it.each([
  ['allPairs', {rows: 200, widths: [18, 18]}],
  ['merge', {rows: 50_000, widths: [18, 18], ordered: 0}],
  ['network', {rows: 50_000, widths: [18, 18]}],
  ['network', {rows: 50_000, widths: [18, 6], ordered: 0}],
  ['halving', {rows: 50_000, widths: [18, 18, 18]}],
  ['allPairs', {rows: 50_000, widths: [18, 18, 18], band: 2}],
])('takes %s for %o', (method, shape) => {
  const plain = {link: 'near', distances: shape.widths.length, band: 1, layers: 1, pad: 1}
  expect(methodOf({...plain, ...shape}).method).toBe(method)
})
