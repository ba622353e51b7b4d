/** Which rows an answer keeps when a limit, a cap or a budget cuts it. */
import {expect, test} from 'vitest'
import {sharedDeployment} from '../support/shared-deployment.js'

const deployment = sharedDeployment()
const table = 'cut'

/**
 * These are all on the skyline. Each is 700 days further from the date than the last, and nearer in the lab
 * value, by less each time. In deviations the fifth and its neighbours are nearest, but in stored units the first are.
 */
const LABS = [60, 44, 31, 20, 12, 7, 6, 5, 4, 3, 2, 1]
const born = days => new Date(Date.UTC(1960, 0, 1 + days)).toISOString().slice(0, 10)
const PATIENTS = LABS.map((lab, i) => ({born: born(700 * i), lab, ward: 'A'}))
const QUESTION = {near: {born: born(0), lab: 0}}

async function grantedWith(terms, rows = PATIENTS) {
  const {owner, alice} = await deployment.withPatients()
  await owner.upload(rows, {table, allow: ['fssp', 'pruned']})
  await owner.grant(alice.card, {table, ...terms})
  return {owner, alice, ask: options => alice.query(table, {...QUESTION, ...options})}
}

const labsOf = ({rows}) => rows.map(({values}) => Number(values.lab)).sort((a, b) => b - a)

test("a limit keeps the best matches by each column's spread, on a table that was not described", async () => {
  const {ask} = await grantedWith({})
  for (const protocol of ['fssp', 'pruned']) {
    const answer = await ask({limit: 3, protocol})
    expect([labsOf(answer), answer.cut]).toEqual([[20, 12, 7], 'limit'])
  }
  expect(labsOf(await ask({limit: 3, scale: {born: '1d'}}))).toEqual([60, 44, 31])
})

test('spreads that are very far apart keep their ratio, with hidden columns too', async () => {
  // The spreads are 2^29 and 2, so the second row's sum is 1, and the first's 1.5.
  const {alice} = await grantedWith({}, [
    {far: 2 ** 29, lab: 3},
    {far: 2 ** 30, lab: 0},
    {far: 2 ** 31 - 2 ** 29, lab: 3},
  ])
  for (const hideColumns of [false, true]) {
    expect(labsOf(await alice.query(table, {min: ['far', 'lab'], limit: 1, hideColumns}))).toEqual([0])
  }
})

test('rows that lack fewer cells are kept first, and then those that have the earlier ones, whatever the widths', async () => {
  const cells = [
    [null, null, 0],
    [null, 9, 1],
    [1, null, 2],
    [0, 0, 900_000],
  ]
  const {alice} = await grantedWith(
    {},
    cells.map(([a, b, lab]) => ({a, b, lab})),
  )
  const question = {min: ['a', 'lab'], max: ['b'], ifMissing: {a: 'worst', b: 'worst'}, scale: {lab: 1}}
  for (const hideColumns of [false, true]) {
    const kept = []
    for (const limit of [1, 2, 3]) kept.push(labsOf(await alice.query(table, {...question, limit, hideColumns})))
    expect(kept).toEqual([[900_000], [900_000, 2], [900_000, 2, 1]])
  }
})

test('a preference counts as one unit beside a target', async () => {
  const rows = [0, 3].map(lab => ({lab, ward: lab > 0 ? 'A' : 'B'}))
  const {alice} = await grantedWith({}, rows)
  const best = async lab =>
    labsOf(await alice.query(table, {min: ['lab'], prefer: {ward: 'A'}, scale: {lab}, limit: 1}))
  expect([await best(2.9), await best(3.1)]).toEqual([[0], [3]])
})

test('a cap and a budget keep the best matches too, and the answer says which it was', async () => {
  const {ask} = await grantedWith({maxRows: 3, budget: 4})
  const [capped, last] = [await ask({}), await ask({})]
  expect([labsOf(capped), capped.cut]).toEqual([[20, 12, 7], 'cap'])
  expect([labsOf(last), last.cut]).toEqual([[12], 'budget'])
})

test("a filtered grant's spread comes from its own rows", async () => {
  const others = [0, 1, 2].map(i => ({born: born(i), lab: 900_000 * i, ward: 'B'}))
  const {ask} = await grantedWith({where: ['ward=A']}, [...PATIENTS, ...others])
  expect(labsOf(await ask({limit: 3}))).toEqual([20, 12, 7])
})

test('a query pays for ranking only if it reaches its cap', async () => {
  const dominated = Array.from({length: 30}, (_, i) => ({born: born(9000 + i), lab: 70, ward: 'A'}))
  const {owner, alice, ask} = await grantedWith({maxRows: 'unlimited', budget: 'unlimited'}, [
    ...PATIENTS,
    ...dominated,
  ])
  const bytesUnder = async maxRows => (await owner.grant(alice.card, {table, maxRows}), (await ask({})).stats.bytes)
  const unlimited = (await ask({})).stats.bytes
  expect(await bytesUnder(13)).toBeLessThanOrEqual(1.01 * unlimited)
  expect(await bytesUnder(11)).toBeGreaterThan(1.05 * unlimited)
})
