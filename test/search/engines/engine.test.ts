/** The contract that both engines keep, in the loop. */
import fc from 'fast-check'
import {beforeEach, describe, expect, it} from 'vitest'
import {unmask} from '../../../src/search/engines/answer/halves.js'
import {query, questions, rightAnswer, textOf} from '../../support/queries.js'
import {forceSchedule} from '../../support/schedules.js'

// Tables this small would all go straight to all pairs.
beforeEach(() => forceSchedule({}))

const numbers = answer => answer.rows.map(({row}) => row)
const origin = columns => Array.from({length: columns}, (_, column) => ({column, value: 0n}))
const shapeOf = ({sent, halves}) => ({
  sent: sent.map(messages => messages.map(({kind, payload}) => `${kind} ${payload.length}`)),
  halves: halves.map(half => half.length),
})

/** Ten rows, of which the first `k` are the skyline about the origin. */
const staircase = k =>
  Array.from({length: 10}, (_, i) => (i < k ? [BigInt(i), BigInt(k - i)] : [BigInt(20 + i), BigInt(30 + (i % 3))]))
const stairs = {widths: [8, 8], targets: origin(2), text: () => 'the same length'}

describe.each([
  {engine: 'shares', protocols: ['fssp', 'bssp', 'pruned'], maxRows: 40, widths: [4, 8, 36, 68], numRuns: 14},
  {engine: 'paillier', protocols: ['fssp', 'bssp'], maxRows: 9, widths: [4, 8, 36], numRuns: 9},
])('the $engine engine', ({engine, protocols, numRuns, ...sizes}) => {
  const forAll = (options, check) =>
    fc.assert(
      fc.asyncProperty(questions(sizes), fc.record(options), async (question, chosen) => {
        const asked = {...question, ...chosen, engine}
        check(await query(asked), rightAnswer(asked), asked)
      }),
      {numRuns},
    )

  it.each(protocols)('finds the skyband under %s, with whole rows, in one round a row', protocol =>
    forAll(
      {protocol: fc.constant(protocol), band: fc.constantFrom(1, 1, 2, 3, 5)},
      (answer, right, {rows, targets}) => {
        expect(numbers(answer)).toEqual(right)
        expect(answer).toMatchObject({rounds: right.length, more: false})
        for (const {row, text, attributes} of answer.rows) {
          expect(Buffer.from(text).toString().replace(/\0+$/, '')).toBe(textOf(rows[row - 1], row - 1))
          expect(attributes).toEqual(
            engine === 'paillier' ? targets.map(({column}) => rows[row - 1][column]) : undefined,
          )
        }
      },
    ),
  )

  it('returns some of the answer under a limit, and tells whether there is more', () =>
    forAll({protocol: fc.constantFrom(...protocols), limit: fc.integer({min: 1, max: 4})}, (answer, right, {limit}) => {
      expect(right).toEqual(expect.arrayContaining(numbers(answer)))
      expect(answer.rows).toHaveLength(Math.min(limit, right.length))
      expect(answer.more).toBe(right.length > limit)
    }))

  it('pads the rounds to a multiple, but never past the limit', () => {
    const options = {
      pad: fc.integer({min: 2, max: 4}),
      limit: fc.constantFrom(undefined, 3, 5),
      band: fc.constantFrom(1, 2),
    }
    return forAll(options, (answer, right, {pad, limit = Infinity, rows}) => {
      const padded = rows.length === 0 ? 0 : pad * Math.max(1, Math.ceil(right.length / pad))
      expect(answer).toMatchObject({rounds: Math.min(padded, limit), more: right.length > limit})
      expect(right).toEqual(expect.arrayContaining(numbers(answer)))
      expect(answer.rows).toHaveLength(Math.min(limit, right.length))
    })
  })

  it('gives the same answer when the rows are dealt out and the results merged', () =>
    forAll({partitions: fc.integer({min: 1, max: 4}), band: fc.constantFrom(1, 2)}, (answer, right) =>
      expect(numbers(answer)).toEqual(right),
    ))

  it("refuses a partition that comes with another's seal", async () => {
    const tamper = ([a, b]) => [{...a, seal: b.seal}, b]
    await expect(query({...stairs, engine, rows: staircase(3), partitions: 2, tamper})).rejects.toThrow(/seal/)
  })

  it.each([
    ['no rows', [], []],
    ['one row', [[3n, 3n]], [1]],
    ['equal rows', new Array(3).fill([7n, 7n]), [1, 2, 3]],
    ['only the largest values', new Array(4).fill([255n, 255n]), [1, 2, 3, 4]],
  ])('answers a table with %s in every mode', async (_, rows, right) => {
    for (const protocol of protocols) expect(numbers(await query({...stairs, engine, protocol, rows}))).toEqual(right)
  })

  it('sends messages of the same order and lengths for two tables of one shape and one result size', async () => {
    const filtered = (lower, upper) => ({...stairs, engine, filters: [{column: 1, lower, upper}]})
    const others = [[9n, 9n], [9n, 9n], [9n, 9n], [null, 9n], ...new Array(6).fill([0n, 0n])]
    const first = await query({...filtered(0n, 255n), rows: staircase(3)})
    const second = await query({...filtered(9n, 9n), rows: others, targets: origin(2).map(t => ({...t, value: 999n}))})
    expect([numbers(first), numbers(second)]).toEqual([
      [1, 2, 3],
      [1, 2, 3],
    ])
    expect(shapeOf(second)).toEqual(shapeOf(first))
    expect(shapeOf(await query({...filtered(0n, 255n), rows: staircase(4)}))).not.toEqual(shapeOf(first))
  })

  it('sends the same traffic for results of 1 row and of 9 when padded to 10', async () => {
    const [one, nine] = [
      await query({...stairs, engine, pad: 10, rows: staircase(1)}),
      await query({...stairs, engine, pad: 10, rows: staircase(9)}),
    ]
    expect([one.rows.length, nine.rows.length]).toEqual([1, 9])
    expect(shapeOf(one)).toEqual(shapeOf(nine))
  })

  it('opens nothing but the done test, and at the limit not even that', async () => {
    const {sent, more} = await query({...stairs, engine, rows: staircase(5), limit: 2})
    expect(more).toBe(true)
    expect(
      sent[0]
        .flatMap(({kind}) => kind.split('+'))
        .filter(kind => ['done', 'selected', 'flags', 'size', 'slots', 'kept'].includes(kind)),
    ).toEqual(['done', 'done'])
  })
})

it('unmasks a result of 130 MB', () => {
  const layout = {engine: 'shares', rows: 65, widths: [4], textBytes: 2 ** 21 - 4}
  const masked = new Int32Array(2 + 65 * 2 ** 19)
  for (let i = 0; i < 65; i++) masked[2 + i * 2 ** 19] = i + 1
  const {rows} = unmask(
    {layout, parts: [layout], targets: [0]},
    new Uint8Array(masked.byteLength),
    new Uint8Array(masked.buffer),
  )
  expect(rows).toHaveLength(65)
})

describe('the shares engine, on tables that need narrow digits, many pieces and renewed pads', () => {
  const scattered = n => Array.from({length: n}, (_, i) => [BigInt((i * 7919) % 4093), BigInt((i * i + 31 * i) % 4091)])
  const near = [
    {column: 0, value: 8001n},
    {column: 1, value: 8000n},
  ]

  /** The rows that the best few do not dominate, which leaves the brute force little to do. */
  function rightAnswerOfMany(rows) {
    const far = ([x, y]) => (4n * x - 8001n) ** 2n + (4n * y - 8000n) ** 2n
    const best = rows.reduce((a, b) => (far(a) <= far(b) ? a : b))
    const kept = rows.flatMap((cells, i) => (rightAnswer({rows: [cells, best], targets: near})[0] === 1 ? [i] : []))
    return rightAnswer({rows: kept.map(i => rows[i]), targets: near}).map(row => kept[row - 1] + 1)
  }

  it.each([
    [5000, 'fssp'],
    [5000, 'pruned'],
    [70_000, 'fssp'],
  ])('is right on %i rows under %s', async (n, protocol) => {
    const rows = scattered(n)
    const answer = await query({engine: 'shares', widths: [12, 12], rows, targets: near, protocol})
    expect(numbers(answer)).toEqual(rightAnswerOfMany(rows))
  })

  it('is right after more rounds than one pad has bits', async () => {
    const rows = Array.from({length: 140}, (_, i) => [BigInt(i), BigInt(200 - i)])
    expect((await query({...stairs, engine: 'shares', rows})).rows).toHaveLength(140)
  })

  it.each([{}, {protocol: 'pruned'}, {partitions: 2}])('returns rows of 100 KB whole with %o', async options => {
    const text = (_, i) => String(i).repeat(100_000)
    const {rows} = await query({...stairs, engine: 'shares', rows: staircase(2), text, ...options})
    expect(rows.map(row => Buffer.from(row.text).toString().replace(/\0+$/, ''))).toEqual([text(0, 0), text(0, 1)])
  })
})
