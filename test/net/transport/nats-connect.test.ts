import {once} from 'node:events'
import {createServer} from 'node:net'
import {createAccount, createOperator, createUser, type KeyPair} from '@nats-io/nkeys'
import {expect, test} from 'vitest'
import {InputError, RefusedError} from '../../../src/base/errors.js'
import {MAX_PAYLOAD_BYTES} from '../../../src/net/transport/transport.js'
import {loopbackContainer} from '../../support/broker.js'
import {brokerFor, certificate, connectFor, fileWith} from '../../support/connections.js'

test('a max_payload that is too small is named, on connecting and later', async context => {
  const small = await brokerFor(context, {max_payload: 65_536})
  await expect(connectFor(context, small.url)).rejects.toThrow('max_payload is 65536 bytes, and must be at least 272KB')
  const nats = await connectFor(context, (await brokerFor(context, 'max_payload: 272KB')).url)
  await expect(nats.publish('x', new Uint8Array(MAX_PAYLOAD_BYTES))).rejects.toThrow('max_payload is 278528 bytes')
})

test('a broker that verifies clients takes the right certificate, and the lack of one is named', async context => {
  const [own, client, stranger] = [certificate(), certificate(), certificate()]
  const {url} = await brokerFor(context, {tls: {...own, ca_file: client.cert_file, verify: true}})
  const showing = (certFile?: string, keyFile?: string) =>
    connectFor(context, url, {caFile: own.cert_file, certFile, keyFile})
  await (await showing(client.cert_file, client.key_file)).ping()
  await Promise.all([
    expect(showing()).rejects.toThrow('wants a client certificate: give `brokerCert`'),
    expect(showing(stranger.cert_file, stranger.key_file)).rejects.toThrow('does not accept the client certificate'),
  ])
  await expect(showing(client.cert_file)).rejects.toThrow(InputError)
  await expect(showing(client.cert_file, stranger.key_file)).rejects.toThrow(InputError)
  await expect(connectFor(context, url, {caFile: own.cert_file, tlsFirst: true})).rejects.toThrow(
    'leave out `brokerTlsFirst`',
  )
})

function jwt(issuer: KeyPair, subject: KeyPair, type: string, claims: object): string {
  const encoded = (value: object) => Buffer.from(JSON.stringify(value)).toString('base64url')
  const body = {iat: 1, iss: issuer.getPublicKey(), sub: subject.getPublicKey(), nats: {type, version: 2, ...claims}}
  const signed = `${encoded({typ: 'JWT', alg: 'ed25519-nkey'})}.${encoded(body)}`
  return `${signed}.${Buffer.from(issuer.sign(Buffer.from(signed))).toString('base64url')}`
}

test('a broker that issues its own users takes a .creds file', async context => {
  const [operator, account, user] = [createOperator(), createAccount(), createUser()]
  const unlimited = {subs: -1, data: -1, payload: -1}
  const {url} = await brokerFor(context, {
    operator: fileWith(jwt(operator, operator, 'operator', {})),
    resolver: 'MEMORY',
    system_account: account.getPublicKey(),
    resolver_preload: {[account.getPublicKey()]: jwt(operator, account, 'account', {limits: {...unlimited, conn: -1}})},
  })
  const nkeySeed = Buffer.from(user.getSeed()).toString()
  const block = (name: string, text: string) => `-----BEGIN ${name}-----\n${text}\n------END ${name}------\n`
  const issuedBy = (issuer: KeyPair) =>
    fileWith(block('NATS USER JWT', jwt(issuer, user, 'user', unlimited)) + block('USER NKEY SEED', nkeySeed))

  await (await connectFor(context, url, {nkeySeed, credsFile: issuedBy(account)})).ping()
  const asNscWrites = [
    block('NATS USER JWT', jwt(account, user, 'user', unlimited)),
    '************************* IMPORTANT *************************\nNKEYs are sensitive.\n',
    block('USER NKEY SEED', nkeySeed),
    '*************************************************************\n',
  ].join('\n')
  for (const text of [
    asNscWrites,
    asNscWrites.replaceAll('\n', '\r\n'),
    asNscWrites.replace(/\n\n\*[^]*?\.\n/, '\n'),
  ]) {
    await (await connectFor(context, url, {credsFile: fileWith(text)})).ping()
  }
  await expect(connectFor(context, url, {nkeySeed})).rejects.toThrow('`brokerCreds`')
  await expect(connectFor(context, url, {credsFile: issuedBy(createAccount())})).rejects.toThrow(RefusedError)
  await expect(connectFor(context, url, {credsFile: fileWith(nkeySeed)})).rejects.toThrow('is not a NATS .creds file')
})

test('a broker that tires of waiting for the signature is unreachable, and has not refused the user', async context => {
  const impatient = createServer(socket => {
    socket.write(`INFO {"auth_required":true,"nonce":"n","proto":1,"max_payload":1048576,"version":"2.9.10"}\r\n`)
    socket.on('error', () => {}).once('data', () => socket.end("-ERR 'Authentication Timeout'\r\n"))
  })
  await once(impatient.listen(0, '127.0.0.1'), 'listening')
  context.onTestFinished(() => void impatient.close())
  await expect(connectFor(context, `nats://127.0.0.1:${impatient.address().port}`)).rejects.toMatchObject({
    exitCode: 4,
    message: expect.stringMatching(/authentication timeout/i),
  })
})

test("the broker's loss and return are each told once", async context => {
  const broker = await brokerFor(context)
  const nats = await connectFor(context, broker.url)
  const told: unknown[] = []
  nats.onBrokerEvent(({type}) => told.push([type, nats.isConnected]))
  await broker.restart()
  await expect
    .poll(() => told, {timeout: 30_000})
    .toEqual([
      ['lost', false],
      ['returned', true],
    ])
})

test("a test's container is published on loopback alone", async () => {
  const {PortBindings} = (await loopbackContainer(4222))['hostConfig']
  expect(PortBindings).toEqual({'4222/tcp': [{HostIp: '127.0.0.1', HostPort: '4222'}]})
})
