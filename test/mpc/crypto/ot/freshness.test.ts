/** A secret or a pad that is missing or serves twice changes no answer, so these tests look at the transfers themselves. */
import {afterEach, describe, expect, it, vi} from 'vitest'
import {bytesOf, wordsOf, zeros} from '../../../../src/mpc/circuits/bits.js'
import {EachRow, Held} from '../../../../src/mpc/circuits/factors.js'
import {Correlations} from '../../../../src/mpc/crypto/ot/correlations.js'
import {extend} from '../../../../src/mpc/crypto/ot/extension.js'
import {Ferret, OFFER_WORDS} from '../../../../src/mpc/crypto/ot/ferret.js'
import {WasmOtKernels} from '../../../../src/mpc/crypto/ot/kernels/wasm.js'
import {BASE_ROWS, DIMENSION, GROUP_ROWS, OUTPUT_GROUPS, ROW_WORDS} from '../../../../src/mpc/crypto/ot/parameters.js'
import {growTree} from '../../../../src/mpc/crypto/ot/punctured-tree.js'
import {baseOts} from '../../../../src/mpc/crypto/ot/base.js'
import {Peer} from '../../../../src/mpc/crypto/peer.js'
import * as random from '../../../../src/mpc/crypto/random.js'
import {staleness} from '../../../support/distinguisher.js'
import {atBoth, newSession, openLinks, ROLES, wirePair} from '../../../support/servers.js'

const {randomBytes} = random
const hex = array => Buffer.from(array.buffer, array.byteOffset, array.byteLength).toString('hex')
const blocksOf = array => hex(array).match(/.{32}/g)
const expectDistinct = list => expect(new Set(list).size).toBe(list.length)
const inSession = async half => {
  const {links, number, wires} = await newSession()
  return Promise.all(ROLES.map((role, i) => half(new Peer(wires[i], role), links[i].claim(number))))
}

afterEach(() => vi.restoreAllMocks())

describe('the set-up', () => {
  it('draws a Delta of its own at each server and on each link', async () => {
    const deltas = [(await newSession()).links, await openLinks()].flat().map(link => link.claim(2 ** 31).delta)
    for (const half of [0, 8]) expectDistinct(deltas.map(delta => hex(delta.subarray(half, half + 8))))
  })

  it('grows each tree from a fresh root, and hides its sums under the keys', async () => {
    const blank = [[new Uint8Array(16), new Uint8Array(16)]]
    expect(await staleness(() => growTree(blank).leaves[0])).toEqual([])
    const {leaves, sums} = growTree([[randomBytes(16), randomBytes(16)]])
    expectDistinct([...leaves.map(hex), ...blocksOf(sums)])
  })

  it('takes fresh scalars for each base transfer', async () => {
    const points = []
    for (let run = 0; run < 2; run++) {
      const {wires, sent} = wirePair()
      await Promise.all(ROLES.map((role, i) => baseOts(new Peer(wires[i], role), [0, 0, 1, 1])))
      points.push(...sent.flat().flatMap(({payload}) => hex(payload).match(/.{130}/g)))
    }
    expectDistinct(points)
  })
})

describe('each task', () => {
  it('has a base of its own, with choices of its own', async () => {
    const choices = async () => {
      const [[base]] = await inSession((peer, seeds) => extend(peer, seeds, new Uint8Array()))
      return Array.from({length: 128}, (_, row) => base[row * ROW_WORDS + 4] & 1).join('')
    }
    expectDistinct([await choices(), await choices()])
  })

  it.each([0, 1])('has keys that are fresh even if the coin of server %i is not', async fixed => {
    const rows = new Int32Array(128 * ROW_WORDS)
    const outputs = async () => {
      let calls = 0
      const spy = vi.spyOn(random, 'randomBytes')
      spy.mockImplementation(length => (calls++ === fixed ? new Uint8Array(length) : randomBytes(length)))
      const {links, number, wires} = await newSession()
      const open = (role, i) => Correlations.open(new Peer(wires[i], role), {...links[i].claim(number), session: 0})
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
    const groups = 2 * OUTPUT_GROUPS + 1
    const ends = await inSession(async (peer, seeds) => {
      const correlations = await Correlations.open(peer, seeds)
      await correlations.offerUpTo(groups, peer, true)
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
  const offerOf = ferret => {
    const offer = new Int32Array(OFFER_WORDS)
    ferret.offer(offer)
    return offer
  }

  it('grows fresh trees', async () => {
    const ferret = new Ferret(kernels, delta, new Int32Array(ROW_WORDS * BASE_ROWS))
    expect(await staleness(() => bytesOf(offerOf(ferret)))).toEqual([])
  })

  it('hides each sum under a row of the base that serves once', () => {
    vi.spyOn(random, 'randomBytes').mockImplementation(length => new Uint8Array(length))
    const ferret = new Ferret(kernels, delta, noiseBase())
    expectDistinct(Array.from({length: 2 * 96}, () => blocksOf(offerOf(ferret))).flat())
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
