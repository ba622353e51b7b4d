/** The reader's rules, as a client meets them in a stored table. */
import {expect, test} from 'vitest'
import {skyline} from '../../api/index.js'
import {sharedDeployment} from '../support/shared-deployment.js'
import {table} from '../support/wards.js'
import {refusal} from './plaintext.js'

const deployment = sharedDeployment()

const STAYS = [
  {id: 1, dx: 'I21.4', days: 4, status: 'Germline', at: '2025-03-08T23:30-05:00', sbp: '120 mmHg', seen: 20191230},
  {id: 2, dx: 'I210', days: 2, status: 'GERMLINE', at: '2025-03-09T23:30-04:00', sbp: '150 mmHg', seen: 20200125},
  {id: 3, dx: 'I10', days: 1, status: 'Somatic', at: '2025-03-10T00:30-04:00', sbp: '131 mmHg', seen: 20200301},
]

async function stored(upload, grant = {}) {
  const {owner, alice} = await deployment.withWards({rows: STAYS, upload: {omit: [], ...upload}})
  await owner.grant(alice.card, {table, ...grant})
  const ids = async question =>
    (await alice.query(table, {min: ['days'], ...question})).rows.map(({values}) => values.id)
  return {owner, ids}
}

test('prefixes, local days and units work, and what has two meanings is refused without a cell', async () => {
  const {ids} = await stored({code: ['dx']})
  expect(await ids({where: ['dx starts I21']})).toEqual(['2'])
  expect(await ids({where: ['at<=2025-03-09']})).toEqual(['2'])
  expect(await ids({where: ['sbp<=130 mmHg']})).toEqual(['1'])
  await expect(ids({by: 'status'})).rejects.toSatisfy(refusal('two spellings', '--ignore-case status'))
  await expect(ids({near: {seen: 20200102}})).rejects.toSatisfy(refusal('--date seen'))
  await expect(ids({where: ['status=Somatic']})).rejects.not.toThrow(/germline/i)
})

test('what the upload declared holds for later rows, and for a grant by prefix', async () => {
  const declared = {code: ['dx'], ignoreCase: ['status'], date: ['seen']}
  const {owner, ids} = await stored(declared, {where: ['dx starts I21']})
  await owner.append([{...STAYS[0], id: 4, dx: 'I21', days: 0, status: 'germline', seen: 20200201}], {table})
  expect(await ids({where: ['status=Germline', 'seen>=2020-02']})).toEqual(['4'])
  expect(await ids({where: ['status=somatic']})).toEqual([])
})

test("a prefix works in the paper's engine", async () => {
  const engine = {engine: 'paillier', keyBits: 1024, allowWeakKey: true} as const
  const {rows} = await skyline(STAYS, {...engine, code: ['dx'], where: ['dx starts I21'], min: ['days']})
  expect(rows.map(({row}) => row)).toEqual([2])
})
