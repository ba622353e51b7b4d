/** Each server in turn cheats in the oblivious transfers. */
import {p256_hasher} from '@noble/curves/nist.js'
import {afterEach, describe, expect, it, onTestFinished, vi} from 'vitest'
import {bitAt, wordsOf} from '../../src/mpc/circuits/bits.js'
import {heap} from '../../src/mpc/crypto/kernels.js'
import {addons} from '../../src/mpc/crypto/native.js'
import {OtsAhead} from '../../src/mpc/crypto/ot/ahead.js'
import {Correlations} from '../../src/mpc/crypto/ot/correlations.js'
import {Ferret} from '../../src/mpc/crypto/ot/ferret.js'
import {NativeOtKernels} from '../../src/mpc/crypto/ot/kernels/native.js'
import {WasmOtKernels} from '../../src/mpc/crypto/ot/kernels/wasm.js'
import {OtLink} from '../../src/mpc/crypto/ot/link.js'
import {GROUP_ROWS, ROW_WORDS} from '../../src/mpc/crypto/ot/parameters.js'
import {holeOf} from '../../src/mpc/crypto/ot/seeds.js'
import {OtSetup} from '../../src/mpc/crypto/ot/setup.js'
import {randomBytes} from '../../src/mpc/crypto/random.js'
import {taskGates} from '../../src/search/shards/gates.js'
import {ROLES} from '../support/servers.js'
import {CRASH, flip, linkOf, wiresOf} from './ot-link.js'

const hex = bytes => Buffer.from(bytes).toString('hex')
const blocksOf = bytes => hex(bytes).match(/.{32}/g)
const draw = ots => ots.long(128, 16)

function padsOf(kernels, run) {
  const count = run.rows.length / ROW_WORDS
  const [choices, chosen, zero, mask] = [1 / 8, 16, 16, 16].map(bytes => new Uint8Array(bytes * count))
  kernels.long(run, count, 1, {choices, chosen, zero, mask}, 0)
  return {chosen, zero, mask}
}

/**
 * The cheater flips 32 of its choices in one tree alone, and proves its message as if it had not: the first leaf's stream
 * goes into the tree's correction, and into no plane. The sender's q of those rows moves by that tree's four bits of Delta.
 */
function misleadIn({ownTrees}, tree) {
  const leaf = ownTrees[tree][0]
  ownTrees[tree][0] = {
    encryptTo(target, counters) {
      leaf.encryptTo(target, counters)
      for (let i = 0; i < 4; i++) heap[target + 4 * tree + i] ^= 0xff
    },
  }
  return () => (ownTrees[tree][0] = leaf)
}

/** Finds Delta, four bits at a time, from pads that the sender went on to use on something known. */
function offsetFrom(kernels, run, zeroPads) {
  const known = new Set(blocksOf(zeroPads))
  const explains = guess => {
    const words = wordsOf(guess)
    const rows = run.rows.map((word, i) => word ^ words[i & 3])
    return blocksOf(padsOf(kernels, {...run, rows}).chosen).some(pad => known.has(pad))
  }
  const withNibble = (block, tree, nibble) =>
    block.map((byte, i) => (i === tree >> 1 ? byte | (nibble << (4 * (tree & 1))) : byte))
  const nibbles = Array.from({length: 15}, (_, i) => i + 1)
  let delta = new Uint8Array(16)
  for (let tree = 1; tree < 32; tree++) {
    delta = withNibble(delta, tree, nibbles.find(nibble => explains(withNibble(new Uint8Array(16), tree, nibble))) ?? 0)
  }
  return nibbles.map(nibble => withNibble(delta, 0, nibble)).find(explains)
}

afterEach(() => vi.restoreAllMocks())

describe.each(ROLES)('a cheating %s', cheater => {
  const caught = check => ({code: 'CHEATING', party: cheater, check: expect.stringContaining(check)})

  it("does not learn the other's offset through the extension, as it would with no check", async () => {
    const link = await linkOf(cheater)
    for (let tree = 1; tree < 32; tree++) misleadIn(link.seeds[0], tree)

    const unchecked = vi.spyOn(OtLink.prototype, 'verify').mockReturnValue()
    const take = vi.spyOn(Correlations.prototype, 'take')
    const [{choices}, {zero}] = await link.session().run(ots => ots.long(GROUP_ROWS, 16))
    const runs = await Promise.all(take.mock.results.map(({value}) => value))
    const isOwn = ({rows}) =>
      Array.from({length: 64}).every((_, i) => (rows[i * ROW_WORDS + 4] & 1) === bitAt(wordsOf(choices), i))
    const own = runs.findIndex(isOwn)
    expect(hex(offsetFrom(take.mock.contexts[own].kernels, runs[own], zero))).toBe(hex(link.seeds[1].delta))
    unchecked.mockRestore()

    const session = link.session()
    await expect(session.run(draw)).rejects.toMatchObject(caught('OT extension'))
    expect(session.sentByHonest()).toEqual(['ot-session', 'ot-extension'])
  })

  it('gets one wrong guess at the offset, after which no session of the link goes on', async () => {
    const link = await linkOf(cheater)
    const running = link.session()
    await running.run(draw)
    const ahead = wiresOf(cheater)
    const lots = await ahead.run((i, wire, role) =>
      new OtsAhead(Promise.resolve(link.setups[i]), wire, role, 99).handOver(),
    )

    const tree = Array.from({length: 31}, (_, i) => i + 1).find(tree => holeOf(link.seeds[1].delta, tree) !== 0)
    const mend = misleadIn(link.seeds[0], tree)
    await expect(link.session().run(draw)).rejects.toMatchObject(caught('OT extension'))
    mend()

    const later = link.session()
    await expect(later.run(draw)).rejects.toMatchObject(caught('OT extension'))
    expect(later.sentByHonest()).toEqual([])
    await expect(running.run(draw)).rejects.toMatchObject(caught('OT extension'))
    link.setups.splice(0, 2, ...lots)
    await expect(link.session().run(draw)).rejects.toMatchObject(caught('OT extension'))
  })

  it('is not told whether a second guess, in a session that was under way, was right', async () => {
    const link = await linkOf(cheater)
    const {peers, run} = wiresOf(cheater)
    const {swap} = peers[0]
    vi.spyOn(peers[0], 'swap').mockImplementation(async (kind, payload) => {
      if (kind === 'ot-extension') await expect(link.session(flip(kind, 1000)).run(draw)).rejects.toThrow()
      return swap.call(peers[0], kind, payload)
    })
    await expect(run(i => Correlations.open(peers[i], link.setups[i].claim(99)))).rejects.toMatchObject(
      caught('OT extension'),
    )
  })

  it.each([['WebAssembly'], ...Object.entries(addons)])(
    'cannot make two pads equal by its keys, with %s',
    (_, addon?) => {
      const [treeKey, codeKey, hashKey, delta] = [0, 1, 2, 3].map(() => randomBytes(16))
      const keys = {treeKey, codeKey, hashKey, delta, session: 1, outward: Number(cheater === 'c1')}
      // Half its keys are equal, and half differ just as their names do. With a choice of 0, each is the sender's q too.
      const rows = new Int32Array(128 * ROW_WORDS).map((_, i) => (i >= 64 * ROW_WORDS && (i & 3) === 1 ? i >> 3 : 0))
      const {zero, mask} = padsOf(addon ? new NativeOtKernels(keys, addon) : new WasmOtKernels(keys), {
        rows,
        first: 0,
        group: 0,
      })
      expect(new Set([...blocksOf(zero), ...blocksOf(mask)]).size).toBe(256)
    },
  )

  const inEveryTransfer = places => (kind, payload) => {
    for (let i = 0; kind === 'base-ot-offer' && i < 128; i++) for (const at of places) payload[65 + 48 * i + at] ^= 1
  }
  const showsT = (kind, payload) => {
    if (kind !== 'base-ot-choice') return
    const T = p256_hasher.hashToCurve(payload.subarray(0, 32), {DST: `secure-skyline base OT to ${cheater}`})
    payload.set(T.toBytes(false), 32)
  }

  it.each([
    ['a choice that is off the curve', 'base OTs', flip('base-ot-choice', 40)],
    ['a choice that is T itself', 'base OTs', showsT],
    ['an offer that is off the curve', 'base OTs', flip('base-ot-offer', 9)],
    ['a false answer', 'base OTs', flip('base-ot-answer', 0)],
    ['false sums of its trees', 'seeds', inEveryTransfer([0, 16])],
    ['a false proof of one tree', 'seeds', flip('base-ot-trees', -40)],
  ])('is caught in the set-up with %s', async (_, check, alter) => {
    await expect(linkOf(cheater, alter)).rejects.toMatchObject(caught(check))
  })

  it('is caught with tags that would make the answer show the choices, and the other says no more', async () => {
    const {run, sentByHonest} = wiresOf(cheater, inEveryTransfer([32]))
    await expect(run((_, wire, role) => OtSetup.open(wire, role))).rejects.toMatchObject(caught('base OTs'))
    expect(sentByHonest()).not.toContain('base-ot-answer')
  })

  it("is caught when it echoes the other's coin", async () => {
    const {setups} = await linkOf(cheater)
    const {peers, run} = wiresOf(cheater)
    const outcome = run(async (i, wire) => {
      if (i === 1) return Correlations.open(peers[1], setups[1].claim(0))
      for (const kind of ['ot-session', 'ot-extension']) await wire.send(kind, await wire.receive(kind, Infinity))
    })
    await expect(outcome).rejects.toMatchObject(caught('coin'))
  })

  it('is caught when it opens another coin than it committed to', async () => {
    const session = (await linkOf(cheater)).session(flip('ot-extension', 0))
    await expect(session.run(draw)).rejects.toMatchObject(caught('coin'))
  })

  it.each([
    [0, 1],
    [5, 4],
    [90, 7],
    [99, 0],
  ])('is caught with a false offer in group %i, at level %i, and no group is handed out', async (group, level) => {
    const {setups} = await linkOf(cheater)
    const {peers, run} = wiresOf(cheater)
    const ends = await run(i => Correlations.open(peers[i], setups[i].claim(0)))
    const {offer} = Ferret.prototype
    const spy = vi.spyOn(Ferret.prototype, 'offer').mockImplementation(function (sums, roots) {
      const [isFalse, leaves] = [this.group === group, offer.call(this, sums, roots)]
      if (isFalse) sums[64 * level + 9] ^= 1
      return leaves
    })
    const lots = [ends[0].order(92, peers[0])]
    spy.mockRestore()
    lots.push(ends[1].order(92, peers[1]))
    const outcome = run(async i => {
      for (const step of lots[i]) await step(false)
      return ends[i].take()
    })
    await expect(outcome).rejects.toMatchObject(caught('trees of the OTs'))
  })

  it('is caught in a lot whose check rides with other messages, before any of it is used', async () => {
    let groups = 0
    const outcome = (await linkOf(cheater)).session(flip('ot-response', 0, 1)).run(async (ots, peer, i) => {
      for (let step = 0; step < 40; step++) {
        await ots.sliced(GROUP_ROWS, 1)
        groups += i
        await peer.swap('gates', new Uint8Array())
      }
    })
    await expect(outcome).rejects.toMatchObject(caught('trees of the OTs'))
    expect(groups).toBeGreaterThan(1)
    expect(groups).toBeLessThanOrEqual(20)
  })

  it('is reported if it asks for new seeds and guesses in their set-up, and gets no other try', async () => {
    const link = await linkOf(cheater)
    await expect(link.session(kind => (kind === 'ot-extension' ? CRASH : undefined)).run(draw)).rejects.toThrow()
    expect(link.reported).toEqual([])
    await expect(link.session(inEveryTransfer([0, 16])).run(draw)).rejects.toMatchObject(caught('seeds'))
    expect(link.reported).toMatchObject([caught('seeds')])
    await expect(link.session().run(draw)).rejects.toMatchObject(caught('seeds'))
  })

  it('is reported for a lot that no task ever waits for', async () => {
    const link = await linkOf(cheater)
    const {peers, run} = wiresOf(cheater, flip('ot-response', 0))
    await run(async i => {
      const correlations = await Correlations.open(peers[i], link.setups[i].claim(0))
      for (const step of correlations.order(4, peers[i])) await step(false)
    })
    await expect.poll(() => link.reported).toMatchObject([caught('trees of the OTs')])
  })

  it('is reported for a broken commitment, whatever becomes of the error', async () => {
    const link = await linkOf(cheater)
    await wiresOf(cheater, flip('coin', 0)).run((i, wire, role) =>
      taskGates(role, {otSetup: link.setups[i], number: 0, wire}, [])
        .coin()
        .catch(() => undefined),
    )
    expect(link.reported).toMatchObject([caught('commitment')])
  })

  it("is reported for a shard's failed check, even between jobs", async () => {
    const link = await linkOf(cheater)
    // Each draw takes a step of the open lots, and the third response is that of a lot which was ordered ahead of need.
    await wiresOf(cheater, flip('ot-response', 0, 2)).run(async (i, wire, role) => {
      const {pool} = taskGates(role, {otSetup: link.setups[i], number: 0, wire, shards: 2}, [])
      onTestFinished(() => pool.close())
      for (const count of [128, 12 * GROUP_ROWS, 128, 128])
        await pool.run('pads', () => ({count, bits: 1})).catch(() => undefined)
    })
    await expect.poll(() => link.reported, {timeout: 30_000}).toMatchObject([caught('trees of the OTs')])
  })

  const FAULTS = {
    'cuts it short': payload => payload.subarray(1),
    'crashes before it': () => CRASH,
  }
  const at = (target, fault) => (kind, payload) => (kind === target ? fault(payload) : payload)
  const failure = outcome =>
    outcome.then(
      () => 'no failure',
      error => error.code ?? error.message,
    )

  describe.each(Object.entries(FAULTS))('is not accused over a message if it %s', (_, fault) => {
    it('in the set-up', async () => {
      for (const kind of ['base-ot-trees', 'base-ot-choice', 'base-ot-offer', 'base-ot-answer']) {
        expect(await failure(linkOf(cheater, at(kind, fault)))).toMatch(/UNAVAILABLE|closed/)
      }
    })

    it('in a session, but seeds whose check was abandoned serve no other', async () => {
      const link = await linkOf(cheater)
      for (const kind of ['ot-session', 'ot-extension', 'ot-trees', 'ot-challenge', 'ot-response']) {
        expect(await failure(link.session(at(kind, fault)).run(draw))).toMatch(/UNAVAILABLE|closed/)
        const [next, after] = [link.session(), link.session()]
        for (const session of [next, after]) await session.run(draw)
        if (kind !== 'ot-session') expect(next.sentByHonest()).toContain('base-ot-choice')
        expect(after.sentByHonest()).not.toContain('base-ot-choice')
      }
    })
  })
})
