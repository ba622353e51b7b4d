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

describe('base transfers', () => {
  it('give the receiver the chosen key and not the other', async () => {
    const {wires} = wirePair()
    const choices = [
      [0, 1, 1, 0],
      [1, 1, 0, 0],
    ]
    const ends = await Promise.all(ROLES.map((role, i) => baseOts(new Peer(wires[i], role), choices[i])))
    for (const receiver of [0, 1]) {
      choices[receiver].forEach((choice, i) => {
        expect(hex(ends[receiver].chosen[i])).toBe(hex(ends[1 - receiver].offered[i][choice]))
        expect(hex(ends[receiver].chosen[i])).not.toBe(hex(ends[1 - receiver].offered[i][1 - choice]))
      })
    }
  })

  it('refuse a point that is not on the curve, and name the peer', async () => {
    const {wires} = wirePair()
    await wires[1].send('base-ot-offer', new Uint8Array(65).fill(4))
    await expect(baseOts(new Peer(wires[0], 'c1'), [0])).rejects.toMatchObject({party: 'c2', exitCode: 4})
  })
})

it('rebuilds every leaf of a tree but the one at the hole', () => {
  const keys = Array.from({length: 4}, () => [randomBytes(16), randomBytes(16)])
  const {leaves, sums} = growTree(keys)
  expect(new Set(leaves.map(hex)).size).toBe(16)
  for (let hole = 0; hole < 16; hole++) {
    const chosen = keys.map((pair, level) => pair[1 - ((hole >> level) & 1)])
    expect(rebuildTree(hole, chosen, sums).map(leaf => leaf && hex(leaf))).toEqual(
      leaves.map((leaf, x) => (x === hole ? undefined : hex(leaf))),
    )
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
