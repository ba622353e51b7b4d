/** From a file and a user's words, through a deployment, to what the user gets. */
import fc from 'fast-check'
import {expect, test} from 'vitest'
import {sharedDeployment} from '../../support/shared-deployment.js'
import {candidates, comparedIn, csvOf, optionsOf, rightRows, STAGES, tables, wishes} from './wards.js'

const deployment = sharedDeployment()
const table = 'mixed'

/** With no limit, and with figures whose noise is too small ever to show. */
const AGGREGATES = {aggregates: {temp: '-2..1.5', smoker: '0..1'}, epsilon: 1e9}

/** Runs `check` on a few drawn cases for each of some drawn tables. */
async function forTables({maxRows, tableCount, engine = 'shares'}, cases, check) {
  const allow = ['fssp', 'bssp', 'partitioned', ...(engine === 'shares' ? ['pruned'] : [])]
  const property = fc.asyncProperty(
    tables(maxRows),
    fc.array(cases, {minLength: 5, maxLength: 5}),
    async (rows, drawn) => {
      const {owner, alice} = await deployment.withPatients()
      const file = Buffer.from(csvOf(rows))
      await owner.upload(file, {
        table,
        engine,
        allow,
        minPartition: 1,
        order: {stage: STAGES},
      })
      await owner.grant(alice.card, {table, maxRows: 'unlimited', budget: 'unlimited', ...AGGREGATES})
      for (const one of drawn) await check(options => alice.query(table, options), rows, one)
    },
  )
  await fc.assert(property, {
    numRuns: tableCount,
    seed: fc.readConfigureGlobal().seed + maxRows + tableCount,
    endOnFailure: true,
  })
}

const limits = fc.option(fc.integer({min: 1, max: 4}), {nil: undefined, freq: 2})
const scales = fc.array(fc.constantFrom(1, 0.25, 3, 7.5, 1000), {minLength: 5, maxLength: 5})

/** A column that is both a target and a preference has its scale for the target. */
function scoring(wish, drawn) {
  const names = comparedIn(wish)
  const used = names.map((name, j) => (names.indexOf(name) === j ? drawn[j] : 1))
  return {
    scale: Object.fromEntries(names.map(name => [name, drawn[names.indexOf(name)]])),
    scoreOf: ({t}) => t.reduce((sum, x, j) => sum + x / 100 / used[j], 0),
    // A cut measures from a point that is rounded to a quarter of a column's last digit.
    slack: wish.goals.reduce((sum, [, goal], j) => sum + (goal.some?.(end => end % 100 !== 0) ? 1 / used[j] : 0), 1e-3),
  }
}

function expectDistances(answer, rows, wish) {
  for (const {row, distances = {}} of answer.rows) {
    const {t} = candidates(rows, wish).find(one => one.row === row)
    const near = wish.goals.flatMap(([name, goal], j) =>
      Array.isArray(goal) && t[j] < Infinity ? [[name, String(t[j] / 100)]] : [],
    )
    expect(distances).toEqual(Object.fromEntries(near))
  }
}

const depths = fc.constantFrom({}, {}, {band: 2}, {layers: 1}, {layers: 2}, {layers: 3})

test.each([
  ['shares', {}, 5, 16],
  ['shares', {protocol: 'pruned'}, 1, 15],
  ['shares', {protocol: 'bssp'}, 1, 14],
  ['shares', {partitions: 2}, 2, 10],
  ['paillier', {}, 2, 5],
  ['paillier', {protocol: 'bssp'}, 1, 5],
  ['paillier', {partitions: 2}, 1, 4],
])('on %s with %j, questions that mix all the options agree with brute force', (engine, mode, tableCount, maxRows) =>
  forTables({maxRows, tableCount, engine}, fc.tuple(wishes, depths, limits, scales), async (ask, rows, drawn) => {
    const [wish, {band, layers}, wanted] = drawn
    const depth = mode.protocol === 'bssp' ? {band} : {band, layers}
    const limit = wanted && mode.partitions ? Math.max(wanted, band ?? 1, layers ?? 1) : wanted
    const {scale, scoreOf, slack} = scoring(wish, drawn[3])
    const right = rightRows(rows, wish, depth)
    const answer = await ask({...optionsOf(wish), ...mode, ...depth, limit, scale})

    const isKept = one => answer.rows.some(({row, layer = 1}) => row === one.row && layer === one.layer)
    const [kept, dropped] = [right.filter(isKept), right.filter(one => !isKept(one))]
    expect([kept.length, answer.rows.length]).toEqual(Array(2).fill(Math.min(right.length, limit ?? Infinity)))
    expect([answer.more, answer.cut]).toEqual(dropped.length > 0 ? [true, 'limit'] : [false, undefined])
    const lacking = ({t}) => t.filter(x => x === Infinity).length
    const isWorse = (a, b) => (a.layer - b.layer || lacking(a) - lacking(b) || scoreOf(a) - scoreOf(b) - slack) > 0
    expect(kept.filter(one => dropped.some(other => isWorse(one, other)))).toEqual([])
    expectDistances(answer, rows, wish)
  }),
)

const ungrouped = wishes.map(wish => ({...wish, by: [], worst: []}))
const tops = fc.integer({min: 1, max: 6})

test('the top rows are those with the least scaled sum, best first', () =>
  forTables({maxRows: 25, tableCount: 3}, fc.tuple(ungrouped, tops, limits, scales), async (ask, rows, drawn) => {
    const [wish, top, limit] = drawn
    const {scale, scoreOf} = scoring(wish, drawn[3])
    const scores = new Map(candidates(rows, wish).map(one => [one.row, scoreOf(one)]))
    const best = [...scores.values()].sort((a, b) => a - b).slice(0, Math.min(top, limit ?? top))
    const answer = await ask({...optionsOf(wish), top, scale, limit})
    const closely = best.map(score => expect.closeTo(score, 6))
    expect(answer.rows.map(({row}) => scores.get(row))).toEqual(closely)
    expect(answer.rows.map(({score}) => Number(score))).toEqual(closely)
    expect(answer.more).toBe(limit < top && scores.size > limit)
    expectDistances(answer, rows, wish)
  }))

test('figures are over the rows that pass, or over the top K, with each cell clamped', () =>
  forTables({maxRows: 24, tableCount: 3}, fc.tuple(ungrouped, fc.option(tops), scales), async (ask, rows, drawn) => {
    const [wish, top] = [drawn[1] ? drawn[0] : {...drawn[0], goals: [], preferences: []}, drawn[1] ?? undefined]
    const {scale, scoreOf} = scoring(wish, drawn[2])
    const figures = await ask({...optionsOf(wish), top, scale, mean: ['temp', 'smoker'], epsilon: 1e6})
    const taking = candidates(rows, wish).filter(({cells}) => cells.temp !== null && cells.smoker !== null)
    const count = Math.min(taking.length, top ?? Infinity)
    expect(figures).toMatchObject({count, epsilon: 1e6, stats: {k: 0, rounds: 0}})
    // A column of whole numbers has its bound rounded outwards.
    const most = rows.some(({temp}) => temp % 100) ? 150 : 200
    for (const [name, clamped] of [
      ['temp', v => Math.max(-200, Math.min(most, v))],
      ['smoker', v => v],
    ]) {
      // Of the rows that tie for the last place, any may count.
      const [least, greatest] = [1, -1].map(sign => {
        const ranked = taking.map(one => [Math.round(1e6 * scoreOf(one)), clamped(one.cells[name]) / 100])
        ranked.sort((a, b) => a[0] - b[0] || sign * (a[1] - b[1]))
        return ranked.slice(0, count).reduce((sum, [, value]) => sum + value / count, 0)
      })
      if (count > 0) expect(figures.means[name]).toSatisfy(mean => least - 1e-9 <= mean && mean <= greatest + 1e-9)
    }
  }))
