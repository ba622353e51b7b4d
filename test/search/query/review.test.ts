import {expect, test} from 'vitest'
import {reviewGrantFilters} from '../../../src/search/query/review.js'
import {prepare, read, refusal} from '../../table/plaintext.js'

const stones = 'cut,price,carat,note\nIdeal,1,NA,\nPremium,-1.0,?,\nVery Good,3,1,\n,4,1,\nIdeal,5,2,'

test('a row that lacks several cells is counted once, and other columns not at all', async () => {
  const {notices} = await prepare(stones, {min: ['price', 'carat'], where: ['cut=Ideal']}, {missing: ['-1']})
  expect(notices).toEqual(['Left out 3 rows for a missing cell in "price", "carat", "cut".'])
  expect((await prepare(stones, {min: ['price']})).notices).toEqual([])
})

test.each([
  ['ideal', 'Ideal'],
  ['Premum', 'Premium'],
  ['very', 'Very Good'],
])('the category %j, which no row has, brings up %j', async (typed, nearest) => {
  const {notices} = await prepare(stones, {min: ['price'], where: [`cut=${typed}`]})
  expect(notices).toContain(`No row has "${typed}" in column "cut". Did you mean "${nearest}"?`)
})

test('ordering a column of numbers and codes is refused with the first code', async () => {
  const tickets = 'n,ticket\n1,113803\n2,PC 17599\n3,A/5 21171\n4,373450\n5,STON 3101282\n6,330877\n7,PP 9549\n8,17463'
  await expect(prepare(tickets, {min: ['ticket']})).rejects.toSatisfy(refusal('"ticket"', '"PC 17599"', 'line 3'))
  expect((await prepare(tickets, {min: ['n'], where: ['ticket=PP 9549']})).passing).toEqual([6])
})

test.each([
  ['cut!=Idael', 'No row has "Idael"'],
  ['cut not in Ideal,Fair', 'No row has "Fair"'],
  ['cut!=IDEAL', 'letter case'],
  ['age<=89', '">89"'],
  ['icd=1.1', '"1.10" on line 3'],
])("a grant's filter %j, which might release what it is meant to withhold, is refused", async (filter, cause) => {
  const table = await read('cut,age,icd\nIdeal,5,1.1\nGood,>89,1.10', {censored: 'limit'})
  expect(() => reviewGrantFilters(table, [filter])).toThrow(cause)
  expect(reviewGrantFilters(table, ['cut!=Good', 'cut=Fair'])).toEqual([expect.stringContaining('"Fair"')])
})

test('a preferred value that no row has is named, and a row that is kept is not counted as left out', async () => {
  const question = {min: ['carat'], prefer: {cut: ['Idael']}, ifMissing: {carat: 'worst'}}
  expect((await prepare(stones, question)).notices).toEqual([
    'Left out 1 row for a missing cell in "cut".',
    'No row has "Idael" in column "cut". Did you mean "Ideal"?',
  ])
})
