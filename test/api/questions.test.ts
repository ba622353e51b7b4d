import {expect, test} from 'vitest'
import {explain} from '../../api/skyline.js'
import {formatExplanation} from '../../src/show/output/explanation.js'
import {runningDeployment} from '../support/in-process.js'
import {ANSWER, PATIENTS, QUESTION} from '../support/patients.js'

const VISITS = [
  {age: 40, ward: 'north', positive: true},
  {age: 52, ward: 'north', positive: false},
  {age: 58, ward: 'south', positive: true},
  {age: 61, ward: 'south', positive: true},
  {age: 54, ward: 'east', positive: null},
]

test('explaining asks nothing and spends no quota, but refuses what the query would', async () => {
  const {owner, alice, observe} = await runningDeployment()
  await owner.grant(alice.card, {table: 'patients', quota: 1, maxRows: 3})
  const machines = new Set()
  observe(seen => seen.type === 'state' && machines.add(seen.machine))
  const {learns, estimate} = await alice.explain('patients', {...QUESTION, where: ['age in 39,40,41']})
  expect([...machines].filter(name => !['c1', 'c2'].includes(name))).toEqual(['client'])
  expect(learns.c1.join(' ')).toMatch(
    /compared.*"age", "trestbps".*"age" is filtered, with at most 4 terms.*at most 3 rows/,
  )
  expect(Object.values(learns).join()).not.toMatch(/\b(39|41|125)\b/)
  expect(estimate.distantSeconds).toBeGreaterThan(estimate.seconds)
  await expect(alice.explain('patients', {...QUESTION, protocol: 'bssp'})).rejects.toMatchObject({
    code: 'MODE_NOT_ALLOWED',
  })
  expect((await alice.query('patients', QUESTION)).rows).toEqual(ANSWER)
})

test('an explanation names no hidden column, and says what the other modes show of columns and groups', async () => {
  const options = {max: ['positive'], by: 'ward', hideColumns: true}
  const servers = async protocol => (await explain(VISITS, {...options, protocol})).learns.c2.join(' ')
  expect(await servers('fssp')).not.toMatch(/positive|ward|share a group/)
  expect(await servers('bssp')).toMatch(/share a group.*marks the columns/)
  const text = formatExplanation(await explain(PATIENTS, QUESTION))
  expect(text).toMatch(/client would learn[^]*C1[^]*C2[^]*broker would learn[^]*Estimated time/)
})

test("groups, lists and hidden columns work in a deployment, under a grant's cap", async () => {
  const {owner, alice} = await runningDeployment()
  await owner.upload(VISITS, {table: 'visits'})
  await owner.grant(alice.card, {table: 'visits', maxRows: 2})
  const notices = []
  const ask = options =>
    alice.query('visits', {near: {age: [50, 55]}, ...options, onNotice: text => notices.push(text)})

  const grouped = await ask({
    by: 'ward',
    where: [{column: 'ward', operator: '!=', value: 'east'}],
    hideColumns: true,
    typed: true,
  })
  expect(grouped).toMatchObject({
    more: false,
    rows: [
      {row: 2, distances: {age: '0'}},
      {row: 3, typed: VISITS[2]},
    ],
  })
  expect(await ask({by: 'ward'})).toMatchObject({more: true, stats: {k: 2}})
  expect((await ask({where: ['ward=north', 'ward=south']})).rows).toEqual([])
  expect(notices.at(-1)).toContain('ward in north,south')
})
