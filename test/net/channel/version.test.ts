import {connect, createServer} from 'node:tls'
import {expect, onTestFinished, test} from 'vitest'
import {transportAcceptor, transportConnector} from '../../../src/net/channel/connectors/frames.js'
import {listen} from '../../../src/net/channel/listen.js'
import {END, ChannelRecordParser} from '../../../src/net/channel/records.js'
import {tlsOptions} from '../../../src/net/channel/tls.js'
import {PROTOCOL_VERSION, protocolNames} from '../../../src/net/channel/version.js'
import {MemoryTransport} from '../../../src/net/transport/memory.js'
import {c1, c2, dialC2, listenAsC2, settle} from './network.js'

const upgrade = (party: string, version: number) =>
  `${party} must be upgraded: it speaks version ${version} of the protocol, not 3.`
const speaking = (version: number) => ({ALPNProtocols: version === 1 ? undefined : protocolNames(version)})

function dialAs(version: number, transport: MemoryTransport) {
  const socket = connect({
    ...tlsOptions(c1),
    ...speaking(version),
    socket: transportConnector(transport, 'c1', 'c2')().pipe,
  })
  onTestFinished(() => void socket.destroy())
  return socket.on('error', () => {})
}

test.each([1, 2])('a dialler names a listener that speaks version %i', async version => {
  const transport = new MemoryTransport()
  await transportAcceptor(
    transport,
    'c2',
  )((_, answer) => {
    createServer({...tlsOptions(c2), ...speaking(version)}).emit('connection', answer().pipe)
  })
  await expect(dialC2(transport)).rejects.toMatchObject({message: upgrade('C2', version), party: 'c2', exitCode: 4})
})

test.each([1, 2])('a dialler of version %i gets no channel, and it and the operator are told why', async version => {
  const transport = new MemoryTransport()
  const told: string[] = []
  const listener = await listen(transportAcceptor(transport, 'c2'), {
    identity: c2,
    identify: () => 'c1',
    onChannel: () => told.push('a channel'),
    onOutdated: (_, reason) => told.push(reason.message),
  })
  onTestFinished(() => listener.close())
  const reader = new ChannelRecordParser(
    ({type, text}) => type === END && told.push(text),
    () => {},
  )
  dialAs(version, transport).on('data', chunk => reader.read(chunk))
  await expect.poll(() => told).toEqual([upgrade('C1', version), `4:c1:${upgrade('C1', version)}`])
})

test("a later version learns this one's number from the handshake", async () => {
  const transport = new MemoryTransport()
  await listenAsC2(transport, () => {})
  const socket = dialAs(PROTOCOL_VERSION + 2, transport)
  await settle()
  expect(socket.alpnProtocol).toBe(`skyline/${PROTOCOL_VERSION}`)
})
