import {describe, expect, it} from 'vitest'
import {bitAt, bytesOf, wordsOf, xor, zeros} from '../../../../src/mpc/circuits/bits.js'
import {Held} from '../../../../src/mpc/circuits/factors.js'
import {baseOts} from '../../../../src/mpc/crypto/ot/base.js'
import {GROUP_ROWS, OUTPUT_GROUPS} from '../../../../src/mpc/crypto/ot/parameters.js'
import {growTree, rebuildTree} from '../../../../src/mpc/crypto/ot/punctured-tree.js'
import {Peer} from '../../../../src/mpc/crypto/peer.js'
import {randomBytes} from '../../../../src/mpc/crypto/random.js'
import {atBoth, newSession, ROLES, wirePair} from '../../../support/servers.js'

const hex = bytes => Buffer.from(bytes).toString('hex')
const blocksOf = bytes => hex(bytes).match(/.{32}/g)
const shareOfOnes = bytes =>
  Array.from({length: 8 * bytes.length}, (_, i) => (bytes[i >> 3] >> (i & 7)) & 1).filter(Boolean).length /
  (8 * bytes.length)

it('gives the receiver of a base transfer the block that it chose, and shows no block in the clear', async () => {
  const {wires, sent} = wirePair()
  const choices = [
    [0, 1, 1, 0],
    [1, 1, 0, 0],
  ]
  const blocks = choices.map(list => list.map(() => [randomBytes(16), randomBytes(16)]))
  const chosen = await Promise.all(ROLES.map((role, i) => baseOts(new Peer(wires[i], role), blocks[i], choices[i])))
  for (const i of [0, 1]) expect(chosen[i].map(hex)).toEqual(choices[i].map((side, j) => hex(blocks[1 - i][j][side])))
  const traffic = sent.flat().map(({payload}) => hex(payload))
  for (const block of blocks.flat(2)) expect(traffic.join()).not.toContain(hex(block))
})

it('rebuilds every seed of a tree but the one at the hole, and finds a false sum at any level', () => {
  const {seeds, sums, proof} = growTree(4)
  expect(new Set(seeds.map(hex)).size).toBe(16)
  for (let hole = 0; hole < 16; hole++) {
    const chosen = sums.map((pair, level) => pair[1 - ((hole >> level) & 1)])
    const rebuilt = rebuildTree(hole, chosen, proof)
    expect(rebuilt.seeds.map(seed => seed && hex(seed))).toEqual(
      seeds.map((seed, x) => (x === hole ? undefined : hex(seed))),
    )
    expect(rebuilt.isProven).toBe(true)
    for (let level = 0; level < 4; level++) {
      expect(rebuildTree(hole, chosen.with(level, randomBytes(16)), proof).isProven).toBe(false)
    }
  }
})

describe('extended transfers', () => {
  it.each([
    [5, 16],
    [300, 48],
    [3, 40_000],
    [OUTPUT_GROUPS * GROUP_ROWS + 200, 16],
  ])('give the receiver the chosen pad and not the other: %i of %i bytes', async (count, bytes) => {
    const ends = await atBoth(gates => gates.ots.long(count, bytes))
    for (const [receiver, sender] of [ends, ends.toReversed()]) {
      const pads = [sender.zero, bytesOf(xor(wordsOf(sender.zero), wordsOf(sender.mask)))]
      const choices = wordsOf(receiver.choices)
      const matches = (i, pad) =>
        Buffer.compare(...[receiver.chosen, pad].map(all => all.subarray(i * bytes, (i + 1) * bytes))) === 0
      const wrong = Array.from({length: count}, (_, i) => i).filter(
        i => !matches(i, pads[bitAt(choices, i)]) || matches(i, pads[1 - bitAt(choices, i)]),
      )
      expect(wrong).toEqual([])
    }
  })

  it('have choices, and differences between the two pads, that look uniform', async () => {
    for (const {choices, mask} of await atBoth(gates => gates.ots.long(1 << 15, 16))) {
      // Ten standard deviations and more.
      expect(Math.abs(shareOfOnes(choices) - 0.5)).toBeLessThan(0.03)
      expect(Math.abs(shareOfOnes(mask.subarray(0, 1 << 14)) - 0.5)).toBeLessThan(0.02)
    }
  })

  it('hand out no pad twice, across rounds, renewals, batches, directions and queries on one link', async () => {
    const oneQuery = () =>
      atBoth(async ({ots}) => {
        const pads = []
        const held = new Held(zeros(40), 16)
        for (let round = 0; round < 40; round++) {
          if (round % 16 === 0) await held.renew(ots)
          const {draw, at} = held.nextPad()
          const [base, mask] = [draw.base, draw.mask].map(planes => planes.subarray(at, at + 40))
          const long = await ots.long(900, 32)
          pads.push(...[bytesOf(base), bytesOf(mask), long.zero, long.mask].flatMap(blocksOf))
        }
        return pads
      })
    const blocks = [await oneQuery(), await oneQuery()].flat(2)
    expect(blocks).toHaveLength(2 * 2 * 40 * (20 + 3600))
    expect(new Set(blocks).size).toBe(blocks.length)
  })

  it('never serve one session number twice', async () => {
    const {links, number} = await newSession()
    links[0].claim(number)
    for (const session of [number, 2 ** 32 + number, 0.5]) expect(() => links[0].claim(session)).toThrow(/not free/)
  })
})
