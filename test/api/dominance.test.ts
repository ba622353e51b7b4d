import {randomInt} from 'node:crypto'
import fc from 'fast-check'
import {expect, it} from 'vitest'
import {InputError, SecureDominance} from '../../api/index.js'
import {ROLES, wirePair} from '../support/servers.js'

const {wires} = wirePair()
const servers = await Promise.all(ROLES.map((role, i) => SecureDominance.connect(wires[i], role)))

it('gives shares of whether the first row dominates each row, also in calls that overlap', () => {
  const value = fc.oneof(fc.constantFrom(0n, 1n, 255n), fc.bigInt(0n, 255n))
  const tables = fc
    .integer({min: 1, max: 3})
    .chain(m => fc.array(fc.array(value, {minLength: m, maxLength: m}), {minLength: 1}))
  const agrees = async rows => {
    const masks = rows.map(row => row.map(() => BigInt(randomInt(256))))
    const shares = [masks, rows.map((row, i) => row.map((x, j) => x ^ masks[i][j]))]
    const [first, second] = await Promise.all(servers.map((server, i) => server.dominates(shares[i][0], shares[i], 8)))
    const [a] = rows
    const dominated = rows.map(b => Number(a.every((x, j) => x <= b[j]) && a.some((x, j) => x < b[j])))
    expect(first.map((bit, i) => bit ^ second[i])).toEqual(dominated)
  }
  return fc.assert(
    fc.asyncProperty(tables, tables, async (...both) => void (await Promise.all(both.map(agrees)))),
    {numRuns: 30},
  )
})

it.each([
  [[1n], [[1n]], 0],
  [[], [], 8],
  [[1n], [[1n, 2n]], 8],
  [[256n], [[1n]], 8],
  [[1n], [[-1n]], 8],
])('refuses bad input before it sends anything, case %#', (a, rows, bits) =>
  expect(servers[0].dominates(a, rows, bits)).rejects.toThrow(InputError),
)
