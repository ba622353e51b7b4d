/** Counts and means, as a deployment's client and a file's holder get them. */
import {expect, test} from 'vitest'
import {explain, skyline} from '../../api/index.js'
import {sharedDeployment} from '../support/shared-deployment.js'

const deployment = sharedDeployment()
const table = 'stays'

const STAYS = Array.from({length: 40}, (_, i) => ({
  age: 20 + i,
  weight: `${60 + i} kg`,
  readmitted: i % 4 === 0,
  ward: 'AB'[i % 2],
}))

async function grantedWith(terms, rows = STAYS) {
  const {owner, alice} = await deployment.withPatients()
  await owner.upload(rows, {table, describe: true})
  await owner.grant(alice.card, {table, ...terms})
  return {owner, alice}
}

test('a grant of no rows gives figures over a top K of any size, until its epsilon is spent', async () => {
  const {alice} = await grantedWith({maxRows: 0, aggregates: {readmitted: '0..1', weight: '0..75'}, epsilon: 20_000.3})
  const question = {near: {age: 0}, top: 20}
  expect(await alice.query(table, {...question, mean: ['readmitted', 'weight'], epsilon: 20_000})).toMatchObject({
    count: 20,
    means: {readmitted: 0.25, weight: 69},
    units: {weight: 'kg'},
    epsilon: 20_000,
    epsilonLeft: 0.3,
  })
  await expect(alice.query(table, question)).rejects.toMatchObject({code: 'OUTSIDE_GRANT'})
  await expect(alice.query(table, {mean: ['age']})).rejects.toThrow(/no mean of column "age", only those of "weight"/)
  await expect(alice.query(table, {...question, scale: 'sd', count: true})).rejects.toThrow('no rows')
  for (let i = 0; i < 3; i++) expect((await alice.query(table, {count: true, epsilon: 0.1})).margins.count).toBe(41)
  await expect(alice.query(table, {count: true, epsilon: 0.000001})).rejects.toMatchObject({code: 'EPSILON_SPENT'})
})

test('nothing exact goes with a figure: no notice of missing cells, and the same statistics whichever rows pass', async () => {
  const {alice} = await grantedWith({maxRows: 0, epsilon: 3}, STAYS.with(0, {...STAYS[0], age: null}))
  const [seen, notices] = [[], []]
  for (const ward of ['A', 'A', 'C']) {
    const options = {near: {age: 30}, top: 5, where: [`ward=${ward}`], onNotice: text => notices.push(text)}
    const figures = await alice.query(table, {...options, count: true})
    expect(Object.keys(figures).sort()).toEqual(['count', 'epsilon', 'epsilonLeft', 'margins', 'means', 'stats'])
    seen.push({...figures.stats, queryMs: 0})
  }
  // The first may have set up the link.
  expect([seen[2], notices]).toEqual([seen[1], []])
})

test("an ordinary grant gives no figures, and a filtered one's are over its own rows", async () => {
  const {owner, alice} = await grantedWith({where: ['ward=A']})
  await expect(alice.query(table, {count: true})).rejects.toMatchObject({code: 'OUTSIDE_GRANT'})
  await owner.grant(alice.card, {table, epsilon: 1000})
  expect((await alice.query(table, {count: true, epsilon: 1000})).count).toBe(20)
})

test("on a file, the bounds are the column's own, and the servers open nothing", async () => {
  const options = {where: ['age<30'], mean: ['weight', 'readmitted'], epsilon: 100_000}
  expect(await skyline(STAYS, options)).toMatchObject({count: 10, means: {weight: 64.5, readmitted: 0.3}})
  expect((await explain(STAYS, options)).learns.c1).toContain('The servers open nothing to each other.')
})
