/** What C2, the broker and today's homes can make of what is stored. */
import {createHash, createHmac} from 'node:crypto'
import {cpSync, existsSync, readdirSync, readFileSync} from 'node:fs'
import {join} from 'node:path'
import {expect, onTestFinished, test, vi} from 'vitest'
import {C1, C2} from '../../api/index.js'
import {toBytes, toText} from '../../src/base/document.js'
import {streamSetsOf} from '../../src/trust/access/catalogue.js'
import {layoutOf} from '../../src/trust/access/manifest.js'
import {StorageKey} from '../../src/trust/access/storage-key.js'
import {bitsFrom, bytesOf} from '../../src/mpc/circuits/bits.js'
import {xorKeystream} from '../../src/mpc/crypto/aes.js'
import {SealingKey} from '../../src/mpc/crypto/sealing-key.js'
import {Blobs} from '../../src/net/jetstream/blobs.js'
import {TableStore} from '../../src/parties/c1/table-store.js'
import {TaskKeys} from '../../src/parties/c1/partitioned/task-keys.js'
import {readSpec, writeSpec} from '../../src/parties/c1/partitioned/task-records.js'
import {C2Admission} from '../../src/parties/c2/admission.js'
import {enrolmentOf, loadCatalogue} from '../../src/trust/homes/enrolment.js'
import {FolderHome} from '../../src/trust/homes/home.js'
import {noteKeyOf, openNote, openViewNote} from '../../src/parties/owner/versions/note.js'
import {KeyMacs} from '../../src/parties/owner/versions/row-keys.js'
import {openSecrets, openSeedKey} from '../../src/trust/access/seed-key.js'
import {loadHeldKeys} from '../../src/trust/homes/held-keys.js'
import {MemoryQueue} from '../../src/net/queue/memory.js'
import {sealedStore} from '../../src/trust/access/sealed-store.js'
import {streamKey} from '../../src/search/stored/seed.js'
import {ENGINES} from '../../src/search/query/choices.js'
import {Keyring} from '../../src/trust/access/keyring.js'
import {STREAMS} from '../../src/search/stored/segment.js'
import {MemoryTransport} from '../../src/net/transport/memory.js'
import {rowsOf} from '../support/points.js'
import {brokeredDeployment} from '../support/processes.js'
import {scratch} from '../support/scratch.js'
import {contentsOf, table, WARDS, wardsDeployment} from '../support/wards.js'

function spy(object, method) {
  const watcher = vi.spyOn(object, method)
  onTestFinished(() => watcher.mockRestore())
  return watcher
}

/** Zero, and whatever in a text could be a key. */
const keysIn = (text: string) => [new Uint8Array(32), ...(text.match(/(?<=")[\w-]{43}(?=")/g) ?? []).map(toBytes)]

const opened = (kept, keys) =>
  kept.flatMap(([purpose, name, sealed]) => keys.flatMap(key => new SealingKey(key, purpose, name).open(sealed) ?? []))

/** Every key that the homes hold, derive or can unseal. */
async function keysAt(home: (name: string) => string) {
  const found = keysIn(contentsOf(home('')))
  for (const [role, name = role] of [['c1'], ['c1', 'worker'], ['owner'], ['c2']]) {
    const party = await enrolmentOf(new FolderHome(home(name)), role)
    found.push(party.keyring.derive('store'), party.keyring.derive('queue'))
    for (const entry of (await loadCatalogue(party))?.tables ?? []) {
      const note = role === 'owner' ? openNote(party.keyring, entry) : undefined
      found.push(note ? toBytes(note.storageKey!) : party.keyring.open(toBytes(entry.storageKey!))!)
    }
  }
  return found.flatMap(key => [key, new StorageKey(key).wrapping])
}

/** The streams of the version in force, as C1 has them. */
async function streamsAtC1({endpoint, store}, names: string[]) {
  const tables = new TableStore(await endpoint('c1'), store, () => {})
  await tables.open()
  const [{manifest}] = tables.catalogue!.tables
  tables.hold(manifest)
  return tables.load(manifest, names)
}

/** The seed of the version in force, as C2 opens it. */
async function seedAtC2({endpoint, catalogue}) {
  const c2 = await endpoint('c2')
  const [{keyId, bytes}] = await loadHeldKeys(c2)
  return openSecrets(openSeedKey(c2.keyring, keyId, bytes)!, toBytes((await catalogue()).tables[0].sealedSeed))!.seed
}

/** All the streams in force, as both servers together can read them. */
async function readByBoth(parties) {
  const [entry] = (await parties.catalogue()).tables
  const names = streamSetsOf(entry).flatMap(({streams}) => streams.map(({name}) => name))
  const [seed, streams] = [await seedAtC2(parties), await streamsAtC1(parties, names)]
  for (const [name, stream] of streams) await xorKeystream(streamKey(seed, layoutOf(entry.manifest), name), stream)
  return streams
}

test('C2 cannot confirm a right guess at a constant column, from all that it holds and the names of blobs', async () => {
  const rows = WARDS.map(({id}) => ({id, flag: 1}))
  const parties = await wardsDeployment({rows})
  const {owner, alice, endpoint, home, store} = parties
  await owner.grant(alice.card, {table})
  const admitted = spy(C2Admission.prototype, 'admit')
  await alice.query(table, {min: ['flag']})

  const [[request]] = admitted.mock.calls
  const [seed, [{manifest}]] = [await seedAtC2(parties), (await parties.catalogue()).tables]
  const planes = [1, 1, 0, 0, 0].map(bit => bytesOf(bitsFrom(rows.length, () => bit)))
  const name = STREAMS.bits(0)
  const guess = await xorKeystream(streamKey(seed, layoutOf(manifest), name), Buffer.concat(planes))
  expect(Buffer.from((await streamsAtC1(parties, [name])).get(name)!)).toEqual(guess)

  const held = JSON.stringify([request, await store.list('')]) + contentsOf(home('c2'))
  const commitmentsUnder = (salt: Uint8Array) => [
    createHash('sha256').update(guess).digest('base64url'),
    createHmac('sha256', salt).update(guess).digest('base64url'),
    new StorageKey(salt).recordOf(name, guess).hash,
    new StorageKey(salt).blobName(name, 0),
  ]
  const confirms = (salt: Uint8Array) => commitmentsUnder(salt).filter(text => held.includes(text))
  expect([seed, ...keysIn(held)].flatMap(confirms)).toEqual([])
  const {storageKey} = openNote((await endpoint('owner')).keyring, (await parties.catalogue()).tables[0])
  expect(confirms(toBytes(storageKey!))).toHaveLength(2)
})

test('two versions of the same rows share no key and no hash, and neither do two views', async () => {
  const {owner, alice, newClient, endpoint, catalogue} = await wardsDeployment()
  const {keyring} = await endpoint('owner')
  await owner.grant(alice.card, {table, where: ['age>0']})
  await owner.grant((await newClient('bob')).card, {table, where: ['age>1']})
  const secrets = async () => {
    const [entry] = (await catalogue()).tables
    const {schemaKey, viewKey, storageKey} = openNote(keyring, entry)
    const noteKey = toText(noteKeyOf(keyring, entry))
    const streams = [entry.manifest.segments[0], ...entry.views!].flatMap(({streams}) => streams.map(({hash}) => hash))
    const viewKeys = entry.views!.map(({id}) => openViewNote(keyring, entry, id).viewKey)
    return [schemaKey, viewKey, storageKey, noteKey, ...viewKeys, entry.manifest.schema, ...streams]
  }
  const first = await secrets()
  await owner.update(WARDS, {table})
  const all = [...first, ...(await secrets())]
  expect(new Set(all).size).toBe(all.length)
})

test("an omitted key is stored as a MAC that needs the owner's key, and differs from table to table", async () => {
  const parties = await wardsDeployment()
  const {owner, endpoint, catalogue} = parties
  const read = Buffer.concat([...(await readByBoth(parties)).values()]).toString('latin1')
  await owner.upload(WARDS, {table: 'other', key: 'id', omit: ['id']})
  const {keyring} = await endpoint('owner')
  const [own, other] = (await catalogue()).tables.map(entry => openNote(keyring, entry))

  expect(read).toContain('gout')
  expect(read).toContain(new KeyMacs(own).of('P-1'))
  for (const guess of ['P-1', new KeyMacs(other).of('P-1')]) expect(read).not.toContain(guess)
  expect(own.labelKey).not.toBe(other.labelKey)
})

test('a view stores zeros for the rows outside it, and one for figures alone for all', async () => {
  const parties = await wardsDeployment()
  const rowsWithText = async terms => {
    await parties.owner.grant(parties.alice.card, {table, reset: true, ...terms})
    const [, rows] = [...(await readByBoth(parties))].find(([name]) => /^view-.*-rows$/.test(name))!
    const length = rows.length / WARDS.length
    return WARDS.filter((_, at) => rows.subarray(at * length, (at + 1) * length).some(byte => byte !== 0)).length
  }
  expect(await rowsWithText({where: ['ward=B']})).toBe(3)
  expect(await rowsWithText({maxRows: 0, epsilon: 1})).toBe(0)
})

test('streams reach the store in an order that says nothing of their names', async () => {
  const {owner, store, endpoint, catalogue} = await wardsDeployment()
  const put = spy(store, 'put')
  await owner.update(WARDS, {table})
  const [entry] = (await catalogue()).tables
  const key = new StorageKey(toBytes(openNote((await endpoint('owner')).keyring, entry).storageKey!))
  const {streams} = entry.manifest.segments[0]
  const hashes = put.mock.calls.map(([blob]) => streams.find(({name}) => blob.endsWith(key.blobName(name, 0)))!.hash)
  expect(hashes.length).toBeGreaterThan(8)
  expect(hashes).toEqual(streams.map(({hash}) => hash).sort())
})

test.each(ENGINES)("on %s, today's home of the owner and an old copy of C1's open no erased row", async engine => {
  const {owner, endpoint, catalogue, home} = await wardsDeployment({upload: {engine}})
  const [old, then] = [await catalogue(), await endpoint('owner')]
  const [entry] = old.tables
  const {seed} = openNote(then.keyring, entry)
  await owner.erase('P-3', {table, threads: 1})

  const [today, current] = [await endpoint('owner'), await catalogue()]
  expect(() => openNote(today.keyring, entry)).toThrow('is damaged')
  // A thief need not go by the epoch that the home records.
  const secrets = JSON.parse(readFileSync(home('owner/secrets.json'), 'utf8'))
  for (let epoch = 0; epoch <= entry.noteKey!.epoch; epoch++) {
    expect(new Keyring({...secrets, epoch}).openAt(entry.noteKey!)).toBeUndefined()
  }
  const [{keyId, forC2}] = current.seedKeys!
  for (const {keyring} of [today, await endpoint('c1')]) {
    expect(openSeedKey(keyring, keyId, today.keyring.openAt(forC2)!)).toBeUndefined()
    expect(keyring.open(toBytes(entry.sealedSeed))).toBeUndefined()
  }
  expect(JSON.stringify(openNote(today.keyring, current.tables[0])) + contentsOf(home(''))).not.toContain(seed)
  expect(['owner', 'c2'].filter(name => existsSync(home(`${name}/paillier-key.json`)))).toEqual([])
  const [before, after] = [entry, current.tables[0]].map(({manifest}) => manifest.publicKey)
  expect(engine === 'shares' ? before === undefined : before !== after).toBe(true)
})

test('the owner builds on no stream that C1 has altered', async () => {
  const {owner, store, endpoint, catalogue} = await wardsDeployment()
  const {storageKey} = openNote((await endpoint('owner')).keyring, (await catalogue()).tables[0])
  const key = new StorageKey(toBytes(storageKey!))
  const name = (await store.list('')).find(name => name.endsWith(key.blobName(STREAMS.rows, 0)))!
  const asC1 = sealedStore(store, key.wrapping)
  const rows = (await asC1.get(name, Infinity))!
  await asC1.put(name, rows.with(4, rows[4] ^ 1))
  await expect(owner.erase('P-1', {table})).rejects.toThrow('is not as the owner stored it')
})

test('after a partitioned query and an erasure, no key in any home opens what the broker had', async () => {
  const [queue, transport] = [new MemoryQueue(), new MemoryTransport()]
  const upload = {allow: ['partitioned'], minPartition: 2}
  const {owner, alice, store, home} = await wardsDeployment({upload, c1: {queue}, transport})
  await owner.grant(alice.card, {table, columns: ['age'], rowNumbers: true})
  cpSync(home('c1'), home('worker'), {recursive: true})
  const worker = await new C1({home: home('worker'), transport}).work({queue, threads: 1})
  onTestFinished(() => worker.drain())

  const [submitted, drawn] = [spy(queue, 'submit'), spy(TaskKeys.prototype, 'set')]
  expect(rowsOf(await alice.query(table, {min: ['age'], partitions: 2}))).toEqual([3])
  const blobs = await Promise.all((await store.list('')).map(async name => ['blob', name, await store.get(name, 1e6)]))
  const tasks = submitted.mock.calls.map(([id, payload]) => ['task', id, payload])
  const results = submitted.mock.calls.map(([id], at) => ['result', id, submitted.mock.settledResults[at].value])

  // While they last, the keys do open all of it.
  const taskKeys = drawn.mock.calls.filter(([id]) => tasks.some(task => task[1] === id)).map(([, key]) => key)
  expect(new Set(taskKeys.map(toText)).size).toBe(3)
  expect(opened([...tasks, ...results], taskKeys)).toHaveLength(6)
  expect(opened(blobs, await keysAt(home))).toHaveLength(3 * blobs.length)
  expect(drawn.mock.contexts.filter(keys => keys instanceof TaskKeys && keys.size > 0)).toEqual([])

  await owner.erase('P-3', {table})
  await vi.waitFor(() => expect(existsSync(home('worker/catalogue.json'))).toBe(false))
  expect(opened([...blobs, ...tasks, ...results], await keysAt(home))).toEqual([])

  const [record] = opened(tasks, taskKeys)
  const spec = readSpec(record)
  expect(spec).toMatchObject({from: {sealedRows: [{rows: expect.any(Number)}]}, to: 'sealedRows'})
  expect(() => readSpec(record.with(0, 1))).toThrow('write tasks differently')
  for (const damaged of [record.subarray(0, -1), writeSpec({...spec, from: {}}), writeSpec({...spec, to: 1})]) {
    expect(() => readSpec(damaged)).toThrow('is malformed')
  }
})

test("a copy of a real broker's folder yields no erased row to today's homes", async () => {
  const {owner, clients, cards, broker, home, stop} = await brokeredDeployment(scratch(), ['alice'])
  const killing = new AbortController()
  const options = {threads: 1, signal: killing.signal}
  const servers = await Promise.all([
    new C1({home: home('c1')}).serve(options),
    new C2({home: home('c2')}).serve(options),
  ])
  onTestFinished(async () => {
    killing.abort()
    await Promise.allSettled(servers.map(({stopped}) => stopped))
    await stop()
  })
  const [written, drawn] = [spy(Blobs.prototype, 'put'), spy(TaskKeys.prototype, 'set')]
  await owner.upload(WARDS, {table, key: 'id', allow: ['partitioned'], minPartition: 2})
  await owner.grant(cards[0], {table})
  cpSync(home('c1'), home('worker'), {recursive: true})
  servers.push(await new C1({home: home('worker')}).work(options))
  expect(rowsOf(await clients[0].query(table, {min: ['age'], partitions: 2}))).toEqual([3])

  const files = readdirSync(broker.storeDir, {recursive: true, withFileTypes: true}).filter(entry => entry.isFile())
  const copy = Buffer.concat(files.map(({parentPath, name}) => readFileSync(join(parentPath, name))))
  const all = written.mock.calls.map(([key, sealed, tag], at) =>
    written.mock.contexts[at] === written.mock.contexts[0]
      ? ['blob', Buffer.from(key, 'base64url').toString(), sealed]
      : [tag === 0 ? 'task' : 'result', key, sealed],
  )
  const blobs = all.filter(([purpose]) => purpose === 'blob')
  // The copy has every stream, and may have any task. While they last, the keys open them all.
  expect(blobs.filter(([, , sealed]) => !copy.includes(sealed))).toEqual([])
  expect(all.length - blobs.length).toBe(6)
  const keys = [...(await keysAt(home)), ...drawn.mock.calls.map(([, key]) => key)]
  expect(all.filter(one => opened([one], keys).length === 0)).toEqual([])

  await owner.erase('P-1', {table})
  await vi.waitFor(() => expect(existsSync(home('worker/catalogue.json'))).toBe(false), 10_000)
  expect(copy.includes(WARDS[0].diagnosis)).toBe(false)
  expect(opened(all, [...(await keysAt(home)), ...keysIn(copy.toString('latin1'))])).toEqual([])
})
