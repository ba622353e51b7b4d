/** An owner, the founder, and an owner with one server each try for another's part, with all that they hold. */
import {generateKeyPairSync} from 'node:crypto'
import {expect, test} from 'vitest'
import {hashOf, hashOfBytes, toBytes, toText} from '../../src/base/document.js'
import {xorKeystream} from '../../src/mpc/crypto/aes.js'
import {SealingKey} from '../../src/mpc/crypto/sealing-key.js'
import {TableStore} from '../../src/parties/c1/table-store.js'
import {PrivateKeyStore} from '../../src/parties/c2/private-key-store.js'
import {commit, connect, sign} from '../../src/parties/owner/commit.js'
import {openJointTable, schemaKeyOf} from '../../src/parties/owner/joint.js'
import {ACK} from '../../src/parties/messages.js'
import {
  C1_STANDING,
  C2_STANDING,
  CATALOGUE,
  COMMITTED,
  DELIVERY,
  OWNER_TO_C1,
  OWNER_TO_C2,
} from '../../src/parties/owner/messages.js'
import {noteKeyOf, openNote} from '../../src/parties/owner/versions/note.js'
import {streamKey} from '../../src/search/stored/seed.js'
import {STREAMS} from '../../src/search/stored/segment.js'
import {signCatalogue} from '../../src/trust/access/catalogue.js'
import {issuerOf} from '../../src/trust/access/deployment.js'
import {MemoryStore} from '../../src/net/store/memory.js'
import {publicTextOf, sealTo} from '../../src/trust/access/box.js'
import {Keyring, makeSecrets} from '../../src/trust/access/keyring.js'
import {layoutOf, manifestShape} from '../../src/trust/access/manifest.js'
import {checkSameTable, issuerOfPart} from '../../src/trust/access/parts.js'
import {openSecrets, openSeedKey} from '../../src/trust/access/seed-key.js'
import {StorageKey} from '../../src/trust/access/storage-key.js'
import {AccessLists} from '../../src/trust/homes/access-lists.js'
import {loadHeldKeys} from '../../src/trust/homes/held-keys.js'
import {pinOwners} from '../../src/trust/homes/pinned-owners.js'
import {agesOf, FILES, hospitals, invitedHospitals, table} from '../support/hospitals.js'
import {contentsOf} from '../support/wards.js'

const NEVER = new AbortController().signal
const keysIn = (text: string) => (text.match(/(?<=")[\w-]{43}(?=")/g) ?? []).map(toBytes)
const resigned = ({keyring}, document, changes = {}) => keyring.sign({...document, ...changes, signature: undefined})

/** Every key that an owner holds, derives or can unseal. */
async function keysOf({endpoint, catalogueOf, home}, name: string) {
  const [owner, {tables, seedKeys}] = [await endpoint('owner', name), await catalogueOf(name)]
  const joint = openJointTable(owner, tables[0].joint)
  const sealed = [noteKeyOf(owner.keyring, tables[0]), ...seedKeys.map(({forC2}) => owner.keyring.openAt(forC2))]
  const noted = keysIn(JSON.stringify(openNote(owner.keyring, tables[0])) + contentsOf(home(name)))
  return [...noted, joint.membersKey, schemaKeyOf(joint), ...sealed.filter(key => key.length === 32)]
}

/** Has C1 take this owner's next catalogue, as `change` makes it. */
async function amend(owner, change) {
  const call = {owner, notice() {}, threads: 1, channels: new Set()}
  try {
    return await commit(await sign(await connect({call, change}, NEVER)))
  } finally {
    for (const channel of call.channels) await channel.close()
  }
}

test.each(['owner', 'east'])("%s opens nothing of another's part, alone or with one server", async thief => {
  const parties = await hospitals()
  const {endpoint, catalogueOf, home, store} = parties
  const [owner, c1, c2] = [await endpoint('owner', thief), await endpoint('c1'), await endpoint('c2')]
  const [victim] = (await catalogueOf('south')).tables
  const own = await keysOf(parties, thief)

  // C1 has the ciphertext, which takes the seed.
  const tables = new TableStore(c1, store, () => {})
  await tables.open()
  tables.hold(victim.manifest)
  const rows = (await tables.load(victim.manifest, [STREAMS.rows])).get(STREAMS.rows)!
  const reads = async (seed: Uint8Array) =>
    Buffer.from(await xorKeystream(streamKey(seed, layoutOf(victim.manifest), STREAMS.rows), rows.slice())).includes(
      '1,5',
    )
  const anyReads = async (seeds: Uint8Array[]) => (await Promise.all(seeds.map(reads))).includes(true)
  expect(await anyReads([...own, ...keysIn(contentsOf(home('c1')))])).toBe(false)
  expect(await anyReads(await keysOf(parties, 'south'))).toBe(true)
  expect([owner, c1].map(({keyring}) => keyring.open(toBytes(victim.sealedSeed)))).toEqual([undefined, undefined])
  expect(() => openNote(owner.keyring, victim)).toThrow('is damaged')

  // C2 has the seed, and the broker the ciphertext under the storage key.
  const blobs = await Promise.all((await store.list('')).map(async name => [name, await store.get(name, 1e6)]))
  const victims = blobs.filter(([name]) => name.includes(victim.manifest.segments[0].id))
  const opensBlob = (key: Uint8Array) =>
    victims.some(([name, blob]) => new SealingKey(new StorageKey(key).wrapping, 'blob', name).open(blob))
  expect([...own, ...keysIn(contentsOf(home('c2')))].some(opensBlob)).toBe(false)
  expect((await keysOf(parties, 'south')).some(opensBlob)).toBe(true)
  expect([owner, c2].map(({keyring}) => keyring.open(toBytes(victim.storageKey!)))).toEqual([undefined, undefined])

  const opens = ({keyId, bytes}) => openSecrets(openSeedKey(c2.keyring, keyId, bytes)!, toBytes(victim.sealedSeed))
  expect((await loadHeldKeys(c2)).filter(opens).map(key => key.owner)).toEqual([parties.south.card.identityKey])
})

test.each(['owner', 'east'])("C1 lets %s neither fetch, replace nor erase another's part", async thief => {
  const {endpoint, catalogueOf, doctor, south} = await hospitals()
  const [owner, theirs] = [await endpoint('owner', thief), await catalogueOf('south')]
  const [[victim], {admission}] = [theirs.tables, (await catalogueOf(thief)).list]
  const fetch = manifest =>
    owner.call('c1', undefined, async stream => {
      await OWNER_TO_C1.send(stream, {
        type: 'fetch',
        manifest: hashOf(manifest),
        streams: [STREAMS.rows],
        purpose: 'export',
      })
      return stream.receive('stream', 1e6)
    })
  await expect(fetch(victim.manifest)).rejects.toMatchObject({code: 'TABLE_CHANGED'})

  const offer = catalogue =>
    owner.call('c1', undefined, async stream => {
      await OWNER_TO_C1.send(stream, {type: 'amend', delivers: false})
      expect(JSON.stringify(await C1_STANDING.receive(stream))).not.toContain(victim.sealedSeed)
      await CATALOGUE.send(stream, catalogue)
      return COMMITTED.receive(stream)
    })
  const empty = {tables: [], grants: []}
  for (const signer of [owner, await endpoint('owner', 'south')]) {
    await expect(offer(signCatalogue(signer, {serial: 99, admission: theirs.list.admission}, empty))).rejects.toThrow(
      'not the owner',
    )
  }
  const adding = entry => contents => ({...contents, tables: [...contents.tables, {...entry, noteKey: undefined}]})
  await expect(amend(owner, adding(victim))).rejects.toThrow('not the owner')
  await expect(amend(owner, contents => ({...contents, grants: theirs.grants}))).rejects.toThrow('not the owner')

  // Under a manifest of its own, the streams' names lead only among its own blobs.
  const copy = resigned(owner, victim.manifest, {admission, table: 'copy', joint: undefined})
  await amend(owner, adding({...victim, manifest: copy, joint: undefined}))
  await expect(fetch(copy)).rejects.toThrow('lacks part')
  await amend(owner, ({seedKeys}) => ({...empty, seedKeys}))
  expect(await south.erase('S-1', {table})).toMatchObject({rows: 2})
  expect(agesOf(await doctor.query(table, {min: ['cost'], from: ['south']}))).toEqual(['south 40'])
})

test("with C1's help, an owner cannot have C2 open or release another's part", async () => {
  const {endpoint, catalogueOf} = await hospitals()
  const [east, c2, theirs] = [await endpoint('owner', 'east'), await endpoint('c2'), await catalogueOf('south')]
  const [{deployment}, own] = [east, await catalogueOf('east')]
  const [[victim], [grant], {admission}] = [theirs.tables, theirs.grants, own.list]

  expect(issuerOfPart(deployment, {manifest: victim.manifest, grant})?.name).toBe('south')
  for (const owner of [grant.owner, east.keyring.card.identityKey]) {
    expect(issuerOfPart(deployment, {manifest: victim.manifest, grant: resigned(east, grant, {owner})})).toBeUndefined()
  }
  const misnamed = resigned(east, own.grants[0], {owner: grant.owner})
  expect(issuerOfPart(deployment, {manifest: own.tables[0].manifest, grant: misnamed})).toBeUndefined()
  expect(issuerOf(deployment, resigned(east, own.list, {admission: resigned(east, admission)}))).toBeUndefined()

  const lists = new AccessLists(c2)
  await lists.open()
  await expect(lists.learn(resigned(east, theirs.list, {serial: 99}))).rejects.toThrow("not an owner's")
  const keys = new PrivateKeyStore(c2, {decryptorOf: undefined, startLending: async () => {}})
  await keys.follow(lists.all)
  expect(await keys.open(victim.manifest, victim.sealedSeed, NEVER)).toHaveProperty('seed')
  const claimed = resigned(east, victim.manifest, {admission})
  await expect(keys.open(claimed, victim.sealedSeed, NEVER)).rejects.toThrow('lacks the private key')
  const underOwnKey = resigned(east, claimed, {keyId: own.list.keyIds![0]})
  await expect(keys.open(underOwnKey, victim.sealedSeed, NEVER)).rejects.toThrow('does not hold')
})

test('an owner that was not invited cannot add a part, and parts of two tables are never searched as one', async () => {
  const {endpoint, catalogueOf, newOwner} = await hospitals()
  await (await newOwner('west')).upload(FILES.east, {table: 'own'})
  const [west, [victim]] = [await endpoint('owner', 'west'), (await catalogueOf('south')).tables]
  const {
    tables: [entry],
    list: {admission},
  } = await catalogueOf('west')
  const manifest = resigned(west, entry.manifest, {table, joint: victim.manifest.joint})
  const members = [...victim.joint!.members, {card: west.keyring.card, key: ''}]
  for (const joint of [
    victim.joint,
    resigned(west, victim.joint, {members}),
    resigned(west, victim.joint, {members, admission}),
  ]) {
    await expect(amend(west, contents => ({...contents, tables: [{...entry, manifest, joint}]}))).rejects.toThrow(
      'no member',
    )
  }

  const other = {...manifest, joint: {id: hashOf({}), revision: 1}}
  for (const second of [entry.manifest, other, victim.manifest]) {
    expect(() => checkSameTable(west.deployment, [victim.manifest, second])).toThrow('no such table')
  }
})

test("a client refuses another key under an owner's name, even if the founder has admitted it", async () => {
  const {endpoint, doctor, south, east} = await hospitals()
  await doctor.query(table, {min: ['age']})
  const client = await endpoint('client', 'doctor')
  expect(await pinOwners(client, [south.card])).toEqual([])
  for (const name of ['south', 'owner'])
    await expect(pinOwners(client, [{...east.card, name}])).rejects.toThrow('has pinned')
})

test('each joint table has a key of its own, which no server and no client is given', async () => {
  const {north, south, endpoint, catalogueOf, home} = await invitedHospitals()
  await north.upload(FILES.owner, {table: 'other', with: [south.card]})
  const owner = await endpoint('owner')
  const joints = (await catalogueOf('owner')).tables.map(({joint}) => openJointTable(owner, joint!))
  const keys = joints.flatMap(joint => [joint.membersKey, schemaKeyOf(joint)]).map(toText)
  expect(new Set(keys).size).toBe(4)
  expect(keys.filter(key => contentsOf(home('')).includes(key))).toEqual([])
})

test("the founder cannot pose as another owner, with its own key or with a second one under that owner's name", async () => {
  const {endpoint, catalogueOf, home} = await hospitals()
  const [founder, [victim]] = [await endpoint('owner'), (await catalogueOf('south')).tables]
  const {deployment} = founder
  const admitted = owner => resigned(founder, victim.manifest.admission, {owner})
  const posed = resigned(founder, victim.manifest, {
    admission: admitted(resigned(founder, founder.keyring.card, {name: 'south'})),
  })
  expect(issuerOf(deployment, posed)).toBeUndefined()

  const second = name => {
    const keyring = new Keyring(makeSecrets('owner', name))
    return {keyring, deployment, admission: admitted(keyring.card)}
  }
  const manifestBy = ({admission, ...owner}) => resigned(owner, victim.manifest, {admission})
  expect(issuerOf(deployment, manifestBy(second('Owner')))).toBeUndefined()
  const twin = second('SOUTH')
  expect(() => checkSameTable(deployment, [victim.manifest, manifestBy(twin)])).toThrow('no such table')
  const tables = new TableStore(await endpoint('c1'), new MemoryStore(), () => {})
  await tables.open()
  const first = signCatalogue(twin, {serial: 1, admission: twin.admission}, {tables: [], grants: []})
  await expect(tables.commit(twin.keyring.card, first, () => {})).rejects.toThrow('Another owner is called')
  expect(contentsOf(home('c1'))).not.toContain('SOUTH')
})

test('nothing that one owner sends keeps a server from serving the others', async () => {
  const {endpoint, catalogueOf, south, east, store, c2, serve, doctor} = await hospitals()
  const [
    owner,
    {
      list,
      tables: [entry],
    },
  ] = [await endpoint('owner', 'east'), await catalogueOf('east')]
  const [segment] = entry.manifest.segments
  const vast = [{...segment.streams[0], bytes: 2 ** 52}]
  expect(DELIVERY.shape.safeParse({storageKey: 'AA', sets: [{id: 's', streams: segment.streams}]}).success).toBe(true)
  for (const streams of [vast, Array(50).fill({...vast[0], bytes: 2 ** 33})]) {
    expect(DELIVERY.shape.safeParse({storageKey: 'AA', sets: [{id: 's', streams}]}).success).toBe(false)
  }
  for (const claim of [{rows: 2 ** 30}, {textBytes: 2 ** 30}, {rows: 2 ** 20, textBytes: 2 ** 20}]) {
    expect(manifestShape.safeParse({...entry.manifest, segments: [{...segment, ...claim}]}).success).toBe(false)
  }

  // An invitation that south never took up is no part of what C1 tells it.
  await east.upload(FILES.east, {table: 'unwanted', with: [south.card]})
  const standing = await (
    await endpoint('owner', 'south')
  ).call('c1', undefined, async stream => {
    await OWNER_TO_C1.send(stream, {type: 'amend', delivers: false, table})
    return C1_STANDING.receive(stream)
  })
  expect([standing.jointTable?.table, JSON.stringify(standing).includes('unwanted')]).toEqual([table, false])

  await amend(owner, contents => ({...contents, tables: contents.tables.map(one => ({...one, storageKey: 'AA'}))}))
  const c1 = new TableStore(await endpoint('c1'), store, () => {})
  await c1.open()
  expect((await c1.health()).map(({owner, isLost}) => [owner.name, isLost])).toEqual([
    ['east', true],
    ['east', true],
    ['owner', false],
    ['south', false],
  ])

  // DER allows bytes after a key, which would not fit C2's file.
  const {privateKey} = generateKeyPairSync('x25519')
  const keyId = `seed-${hashOfBytes(toBytes(publicTextOf(privateKey)))}`
  const padded = Buffer.concat([privateKey.export({type: 'pkcs8', format: 'der'}), Buffer.alloc(500)])
  const delivering = owner.call('c2', undefined, async stream => {
    await OWNER_TO_C2.send(stream, {type: 'list', list: resigned(owner, list, {serial: 99, keyIds: [keyId]})})
    await C2_STANDING.receive(stream)
    await stream.send('key', sealTo(owner.deployment.c2.sealingKey, padded))
    return ACK.receive(stream)
  })
  await expect(delivering).rejects.toThrow()
  await c2.kill()
  await serve('c2')
  expect(agesOf(await doctor.query(table, {min: ['cost'], from: ['south']}))).toEqual(['south 90'])
})
