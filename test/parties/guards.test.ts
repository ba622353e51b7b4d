/** The servers against a client that speaks their messages by hand, and gets them wrong. */
import {randomBytes} from 'node:crypto'
import fc from 'fast-check'
import {afterEach, expect, test, vi} from 'vitest'
import {toText} from '../../src/base/document.js'
import {BOUNDS} from '../../src/search/query/header.js'
import {SkylineError} from '../../src/base/errors.js'
import {loadCatalogue} from '../../src/trust/homes/enrolment.js'
import {ACK} from '../../src/parties/messages.js'
import {OWNER_TO_C1} from '../../src/parties/owner/messages.js'
import {byHand} from '../support/by-hand.js'
import {runningDeployment} from '../support/in-process.js'
import {ANSWER, PATIENTS, QUESTION} from '../support/patients.js'

const table = 'patients'

afterEach(() => vi.useRealTimers())

async function aliceByHand() {
  const parties = await runningDeployment()
  return {...parties, hand: await byHand(parties, parties.alice)}
}

const refusal = (words: string) => ({exitCode: 3, message: expect.stringContaining(words)})

test('a client that sends the two servers different headers is refused, before any work', async () => {
  const {hand, observe} = await aliceByHand()
  expect(await hand.submit(await hand.getTicket())).toMatchObject({released: 2})
  const machines = new Set<string>()
  observe(seen => seen.type === 'state' && seen.state === 'loading' && machines.add(seen.machine))
  for (const change of [{targets: [1, 0]}, {band: 2}, {pad: 2}, {limit: 1}]) {
    const ticket = await hand.getTicket({header: {...hand.header, ...change}})
    await expect(hand.submit(ticket)).rejects.toMatchObject(refusal('different headers'))
  }
  await expect(hand.submit(await hand.getTicket({purpose: 'care'}))).rejects.toMatchObject(refusal('different'))
  expect([...machines]).toEqual(['c1Query'])
})

test('a header that would blow up the work is refused: a column named twice, or padding on long rows', async () => {
  const {hand, ...parties} = await aliceByHand()
  const twice = {header: {...hand.header, targets: [0, 0]}}
  await expect(hand.submit(await hand.getTicket(twice), twice)).rejects.toThrow(/names one twice/)
  await parties.owner.upload([{age: 1, trestbps: 1, note: 'x'.repeat(2 ** 15)}], {table: 'long'})
  await parties.owner.grant(parties.alice.card, {table: 'long', maxRows: 10_000})
  const long = await byHand(parties, parties.alice, {table: 'long'})
  const padded = {header: {...long.header, pad: 10_000}}
  await expect(long.submit(await long.getTicket(padded), padded)).rejects.toThrow(/pad`? can be at most 81\d\d/)
})

test("another client's grant or ticket, and a made-up ticket, are refused", async () => {
  const {hand, owner, newClient, endpoint} = await aliceByHand()
  const bob = await newClient('bob')
  await owner.grant(bob.card, {table})
  const [bobs, ticket] = [await byHand({endpoint}, bob, {name: 'bob'}), await hand.getTicket()]
  await expect(hand.getTicket({}, bobs.endpoint)).rejects.toMatchObject(refusal('no grant'))
  await expect(bobs.submit(ticket)).rejects.toMatchObject(refusal('no such ticket'))
  const madeUp = {...ticket, ticket: toText(randomBytes(200))}
  await expect(hand.submit(madeUp)).rejects.toMatchObject(refusal('no such ticket'))
})

test('a client can neither raise its grant nor ask for a mode that the manifest lacks', async () => {
  const {hand} = await aliceByHand()
  const bssp = {header: {...hand.header, protocol: 'bssp'}}
  await expect(hand.getTicket({grants: [{...hand.grant, maxRows: 5000}]})).rejects.toMatchObject(refusal('no grant'))
  await expect(hand.submit(await hand.getTicket(bssp), bssp)).rejects.toMatchObject(refusal('does not allow'))
})

test("C2 takes no ticket whose grant is for another table than the query's", async () => {
  const {hand, owner, alice, endpoint} = await aliceByHand()
  await owner.upload(PATIENTS, {table: 'other'})
  await owner.grant(alice.card, {table: 'other'})
  const grant = (await loadCatalogue(await endpoint('owner')))!.grants.at(-1)
  const ticket = await hand.getTicket({grants: [grant]})
  await expect(hand.submit(ticket)).rejects.toMatchObject({code: 'TABLE_CHANGED'})
  const credentials = await hand.credentialsFor(ticket)
  const parts = [{...credentials.parts[0], grant}]
  await expect(hand.startTask({...credentials, parts})).rejects.toMatchObject(refusal('no grant'))
})

test("neither server parses more than 64 KB from a client, and the widest query's requests fit in that", async () => {
  const {hand, endpoint} = await aliceByHand()
  const alice = await endpoint('client', 'alice')
  for (const server of ['c1', 'c2'] as const) {
    const asked = alice.call(server, undefined, async stream => {
      await stream.send('request', new Uint8Array(2 ** 16 + 1))
      return ACK.receive(stream)
    })
    await expect(asked).rejects.toThrow('over 65536')
  }
  const columns = Array.from({length: BOUNDS.columns}, (_, column) => 9000 + column)
  const header = {...hand.header, targets: columns, filters: columns}
  const widest = {header, share: toText(randomBytes(BOUNDS.shareBytes))}
  await expect(hand.submit(await hand.getTicket(widest), widest)).rejects.toThrow('a column that the table lacks')
})

test('a new grant revokes the earlier one, at C2 too', async () => {
  const {hand, owner, alice} = await aliceByHand()
  const ticket = await hand.getTicket()
  const credentials = await hand.credentialsFor(ticket)
  await owner.grant(alice.card, {table, maxRows: 1})
  await expect(hand.getTicket()).rejects.toMatchObject(refusal('no grant'))
  await expect(hand.submit(ticket)).rejects.toMatchObject({code: 'TABLE_CHANGED'})
  await expect(hand.startTask(credentials)).rejects.toMatchObject(refusal('no grant'))
})

test('C2 gives no ticket for an expired grant', async () => {
  const {hand} = await aliceByHand()
  vi.useFakeTimers({toFake: ['Date'], now: Date.now() + 91 * 86_400_000})
  await expect(hand.getTicket()).rejects.toMatchObject(refusal('expired'))
})

test('a query that was encoded for another version, or whose ticket is old, is to be asked again', async () => {
  const {hand, owner} = await aliceByHand()
  const ticket = await hand.getTicket()
  vi.useFakeTimers({toFake: ['Date'], now: Date.now() + 6 * 60_000})
  await expect(hand.submit(ticket)).rejects.toThrow(/ticket from C2 has expired/)
  await owner.upload(PATIENTS, {table, replace: true})
  await expect(hand.getTicket()).rejects.toThrow(/another version of the table/)
  await expect(hand.submit(ticket)).rejects.toThrow(/another version of the table/)
})

test('a share of the wrong length, or a column that the table lacks, is bad input', async () => {
  const {hand} = await aliceByHand()
  const ticket = await hand.getTicket()
  for (const change of [{share: 'AA'}, {header: {...hand.header, targets: [0, 2]}}]) {
    await expect(hand.submit(ticket, change)).rejects.toMatchObject({exitCode: 2})
  }
  await expect(hand.submit(await hand.getTicket({share: 'AA'}))).rejects.toThrow("C2's share of the query does not fit")
})

test('C2 starts a task only for C1, on the seed that the manifest names, and in the mode that it admitted', async () => {
  const {hand} = await aliceByHand()
  const credentialsFor = async (changes = {}) => hand.credentialsFor(await hand.getTicket(changes))
  const credentials = await credentialsFor()
  const [part] = credentials.parts
  const withPart = (changes, others = credentials) => hand.startTask({...others, parts: [{...part, ...changes}]})

  const bssp = await credentialsFor({header: {...hand.header, protocol: 'bssp'}})
  await expect(hand.startTask(bssp)).rejects.toMatchObject(refusal('does not allow'))
  const manifest = {...part.manifest, modes: ['bssp']}
  await expect(withPart({manifest}, bssp)).rejects.toMatchObject(refusal('no grant'))
  await expect(hand.startTask(credentials, {sender: hand.endpoint})).rejects.toThrow(/malformed/)
  await expect(withPart({sealedSeed: 'AAAA'})).rejects.toMatchObject(refusal('seed'))
  await expect(withPart({list: {...part.list, serial: 99}})).rejects.toMatchObject(refusal('access list'))
  await expect(hand.startTask({...credentials, parts: [part, part]})).rejects.toThrow(/another version/)
  await expect(hand.startTask(credentials, {job: {to: 'sealedRows'}})).rejects.toMatchObject(refusal('partitions'))
  await hand.startTask(credentials)
})

test('C2 deals only the table, and to no more partitions than the query and the owner allow', async () => {
  const parties = await runningDeployment()
  await parties.owner.upload(PATIENTS, {table, replace: true, allow: ['fssp', 'partitioned'], minPartition: 2})
  const hand = await byHand(parties, parties.alice)
  async function deal(count, job) {
    const ticket = await hand.getTicket({header: {...hand.header, partitions: {count, merge: 'lazy'}}})
    return hand.startTask(await hand.credentialsFor(ticket), {job: {to: 'sealedRows', ...job}})
  }

  await deal(4, {deal: 2})
  for (const [count, job] of [
    [4, {deal: 3}],
    ['auto', {deal: 3}],
    [1, {deal: 2}],
    [4, {deal: 2, from: 'sealedRows'}],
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
    'ticket',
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

test('an old ticket is not blamed on C2', async () => {
  const {hand, logs} = await aliceByHand()
  const ticket = await hand.getTicket()
  vi.useFakeTimers({toFake: ['Date'], now: Date.now() + 6 * 60_000})
  await expect(hand.submit(ticket)).rejects.toMatchObject({exitCode: 4, party: 'client'})
  const expiries = logs.filter(({message, details}) => message === 'task failed' && /expired/.test(`${details.reason}`))
  expect(expiries).toHaveLength(1)
})
