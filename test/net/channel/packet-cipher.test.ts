import {randomBytes} from 'node:crypto'
import {expect, test} from 'vitest'
import {PacketCipher, PACKETS_PER_KEY} from '../../../src/net/channel/packet-cipher.js'
import {connected, Meddler, settle, streamOn} from './network.js'

const pair = (secret = randomBytes(32)) => [new PacketCipher(secret), new PacketCipher(secret)] as const
const ZEROS = new Uint8Array(16)

test('no pad serves twice, also past a change of key, and every packet opens', () => {
  const [sender, receiver] = pair()
  const pads = new Set<string>()
  let opened = 0
  for (let i = 0; i < PACKETS_PER_KEY + 2; i++) {
    const {ciphertext, tag} = sender.seal(ZEROS)
    pads.add(ciphertext.toString('hex'))
    if (receiver.open(ciphertext, tag)?.equals(ZEROS)) opened++
  }
  expect([pads.size, opened]).toEqual([PACKETS_PER_KEY + 2, PACKETS_PER_KEY + 2])
})

test('a packet opens only unchanged, and in its turn', () => {
  const secret = randomBytes(32)
  const sender = new PacketCipher(secret)
  const [first, second] = [sender.seal(ZEROS), sender.seal(ZEROS)]
  const open = ({ciphertext, tag}) => new PacketCipher(secret).open(ciphertext, tag)
  expect(open(first)).toHaveLength(16)
  expect(open(second)).toBeUndefined()
  expect(open({...first, ciphertext: first.ciphertext.map(byte => byte ^ 1)})).toBeUndefined()
  expect(open({...first, tag: first.tag.map(byte => byte ^ 1)})).toBeUndefined()
})

test('each direction of each channel has keys of its own', async () => {
  const pads = new Set<string>()
  for (let channels = 0; channels < 2; channels++) {
    const transport = new Meddler()
    const ends = await streamOn(await connected(transport))
    await settle()
    // The ends have not sent equally many packets, so each sends several.
    transport.meddle = frame => (frame.length > 2000 && pads.add(Buffer.from(frame).toString('hex', 500, 516)), [frame])
    for (let i = 0; i < 8; i++) {
      for (const end of ends) await end.send('m', new Uint8Array(2000))
      await settle(10)
    }
  }
  expect(pads.size).toBe(32)
})
