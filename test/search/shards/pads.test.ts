import {expect, it} from 'vitest'
import {wordsOf} from '../../../src/mpc/circuits/bits.js'
import {taskGates} from '../../../src/search/shards/gates.js'
import {newSession, ROLES} from '../../support/servers.js'

it('joins the pads of three shards to one right draw, which has no pad twice', async () => {
  const [{links, number, wires}, count, bits] = [await newSession(), 128 * 301, 3]
  const gates = ROLES.map((role, i) => taskGates(role, {otSetup: links[i], number, wire: wires[i], shards: 3}, []))
  const draws = Promise.all(gates.map(({ots}) => ots.sliced(count, bits)))
  const ends = await draws.finally(() => gates.forEach(({pool}) => pool.close()))

  const [a, b] = ends.map(pads =>
    Object.fromEntries(Object.entries(pads).map(([name, bytes]) => [name, wordsOf(bytes)])),
  )
  const crossed = i => (a.choices[i % (count / 32)] & b.mask[i]) ^ (b.choices[i % (count / 32)] & a.mask[i])
  expect(a.base.filter((word, i) => (word ^ b.base[i]) !== crossed(i))).toHaveLength(0)
  const blocks = ends.flatMap(({choices, mask}) => Buffer.concat([choices, mask]).toString('hex').match(/.{32}/g))
  expect(new Set(blocks).size).toBe(2 * 301 * (1 + bits))
  expect(gates[0].exchanges).toBeGreaterThan(0)
})
