/** The servers against a client that speaks their messages by hand, and gets them wrong. */
import {randomBytes} from 'node:crypto'
import fc from 'fast-check'
import {afterEach, expect, test, vi} from 'vitest'
import {hashOf, newId, toText} from '../../src/base/document.js'
import {sealTicket} from '../../src/trust/access/ticket.js'
import {BOUNDS, type Header} from '../../src/search/query/header.js'
import {planOf} from '../../src/trust/access/allowed-plan.js'
import {queryShareBytes} from '../../src/search/query/shares.js'
import {SkylineError} from '../../src/base/errors.js'
import {fetchGrantedTables} from '../../src/parties/client/granted-table.js'
import {loadCatalogue} from '../../src/trust/homes/enrolment.js'
import type {Endpoint} from '../../src/parties/endpoint.js'
import {ACK, C1_TO_C2, CLIENT_TO_C1, CLIENT_TO_C2, TICKET, UPDATE} from '../../src/parties/messages.js'
import {OWNER_TO_C1} from '../../src/parties/owner/messages.js'
import {runningDeployment} from '../support/in-process.js'
import {ANSWER, PATIENTS, QUESTION} from '../support/patients.js'

const table = 'patients'

afterEach(() => vi.useRealTimers())

async function byHand(client: Endpoint) {
  const {manifest, grant} = (
    await client.call('c1', undefined, stream => fetchGrantedTables(client, stream, table))
  )[0]!
  const header: Header = {manifest: hashOf(manifest), targets: [0, 1], filters: [], protocol: 'fssp', band: 1, pad: 1}
  const share = toText(randomBytes(queryShareBytes(planOf(header, manifest, grant))))
  const application = {header, grant, share, replyKey: toText(randomBytes(32))}
  return {
    manifest,
    grant,
    header,
    application,
    apply: (changes = {}, {sender = client} = {}) =>
      sender.call('c2', undefined, async stream => {
        await CLIENT_TO_C2.send(stream, {type: 'apply', application: {...application, ...changes}})
        return TICKET.receive(stream)
      }),
    submit: (ticket: string, changes = {}) =>
      client.call('c1', undefined, async stream => {
        await CLIENT_TO_C1.send(stream, {type: 'query', table, header, share, ticket, progress: false, ...changes})
        return (await UPDATE.receive(stream)).type
      }),
  }
}

async function aliceByHand() {
  const parties = await runningDeployment()
  return {...parties, hand: await byHand(await parties.endpoint('client', 'alice'))}
}

const refusal = (words: string) => ({exitCode: 3, message: expect.stringContaining(words)})

test('a client that sends the two servers different headers is refused, before any work', async () => {
  const {hand, observe} = await aliceByHand()
  expect(await hand.submit(await hand.apply())).toBe('masks')
  const machines = new Set<string>()
  observe(seen => seen.type === 'state' && seen.state === 'loading' && machines.add(seen.machine))
  for (const change of [{targets: [1, 0]}, {band: 2}, {pad: 2}, {limit: 1}]) {
    const ticket = await hand.apply({header: {...hand.header, ...change}})
    await expect(hand.submit(ticket)).rejects.toMatchObject(refusal('different headers'))
  }
  expect([...machines]).toEqual(['c1Query'])
})

test('a header that would blow up the work is refused: a column named twice, or padding on long rows', async () => {
  const {hand} = await aliceByHand()
  const twice = {header: {...hand.header, targets: [0, 0]}}
  await expect(hand.submit(await hand.apply(twice), twice)).rejects.toThrow(/names one twice/)
  const manifest = {...hand.manifest, segments: [{...hand.manifest.segments[0], textBytes: 2 ** 20 - 4}]}
  const padded = pad => () => planOf({...hand.header, manifest: hashOf(manifest), pad}, manifest, hand.grant)
  expect(padded(256)).not.toThrow()
  expect(padded(257)).toThrow(/--pad can be at most 256/)
})

test("another client's grant or ticket, and a made-up ticket, are refused", async () => {
  const {hand, owner, newClient, endpoint} = await aliceByHand()
  await owner.grant((await newClient('bob')).card, {table})
  const bob = await endpoint('client', 'bob')
  await expect(hand.apply({}, {sender: bob})).rejects.toMatchObject(refusal('no grant'))
  await expect((await byHand(bob)).submit(await hand.apply())).rejects.toMatchObject(refusal('no such ticket'))
  await expect(hand.submit(toText(randomBytes(200)))).rejects.toMatchObject(refusal('no such ticket'))
})

test('a client can neither raise its grant nor ask for a mode that the manifest lacks', async () => {
  const {hand} = await aliceByHand()
  const bssp = {header: {...hand.header, protocol: 'bssp'}}
  await expect(hand.apply({grant: {...hand.grant, maxRows: 5000}})).rejects.toMatchObject(refusal('no grant'))
  await expect(hand.submit(await hand.apply(bssp), bssp)).rejects.toMatchObject(refusal('does not allow'))
})

test("C2 takes no ticket whose grant is for another table than the query's", async () => {
  const {hand, owner, alice, endpoint} = await aliceByHand()
  await owner.upload(PATIENTS, {table: 'other'})
  await owner.grant(alice.card, {table: 'other'})
  const grant = (await loadCatalogue(await endpoint('owner')))!.grants.at(-1)
  await expect(hand.submit(await hand.apply({grant}))).rejects.toMatchObject(refusal('no grant'))
})

test("neither server parses more than 32 KB from a client, and the widest query's requests fit in that", async () => {
  const {hand, endpoint} = await aliceByHand()
  const alice = await endpoint('client', 'alice')
  for (const server of ['c1', 'c2'] as const) {
    const asked = alice.call(server, undefined, async stream => {
      await stream.send('request', new Uint8Array(2 ** 15 + 1))
      return ACK.receive(stream)
    })
    await expect(asked).rejects.toThrow('over 32768')
  }
  const columns = Array.from({length: BOUNDS.columns}, (_, column) => 9000 + column)
  const plan = {layout: {widths: Array(10_000).fill(256)}, targets: columns, filters: columns}
  const header = {...hand.header, targets: columns, filters: columns}
  const widest = {header, share: toText(randomBytes(queryShareBytes(plan)))}
  await expect(hand.submit(await hand.apply(widest), widest)).rejects.toThrow('a column that the table lacks')
})

test('a new grant revokes the earlier one, at C2 too', async () => {
  const {hand, owner, alice} = await aliceByHand()
  const ticket = await hand.apply()
  await owner.grant(alice.card, {table, maxRows: 1})
  await expect(hand.apply()).rejects.toMatchObject(refusal('no grant'))
  await expect(hand.submit(ticket)).rejects.toMatchObject(refusal('no grant'))
})

test('C2 gives no ticket for an expired grant', async () => {
  const {hand} = await aliceByHand()
  vi.useFakeTimers({toFake: ['Date'], now: Date.now() + 91 * 86_400_000})
  await expect(hand.apply()).rejects.toMatchObject(refusal('expired'))
})

test('a query that was encoded for another version, or whose ticket is old, is to be asked again', async () => {
  const {hand, owner} = await aliceByHand()
  const ticket = await hand.apply()
  vi.useFakeTimers({toFake: ['Date'], now: Date.now() + 6 * 60_000})
  await expect(hand.submit(ticket)).rejects.toThrow(/ticket from C2 has expired/)
  await owner.upload(PATIENTS, {table, replace: true})
  await expect(hand.apply()).rejects.toThrow(/another version of the table/)
  await expect(hand.submit(ticket)).rejects.toThrow(/another version of the table/)
})

test('a share of the wrong length, or a column that the table lacks, is bad input', async () => {
  const {hand} = await aliceByHand()
  const ticket = await hand.apply()
  for (const change of [{share: 'AA'}, {header: {...hand.header, targets: [0, 2]}}]) {
    await expect(hand.submit(ticket, change)).rejects.toMatchObject({exitCode: 2})
  }
  await expect(hand.submit(await hand.apply({share: 'AA'}))).rejects.toThrow("C2's share of the query does not fit")
})

test('C2 starts a task only for C1, on the seed that the manifest names, and in the mode that it admitted', async () => {
  const {hand, endpoint} = await aliceByHand()
  const [c1, alice] = [await endpoint('c1'), await endpoint('client', 'alice')]
  const {list, tables} = (await loadCatalogue(c1))!
  const {manifest, sealedSeed} = tables[0]!
  const [ticket, client] = [await hand.apply(), alice.keyring.card.identityKey]
  const brief = {query: newId(), ticket, client, header: hashOf(hand.header), list, manifest, sealedSeed}
  const start = (sender: Endpoint, changes = {}) =>
    sender.call('c2', undefined, async stream => {
      await C1_TO_C2.send(stream, {
        type: 'task',
        brief,
        job: {from: 'table', to: 'client'},
        attempt: newId(),
        ...changes,
      })
      return ACK.receive(stream)
    })

  expect(await start(c1)).toEqual({})
  const bssp = {...hand.header, protocol: 'bssp'}
  const lowered = {...manifest, modes: ['bssp']}
  const ticketFor = async header => ({...brief, ticket: await hand.apply({header}), header: hashOf(header)})
  await expect(start(c1, {brief: await ticketFor(bssp)})).rejects.toMatchObject(refusal('does not allow'))
  await expect(ticketFor({...bssp, manifest: hashOf(lowered)})).rejects.toThrow(/another version of the table/)
  await expect(start(c1, {brief: {...(await ticketFor(bssp)), manifest: lowered}})).rejects.toThrow(/another version/)
  // A C2 whose list is behind the grant issues a ticket unchecked.
  const unlisted = {...bssp, manifest: hashOf(lowered)}
  const unchecked = sealTicket((await endpoint('c2')).keyring, {...hand.application, header: unlisted})
  await expect(
    start(c1, {brief: {...brief, ticket: unchecked, header: hashOf(unlisted), manifest: lowered}}),
  ).rejects.toMatchObject(refusal('no grant'))
  await expect(start(alice)).rejects.toThrow(/malformed/)
  await expect(start(c1, {brief: {...brief, sealedSeed: 'AAAA'}})).rejects.toMatchObject(refusal('seed'))
  await expect(start(c1, {brief: {...brief, list: {...list, serial: 99}}})).rejects.toMatchObject(
    refusal('access list'),
  )
  await expect(start(c1, {job: {from: 'table', to: 'parcels'}})).rejects.toMatchObject(refusal('partitions'))
})

test('C2 deals only the table, and to no more partitions than the query and the owner allow', async () => {
  const {owner, endpoint} = await runningDeployment()
  await owner.upload(PATIENTS, {table, replace: true, allow: ['fssp', 'partitioned'], minPartition: 2})
  const [c1, alice] = [await endpoint('c1'), await endpoint('client', 'alice')]
  const hand = await byHand(alice)
  const {list, tables} = (await loadCatalogue(c1))!
  const {manifest, sealedSeed} = tables[0]!
  async function deal(count, job) {
    const header = {...hand.header, partitions: {count, merge: 'lazy'}}
    const [ticket, client] = [await hand.apply({header}), alice.keyring.card.identityKey]
    const brief = {query: newId(), ticket, client, header: hashOf(header), list, manifest, sealedSeed}
    return c1.call('c2', undefined, async stream => {
      await C1_TO_C2.send(stream, {type: 'task', brief, job: {from: 'table', to: 'parcels', ...job}, attempt: newId()})
      return ACK.receive(stream)
    })
  }

  expect(await deal(4, {deal: 2})).toEqual({})
  for (const [count, job] of [
    [4, {deal: 3}],
    ['auto', {deal: 3}],
    [1, {deal: 2}],
    [4, {deal: 2, from: 'parcels'}],
  ]) {
    await expect(deal(count, job)).rejects.toMatchObject(refusal('more partitions'))
  }
})

test("only a replica gets C2's key, and only the owner gets C1's catalogue", async () => {
  const {endpoint} = await runningDeployment()
  for (const sender of [await endpoint('c1'), await endpoint('client', 'alice')]) {
    const key = sender.call('c2-key', undefined, stream => ACK.send(stream, {}).then(() => stream.receive('key', 9999)))
    await expect(key).rejects.toMatchObject(refusal('Only a replica'))
    const catalogue = sender.call('c1', undefined, stream =>
      OWNER_TO_C1.send(stream, {type: 'catalogue'}).then(() => stream.receive('catalogue', 99_999)),
    )
    await expect(catalogue).rejects.toThrow(/malformed|answers only/)
  }
})

test('no malformed or oversized request harms a server', async () => {
  const {alice, endpoint, logs} = await runningDeployment()
  const senders = [await endpoint('client', 'alice'), await endpoint('owner'), await endpoint('c1')]
  const type = fc.constantFrom(
    'describe',
    'query',
    'apply',
    'amend',
    'fetch',
    'list',
    'audit',
    'task',
    'task-key',
    'watch',
  )
  const json = fc.oneof(fc.jsonValue(), fc.record({type, table: fc.integer(), header: fc.jsonValue()}))
  const payload = fc.oneof(
    fc.uint8Array(),
    json.map(value => Buffer.from(JSON.stringify(value))),
  )
  const payloads = [...fc.sample(payload, 40), new Uint8Array(5 * 2 ** 20), Buffer.from('['.repeat(100_000))]

  for (const sender of senders) {
    for (const server of ['c1', 'c2'] as const) {
      const channel = await sender.dial(server)
      for (const [i, bytes] of payloads.entries()) {
        const stream = channel.open()
        stream.send(i === 0 ? 'other' : 'request', bytes).catch(() => undefined)
        await expect(stream.receive('ack', 10)).rejects.toThrow(SkylineError)
      }
      await channel.close()
    }
  }
  expect(logs.filter(({message}) => message === 'request failed')).toHaveLength(6 * payloads.length)
  expect(logs.filter(({level}) => level === 'error')).toEqual([])
  expect((await alice.query(table, QUESTION)).rows).toEqual(ANSWER)
})

test('an old ticket is not blamed on C2, so C1 does not dial other replicas with it', async () => {
  const {hand, logs} = await aliceByHand()
  const ticket = await hand.apply()
  vi.useFakeTimers({toFake: ['Date'], now: Date.now() + 6 * 60_000})
  await expect(hand.submit(ticket)).rejects.toMatchObject({exitCode: 4, party: 'client'})
  const expiries = logs.filter(({message, details}) => message === 'task failed' && /expired/.test(`${details.reason}`))
  expect(expiries).toHaveLength(1)
})
