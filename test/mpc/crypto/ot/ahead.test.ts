import {setTimeout as sleep} from 'node:timers/promises'
import {expect, it} from 'vitest'
import {bytesOf, wordsOf, xor} from '../../../../src/mpc/circuits/bits.js'
import {OtsAhead} from '../../../../src/mpc/crypto/ot/ahead.js'
import {OtSupply} from '../../../../src/mpc/crypto/ot/supply.js'
import {Peer} from '../../../../src/mpc/crypto/peer.js'
import {C2OtsAhead} from '../../../../src/parties/ots-ahead.js'
import {newSession, ROLES} from '../../../support/servers.js'

async function makeAhead() {
  const {links, number, wires} = await newSession()
  return ROLES.map((role, i) => new OtsAhead(Promise.resolve(links[i]), wires[i], role, number))
}

/** Draws as a task would, checks the last draw, and tells what crossed for the transfers. */
async function task(counts, link, otSetups?) {
  const {links, number, wires, sent} = await newSession()
  const peers = ROLES.map((role, i) => new Peer(wires[i], role, link))
  const [a, b] = await Promise.all(
    peers.map(async (peer, i) => {
      const ots = new OtSupply(peer, (otSetups ?? links)[i], number)
      let pads
      for (const count of counts) {
        pads = await ots.sliced(count, 1)
        await peer.swap('gates', new Uint8Array())
      }
      return pads
    }),
  )
  const cross = (receiver, sender) => wordsOf(receiver.choices).map((word, i) => word & wordsOf(sender.mask)[i])
  expect(Buffer.compare(bytesOf(xor(wordsOf(a.base), wordsOf(b.base))), bytesOf(xor(cross(a, b), cross(b, a))))).toBe(0)
  const bytes = sent.flat().reduce((sum, {payload}) => sum + payload.length, 0)
  return {messages: sent.flat().length - 2 * counts.length, bytes, exchanges: peers[0].exchanges - counts.length}
}

it.each([
  ['near', 2 ** 13],
  ['far', 2 ** 16],
])('waits for no transfers after the start, while %s servers draw %i at a time', async (link, count) => {
  expect(await task(Array(40).fill(count), link)).toMatchObject({exchanges: 5})
})

it('waits for one lot in a draw of any size, and spends under five bits a transfer', async () => {
  const {exchanges, bytes} = await task([128, 2 ** 21], 'near')
  expect(exchanges).toBe(5 + 3)
  expect((8 * (bytes - 2 * 191_000)) / (2 * (5 / 4) * 2 ** 21)).toBeLessThan(5)
})

it('spares a task its waiting, and gives the same account of its traffic', async () => {
  const counts = [128, 2 ** 20, 2 ** 20, 128]
  const lots = await makeAhead()
  await lots[0].exchanged
  const otSetups = await Promise.all([lots[0].handOver(), sleep(30).then(() => lots[1].handOver())])
  const [helped, alone] = [await task(counts, 'far', otSetups), await task(counts, 'far')]
  const {spared} = lots[0]
  expect(helped).toMatchObject({exchanges: 0, messages: alone.messages - spared.messages})
  expect(helped.bytes).toBe(alone.bytes - spared.bytes)
  expect(helped.bytes).toBeGreaterThan(0)
})

it('gives transfers that were made ahead to one task only', async () => {
  const lots = await makeAhead()
  const otSetups = await Promise.all(lots.map(lot => lot.handOver()))
  await expect(lots[0].handOver()).rejects.toThrow(/another task/)
  expect(await task([128], 'near', otSetups)).toMatchObject({bytes: 0})
  expect(await task([128], 'near', otSetups)).toMatchObject({exchanges: 5})
  expect(() => new C2OtsAhead().handOver(7)).toThrow(/not made/)
})

it('makes each lot in a session of its own, which no task can claim again', async () => {
  const extensions = []
  for (let lot = 0; lot < 2; lot++) {
    const {links, number, wires, sent} = await newSession()
    const lots = ROLES.map((role, i) => new OtsAhead(Promise.resolve(links[i]), wires[i], role, number))
    await Promise.all(lots.map(lot => lot.handOver()))
    for (const link of links) expect(() => link.claim(number)).toThrow(/not free/)
    for (const messages of sent) extensions.push(messages.find(({kind}) => kind === 'ot-extension').payload)
  }
  expect(new Set(extensions.map(payload => payload.subarray(1000, 1032).join())).size).toBe(4)
})
