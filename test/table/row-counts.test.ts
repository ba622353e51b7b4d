import {expect, test} from 'vitest'
import {skyline} from '../../api/index.js'
import {encodeTable} from '../../src/table/encode.js'
import {seededRandom} from '../../src/table/synthetic/random.js'
import {KEY, read} from './plaintext.js'

test('a table of every row count up to 3,000 is read and encoded whole', async () => {
  let csv = 'a\n'
  for (let rows = 1; rows <= 3000; rows++) {
    csv += `${rows}\n`
    const {encoded} = encodeTable(await read(csv), KEY)
    const {values, present} = encoded.columns[0]
    expect([encoded.rows, values.at(-1), present.includes(0)]).toEqual([rows, rows, false])
  }
}, 60_000)

const random = seededRandom('row counts')
const below = (bound: number) => Math.floor(random() * bound)

test.each([536, 1100, 5214, below(100), below(1000), below(10_000)])('a table of %i rows is answered', async length => {
  const rows = Array.from({length}, () => ({a: below(5000), b: below(5000)}))
  const isBeaten = ({a, b}) => rows.some(other => other.a <= a && other.b >= b && (other.a < a || other.b > b))
  const answer = await skyline(rows, {min: ['a'], max: ['b']})
  expect(answer.rows.map(({row}) => row)).toEqual(rows.flatMap((row, at) => (isBeaten(row) ? [] : [at + 1])))
})
