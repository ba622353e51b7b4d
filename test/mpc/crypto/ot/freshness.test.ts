/** A secret or a pad that is missing or serves twice changes no answer, so these tests look at the transfers themselves. */
import {afterEach, describe, expect, it, vi} from 'vitest'
import {bytesOf, wordsOf, zeros} from '../../../../src/mpc/circuits/bits.js'
import {EachRow, Held} from '../../../../src/mpc/circuits/factors.js'
import {Correlations} from '../../../../src/mpc/crypto/ot/correlations.js'
import {extendAsReceiver, extendAsSender} from '../../../../src/mpc/crypto/ot/extension.js'
import {TreeReceiver, TreeSender} from '../../../../src/mpc/crypto/ot/ferret-check.js'
import {Ferret, OFFER_WORDS} from '../../../../src/mpc/crypto/ot/ferret.js'
import {WasmOtKernels} from '../../../../src/mpc/crypto/ot/kernels/wasm.js'
import {BASE_ROWS, DIMENSION, GROUP_ROWS, OUTPUT_GROUPS, ROW_WORDS} from '../../../../src/mpc/crypto/ot/parameters.js'
import {growTree} from '../../../../src/mpc/crypto/ot/punctured-tree.js'
import {newSeeds} from '../../../../src/mpc/crypto/ot/seeds.js'
import * as gcm from '../../../../src/mpc/crypto/gmac.js'
import {baseOts} from '../../../../src/mpc/crypto/ot/base.js'
import {Peer} from '../../../../src/mpc/crypto/peer.js'
import * as random from '../../../../src/mpc/crypto/random.js'
import {staleness} from '../../../support/distinguisher.js'
import {atBoth, newSession, ROLES, wirePair} from '../../../support/servers.js'

const {randomBytes} = random
const hex = array => Buffer.from(array.buffer, array.byteOffset, array.byteLength).toString('hex')
const blocksOf = array => hex(array).match(/.{32}/g)
const expectDistinct = list => expect(new Set(list).size).toBe(list.length)
const inSession = async half => {
  const {links, number, wires} = await newSession()
  return Promise.all(ROLES.map((role, i) => half(new Peer(wires[i], role), links[i].claim(number))))
}

const seedsOfLink = ({wires} = wirePair()) => Promise.all(ROLES.map((role, i) => newSeeds(new Peer(wires[i], role))))

afterEach(() => vi.restoreAllMocks())

describe('the set-up', () => {
  it('draws a Delta of its own at each server and on each link', async () => {
    const deltas = [await seedsOfLink(), await seedsOfLink()].flat().map(({delta}) => delta)
    for (const half of [0, 8]) expectDistinct(deltas.map(delta => hex(delta.subarray(half, half + 8))))
  })

  it('grows each tree from a fresh root, and shows no seed in its sums or its proof', async () => {
    expect(await staleness(() => growTree(1).seeds[0])).toEqual([])
    const {seeds, sums, proof} = growTree(1)
    const sumOfSeeds = seeds[0].map((byte, i) => byte ^ seeds[1][i])
    expectDistinct([...[...seeds, sumOfSeeds, ...sums[0]].map(hex), ...blocksOf(proof)])
  })

  it('takes fresh scalars for each base transfer, and a fresh point T', async () => {
    const [values, blank] = [[], new Uint8Array(16)]
    for (let run = 0; run < 2; run++) {
      const {wires, sent} = wirePair()
      await Promise.all(
        ROLES.map((role, i) => baseOts(new Peer(wires[i], role), Array(4).fill([blank, blank]), [0, 0, 1, 1])),
      )
      for (const [choice, offer] of sent.map(messages => messages.map(({payload}) => hex(payload)))) {
        values.push(choice.slice(0, 64), ...choice.slice(64).match(/.{130}/g), offer.slice(0, 130))
      }
    }
    expectDistinct(values)
  })

  it('gives each base transfer keys of its own, even if the receiver shows one point for all', async () => {
    const {wires, sent, close} = wirePair()
    const blank = new Uint8Array(16)
    const outcome = baseOts(new Peer(wires[0], 'c1'), Array(4).fill([blank, blank]), [0, 0, 0, 0])
    const choice = await wires[1].receive('base-ot-choice', 1000)
    for (let i = 1; i < 4; i++) choice.copyWithin(32 + 65 * i, 32, 32 + 65)
    await wires[1].send('base-ot-choice', choice)
    await wires[1].receive('base-ot-offer', 1000)
    close()
    await expect(outcome).rejects.toThrow(/closed/)
    expectDistinct(blocksOf(sent[0][1].payload.subarray(65)))
  })
})

describe('each task', () => {
  it('has a base of its own, with choices of its own', async () => {
    const [[seeds], base] = [await seedsOfLink(), new Int32Array(BASE_ROWS * ROW_WORDS)]
    const choices = session => {
      extendAsReceiver(seeds, session, base)
      return Array.from({length: 128}, (_, row) => base[row * ROW_WORDS + 4] & 1).join('')
    }
    expectDistinct([choices(1), choices(2)])
  })

  it('checks the extension by a hash that every correction changes', async () => {
    const [[receiver, sender], base] = [await seedsOfLink(), new Int32Array(BASE_ROWS * ROW_WORDS)]
    const [message, gmac] = [extendAsReceiver(receiver, 1, base), vi.spyOn(gcm, 'gmac')]
    expect(extendAsSender(sender, 1, base, message)).toBe(true)
    for (const at of [0, message.length - 49]) {
      expect(extendAsSender(sender, 1, base, message.with(at, message[at] ^ 1))).toBe(false)
    }
    expect(new Set(gmac.mock.calls.map(([key]) => hex(key))).size).toBe(3)
  })

  it.each([0, 1])('has keys that are fresh even if the coin of server %i is not', async fixed => {
    const rows = new Int32Array(128 * ROW_WORDS)
    const outputs = async () => {
      const {links, number, wires} = await newSession()
      let calls = 0
      const spy = vi.spyOn(random, 'randomBytes')
      spy.mockImplementation(length => (calls++ === fixed ? new Uint8Array(length) : randomBytes(length)))
      const open = (role, i) => Correlations.open(new Peer(wires[i], role), {...links[i].claim(number), number: 0})
      const [{kernels}] = await Promise.all(ROLES.map(open))
      expect(calls).toBe(2)
      spy.mockRestore()

      const [choices, chosen, zero, mask] = Array.from({length: 4}, () => new Uint8Array(16))
      kernels.long({rows, first: 0, group: 0}, 1, 1, {choices, chosen, zero, mask}, 0)
      const [nodes, encoded] = [kernels.allocate(GROUP_ROWS / 2), kernels.allocate(GROUP_ROWS)]
      kernels.trees(nodes, new Int32Array(OFFER_WORDS), new Int32Array(16), false)
      kernels.encode(
        encoded,
        kernels.allocate(DIMENSION).map((_, i) => i),
        0,
      )
      return [zero, nodes.subarray(0, 4), encoded.subarray(0, 64)].map(hex)
    }
    expectDistinct([...(await outputs()), ...(await outputs())])
  })

  it('hashes each transfer under an index of its own, so that even equal rows give different pads', async () => {
    const {take} = Correlations.prototype
    vi.spyOn(Correlations.prototype, 'take').mockImplementation(async function () {
      const group = await take.call(this)
      group.rows.fill(0)
      return group
    })
    const ends = await atBoth(async ({ots}) => {
      const pads = []
      for (const count of [128, 128, 2 * GROUP_ROWS]) pads.push((await ots.long(count, 32)).zero)
      return pads.flatMap(blocksOf)
    })
    expectDistinct(ends.flat())
  })

  it('makes every group from new rows, across batches', async () => {
    const groups = 2 * OUTPUT_GROUPS + 4
    const ends = await inSession(async (peer, session) => {
      const correlations = await Correlations.open(peer, session)
      for (const step of correlations.order(groups, peer)) await step(true)
      const choices = []
      for (let i = 0; i < groups; i++) {
        const {rows} = await correlations.take()
        choices.push(Array.from({length: GROUP_ROWS}, (_, row) => rows[row * ROW_WORDS + 4] & 1))
      }
      return choices
    })
    // Two groups on one codeword would differ only in their noise, which is 16 rows of each.
    const distance = (a, b) => a.filter((bit, i) => bit !== b[i]).length
    for (const choices of ends) {
      const pairs = [
        [0, 1],
        [0, OUTPUT_GROUPS],
        [OUTPUT_GROUPS, 2 * OUTPUT_GROUPS],
      ]
      for (const [i, j] of pairs) expect(Math.abs(distance(choices[i], choices[j]) - GROUP_ROWS / 2)).toBeLessThan(320)
    }
  })
})

describe('Ferret', () => {
  const delta = randomBytes(16).map((byte, i) => byte | Number(i === 0))
  const [treeKey, codeKey, hashKey] = [0, 1, 2].map(() => randomBytes(16))
  const kernels = new WasmOtKernels({treeKey, codeKey, hashKey, delta, session: 0, outward: 0})
  const noiseBase = () => wordsOf(randomBytes(4 * ROW_WORDS * BASE_ROWS))
  const senderOn = base => new TreeSender(kernels, delta, base, new Uint8Array(32))
  const offersOf = (sender, groups) => {
    const offers = new Int32Array(groups * OFFER_WORDS)
    sender.offer(offers)
    return offers
  }

  it('grows fresh trees', async () => {
    const sender = senderOn(new Int32Array(ROW_WORDS * BASE_ROWS))
    expect(await staleness(() => bytesOf(offersOf(sender, 1)))).toEqual([])
    expectDistinct(blocksOf(offersOf(sender, 4)))
  })

  it('hides each sum under a row of the base that serves once', () => {
    vi.spyOn(random, 'randomBytes').mockImplementation(length => new Uint8Array(length))
    expectDistinct(blocksOf(offersOf(senderOn(noiseBase()), 2 * 96)))
  })

  it("masks each lot's challenge by rows that serve nothing else, not even the check of the extension", () => {
    const base = new Int32Array(ROW_WORDS * BASE_ROWS).map((_, i) => i >> 3)
    const [ferret, blank, rows] = [new Ferret(kernels, delta, base), new Int32Array(OFFER_WORDS), []]
    for (let group = 0; group <= OUTPUT_GROUPS; group++) {
      if (group % 4 === 0) rows.push(...new Set(ferret.masks()))
      ferret.rebuild(blank)
    }
    expectDistinct(rows)
    expect(rows).toHaveLength(22 * 128)
    expect(Math.min(...rows)).toBe(DIMENSION + 96 * 128)
    expect(Math.max(...rows)).toBeLessThan(BASE_ROWS - 128)
  })

  it('hides the holes in its challenge', async () => {
    const base = noiseBase()
    const challenge = () => {
      base.set(wordsOf(randomBytes(4 * ROW_WORDS * 128)), ROW_WORDS * (DIMENSION + 96 * 128))
      return new TreeReceiver(kernels, base, new Uint8Array(32)).challenge(new Int32Array(OFFER_WORDS)).challenge
    }
    expect(await staleness(challenge)).toEqual([])
  })

  it('shows nothing of Delta in its response to a false challenge', () => {
    // The top bit of the first byte is the field's 1, so the two sums differ by Delta.
    const respond = senderOn(noiseBase()).offer(new Int32Array(OFFER_WORDS))
    const [a, b] = [0, 0x80].map(byte => respond(new Uint8Array(16).with(0, byte)))
    expect(hex(a.map((byte, i) => byte ^ b[i]))).not.toContain(hex(delta))
  })

  it('checks each group by coefficients that its offer and every earlier one change', () => {
    const [base, keys] = [noiseBase(), []]
    vi.spyOn(kernels, 'digest').mockImplementation((_sums, _leaves, key) => keys.push(hex(key)))
    for (const word of [0, 1]) {
      const offers = new Int32Array(2 * OFFER_WORDS).with(OFFER_WORDS - 1, word)
      new TreeReceiver(kernels, base, new Uint8Array(32)).challenge(offers)
    }
    expect(new Set(keys).size).toBe(4)
  })

  it('adds one bit of noise in each tree, at a place that its secret choices set', () => {
    const ferret = new Ferret(kernels, delta, noiseBase().fill(0, 0, ROW_WORDS * DIMENSION))
    const [rows, blank] = [kernels.allocate(GROUP_ROWS), new Int32Array(OFFER_WORDS)]
    const holes = Array.from({length: 16}, () => {
      ferret.expand(rows, blank, blank)
      const noisy = Array.from({length: GROUP_ROWS}, (_, row) => row).filter(row => rows[row * ROW_WORDS + 4] & 1)
      expect(new Set(noisy.map(row => row % 16)).size).toBe(16)
      expect(noisy).toHaveLength(16)
      return noisy.map(row => row >> 4)
    })
    // Of 256 places, 256 uniform draws reach about 162.
    expect(new Set(holes.flat()).size).toBeGreaterThan(130)
  })
})

describe('the gates', () => {
  const FACTORS = {
    'a vector': () => zeros(4),
    'a held vector': () => new Held(zeros(4), 3),
    'a bit': () => 0,
    'a bit for each row': () => new EachRow(zeros(4), 1),
  }

  it.each(Object.entries(FACTORS))('send nothing but fresh pads when %s and its operands are zero', async (_, make) => {
    const ends = await atBoth(async (gates, _, sent) => {
      const factor = make()
      for (let step = 0; step < 48; step++)
        await gates.multiply([
          [factor, zeros(4)],
          [factor, zeros(4)],
        ])
      const messages = sent.filter(({kind}) => kind === 'gates').map(({payload}) => payload)
      const flips = messages.filter(({length}) => length > 32).map(message => message.subarray(0, -32))
      return {operands: messages.map(message => message.subarray(-32)), flips}
    })
    expectDistinct(ends.flatMap(({operands}) => operands.flatMap(blocksOf)))
    for (const {operands, flips} of ends) {
      expect(await staleness(() => operands.pop())).toEqual([])
      expect(new Set(flips.map(bytes => bytes[0] & 1)).size).toBe(2)
    }
  })

  it('give each vector of a stack a pad of its own', async () => {
    const ends = await atBoth(async (gates, _, sent) => {
      const held = new Held(zeros(4), 600)
      for (const factor of [held, held, new EachRow(zeros(12), 300)]) await gates.and(factor, zeros(4 * 300))
      return sent.filter(({kind}) => kind === 'gates').flatMap(({payload}) => blocksOf(payload.subarray(-16 * 300)))
    })
    expectDistinct(ends.flat())
  })
})
