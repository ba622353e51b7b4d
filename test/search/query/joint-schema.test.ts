import {expect, test} from 'vitest'
import {jointSchema} from '../../../src/search/query/joint-schema.js'
import {hospitals, table} from '../../support/hospitals.js'

const weight = {name: 'weight', type: 'number', width: 9, signed: true, scale: 1, decimal: '.', unit: 'kg', spread: 3}
const dx = {name: 'dx', type: 'text', width: 64}
const part = (owner, columns = [weight, dx], {rows = 10, missing = [], key = 1} = {}) => ({
  owner,
  rows,
  schema: {version: 3, names: ['weight', 'dx'], columns, missing},
  schemaKey: new Uint8Array(32).fill(key),
})

test.each([
  ['their texts', [weight, dx], {key: 2}],
  ['column "dx"', [weight, {...dx, ignoreCase: true}]],
  ['column "dx"', [weight, {...dx, code: true}]],
  ['column "dx"', [weight]],
  ['column "weight"', [{...weight, scale: 2}, dx]],
  ['column "weight"', [{...weight, signed: false}, dx]],
  ['column "weight"', [{...weight, unit: 'lb'}, dx]],
  ['column "weight"', [dx, weight]],
])('if one owner stores %s otherwise, the query is refused (%#)', (what, columns, changes = {}) =>
  expect(() => jointSchema([part('east', columns, changes), part('north')])).toThrow(
    `"east", "north" do not store ${what}`,
  ),
)

test("one owner's marker of a missing cell does not keep a value from being asked for", () => {
  const parts = [part('east', undefined, {missing: ['-', 'gout']}), part('north', undefined, {missing: ['-']})]
  expect(jointSchema(parts).schema.missing).toEqual(['-'])
})

test('parts may differ in width and notation, and their spreads are pooled by their rows', () => {
  const other = {...weight, width: 13, decimal: ',', unit: undefined, spread: 9}
  const {schema, own} = jointSchema([part('east', [weight, dx], {rows: 150}), part('north', [other, dx])])
  expect(schema.columns[0]).toMatchObject({width: 13, decimal: '.', spread: 7})
  expect(own[1].columns[0]).toMatchObject({width: 13, decimal: ','})
})

test("layers, preferences, cuts and figures are those of the parts' union, and each owner's epsilon is spent", async () => {
  const {doctor, north, south, east} = await hospitals()
  const ages = async options =>
    (await doctor.query(table, options)).rows.map(({values, layer}) => [values.age, layer ?? []].flat().join(':'))
  expect((await ages({min: ['cost'], max: ['age'], layers: 3, ifMissing: {cost: 'worst'}, limit: 4})).sort()).toEqual([
    '60:2',
    '65:2',
    '70:2',
    '90:1',
  ])
  expect(await ages({min: ['age'], prefer: {ward: 'B'}})).toEqual(['-5', '60'])
  expect(await ages({min: ['age', 'cost'], scale: {age: 10, cost: 1}, limit: 1})).toEqual(['60'])

  for (const owner of [north, south, east]) {
    await owner.grant(doctor.card, {table, aggregates: {cost: '2..1000'}, epsilon: owner === south ? 1e8 : 1e9})
  }
  const figures = await doctor.query(table, {mean: ['cost'], where: ['age<62'], epsilon: 1e8})
  expect(figures).toMatchObject({count: 4, means: {cost: (1000 + 9.5 + 2.25 + 7) / 4}, epsilonLeft: 0})
  await expect(doctor.query(table, {count: true})).rejects.toThrow('from south')
  expect(await doctor.query(table, {count: true, from: ['east'], epsilon: 1e8})).toMatchObject({
    count: 2,
    epsilonLeft: 8e8,
  })
})
