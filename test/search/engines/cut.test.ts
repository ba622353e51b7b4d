/** Every algorithm keeps the same rows of a cut answer: earlier layers first, and then the least weighted sums. */
import {describe, expect, it} from 'vitest'
import {query, rightAnswer} from '../../support/queries.js'
import {forcePasses, forceSchedule} from '../../support/schedules.js'

const numbers = answer => answer.rows.map(({row}) => row)
const trafficOf = ({sent}) => sent.flat().map(({kind, payload}) => `${kind} ${payload.length}`)

/** Three staircases of five rows, one behind the other. Plain sums fall along each, and weighted ones rise. */
const stairs = (columns, filling = 0) =>
  Array.from({length: 15 + filling}, (_, i) => {
    const [layer, step] = i < 15 ? [Math.floor(i / 5), i % 5] : [9, i % 5]
    return [step + layer, 40 - 3 * step + layer, 0].slice(0, columns).map(BigInt)
  })

const questionOn = (columns, filling) => ({
  engine: 'shares',
  widths: Array(columns).fill(12),
  rows: stairs(columns, filling),
  targets: Array.from({length: columns}, (_, column) => ({column, value: 0n, weight: column === 0 ? 100n : 1n})),
  text: () => 'the same length',
})

const upTo = last => Array.from({length: last}, (_, i) => i + 1)

describe.each([
  ['the loop', {}, {}],
  ['the loop on paillier', {}, {engine: 'paillier'}],
  ['the loop in partitions', {}, {partitions: 2}],
  ['a merge', {method: 'merge'}, {}],
  ['a network after one round', {method: 'network', afterRounds: 1}, {}],
  ['halving', {method: 'halving'}, {}],
  ['all pairs', {method: 'allPairs'}, {}],
  ['the pruned mode', {}, {protocol: 'pruned'}],
])('%s', (_, schedule, options) => {
  function ask(changes) {
    forceSchedule(schedule)
    if (options.protocol) forcePasses({rounds: 2, most: 2})
    return query({
      ...questionOn(schedule.method === 'halving' ? 3 : 2, options.protocol ? 500 : 0),
      ...options,
      ...changes,
    })
  }

  it.each([true, false])('keeps the rows of least weighted sum, ranked from the start: %s', async isRanked => {
    const answer = await ask({limit: 2, isRanked})
    expect([numbers(answer), answer.more, answer.rounds]).toEqual([[1, 2], true, 2])
  })

  it('finds layers, and cuts the last of them', async () => {
    const [whole, cut] = [await ask({layers: 2}), await ask({layers: 3, limit: 7, isRanked: true})]
    expect([numbers(whole), whole.more, numbers(cut), cut.more]).toEqual([upTo(10), false, upTo(7), true])
  })
})

it('ranks again under bssp, and with a limit of one and padding', async () => {
  expect(numbers(await query({...questionOn(2), protocol: 'bssp', limit: 2}))).toEqual([1, 2])
  forceSchedule({method: 'allPairs', afterRounds: 5})
  expect(numbers(await query({...questionOn(2), limit: 1, pad: 4}))).toEqual([1])
})

it.each([{}, {method: 'merge'}])('costs a query nothing that stays under its cap, with %o', async schedule => {
  forceSchedule(schedule)
  const [free, capped] = [await query(questionOn(2)), await query({...questionOn(2), limit: 14})]
  expect(numbers(capped)).toEqual(rightAnswer(questionOn(2)))
  expect(trafficOf(capped)).toEqual(trafficOf(free))
})

it.each([{}, {method: 'network'}])('shows no more of layers than their whole size, with %o', async schedule => {
  forceSchedule(schedule)
  const sized = (...sizes) => ({
    ...questionOn(2),
    rows: [...sizes, 3].flatMap((size, layer) =>
      upTo(size).map(i => [BigInt(10 * layer + i), BigInt(10 * layer + 9 - i)]),
    ),
    layers: 2,
  })
  const [first, second] = [await query(sized(1, 5)), await query(sized(4, 2))]
  expect([numbers(first), numbers(second)]).toEqual([upTo(6), upTo(6)])
  expect(trafficOf(second)).toEqual(trafficOf(first))
})
