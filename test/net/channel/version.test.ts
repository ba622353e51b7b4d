import {connect, createServer} from 'node:tls'
import {expect, onTestFinished, test} from 'vitest'
import {decodeFrame, FramePipe} from '../../../src/net/channel/frames.js'
import {listen} from '../../../src/net/channel/listen.js'
import {END, ChannelRecordParser} from '../../../src/net/channel/records.js'
import {tlsOptions} from '../../../src/net/channel/tls.js'
import {PROTOCOL_VERSION, protocolNames} from '../../../src/net/channel/version.js'
import {MemoryTransport} from '../../../src/net/transport/memory.js'
import {c1, c2, dialC2, listenAsC2, settle} from './network.js'

const upgrade = (party: string) => `${party} must be upgraded: it speaks version 1 of the protocol, not 2.`
const speaking = (version: number) => ({ALPNProtocols: version === 1 ? undefined : protocolNames(version)})

function dialAs(version: number, transport: MemoryTransport) {
  const socket = connect({...tlsOptions(c1), ...speaking(version), socket: new FramePipe(transport, 'c1', 'c2')})
  onTestFinished(() => void socket.destroy())
  return socket
}

test('a dialler names a listener that speaks an older version', async () => {
  const transport = new MemoryTransport()
  transport.subscribe('c1.c2.hello', hello => {
    const pipe = new FramePipe(transport, 'c2', 'c1')
    createServer({...tlsOptions(c2), ...speaking(1)}).emit('connection', pipe)
    pipe.arrive(decodeFrame(hello)!)
  })
  await expect(dialC2(transport)).rejects.toMatchObject({message: upgrade('C2'), party: 'c2', exitCode: 4})
})

test('a listener gives an older dialler no channel, and tells it and its own operator why', async () => {
  const transport = new MemoryTransport()
  const told: string[] = []
  const listener = await listen(transport, {
    identity: c2,
    address: 'c2',
    identify: () => 'c1',
    onChannel: () => told.push('a channel'),
    onOutdated: (_, reason) => told.push(reason.message),
  })
  onTestFinished(() => listener.close())
  const reader = new ChannelRecordParser(
    ({type, text}) => type === END && told.push(text),
    () => {},
  )
  dialAs(1, transport).on('data', chunk => reader.read(chunk))
  await expect.poll(() => told).toEqual([upgrade('C1'), `4:c1:${upgrade('C1')}`])
})

test("a later version learns this one's number from the handshake", async () => {
  const transport = new MemoryTransport()
  await listenAsC2(transport, () => {})
  const socket = dialAs(PROTOCOL_VERSION + 2, transport)
  await settle()
  expect(socket.alpnProtocol).toBe(`skyline/${PROTOCOL_VERSION}`)
})
