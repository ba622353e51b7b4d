/** Seeded fuzzing of every decoder of a card, a deployment, a manifest, a grant, a catalogue, a ticket or a message. */
import fc from 'fast-check'
import {describe, expect, test} from 'vitest'
import type {z} from 'zod'
import {auditEntryShape} from '../../../src/trust/audit/entries.js'
import {cardShape} from '../../../src/trust/access/card.js'
import {accessListShape, catalogueShape, isAuthentic, signCatalogue} from '../../../src/trust/access/catalogue.js'
import {deploymentShape, isIssuedBy, type Deployment} from '../../../src/trust/access/deployment.js'
import {canonical, decode, hashOf, hashOfBytes, newId, toBytes, toText} from '../../../src/base/document.js'
import {grantShape} from '../../../src/trust/access/grant.js'
import {Keyring, makeSecrets, secretsShape} from '../../../src/trust/access/keyring.js'
import {manifestShape} from '../../../src/trust/access/manifest.js'
import {newTicket, openTicket, sealTicket} from '../../../src/trust/access/ticket.js'
import * as messages from '../../../src/parties/messages.js'
import {DELIVERY, OWNER_TO_C2} from '../../../src/parties/owner/messages.js'

const [owner, c1, c2, client] = (['owner', 'c1', 'c2', 'client'] as const).map(
  role => new Keyring(makeSecrets(role, role)),
) as [Keyring, Keyring, Keyring, Keyring]
const other = new Keyring(makeSecrets('owner', 'other'))
const [version, time, keyId, tableId] = [1, '2999-01-01T00:00:00.000Z', 'key', newId()] as const
const [schema, sealedSeed] = ['c2NoZW1h', 'c2VlZA']

const deployment: Deployment = owner.sign({
  format: 'skyline/deployment',
  version,
  id: newId(),
  owner: owner.card,
  c1: c1.card,
  c2: c2.card,
  paillier: {keyId, bits: 2048, publicKey: 'AQAB'},
})
const issued = {version, deployment: deployment.id, tableId, keyId}
const streams = [{name: 'live', bytes: 1, hash: hashOf({})}]
const manifest = manifestShape.parse(
  owner.sign({
    ...issued,
    format: 'skyline/manifest',
    table: 'patients',
    tableVersion: 1,
    uploadedAt: time,
    engine: 'shares',
    modes: ['fssp'],
    minPartition: 64,
    schema: hashOfBytes(toBytes(schema)),
    segments: [{id: 's', rows: 4, widths: [8], textBytes: 12, sealedSeed: hashOfBytes(toBytes(sealedSeed)), streams}],
  }),
)
const grant = owner.sign({
  ...issued,
  format: 'skyline/grant',
  number: 2,
  client: client.card,
  expiresAt: time,
  quota: 5,
  maxRows: 9,
  schemaKey: 'a2V5',
})
const catalogue = signCatalogue(
  {keyring: owner, deployment},
  {serial: 2},
  {
    tables: [{manifest, schema, sealedSeed, ownersNote: 'bm90ZQ', storageKey: 'a2V5'}],
    grants: [grant],
  },
)

/** The JSON of `value`, with one byte changed, cut short, or with one field at any depth replaced or removed. */
function damaged(value: object): fc.Arbitrary<Uint8Array> {
  const json = canonical(value)
  const place = fc.nat(json.length - 1)
  let fields = 0
  JSON.stringify(value, (_, field) => (fields++, field))
  const edit = ([target, replacement]) => {
    let count = 0
    return Buffer.from(JSON.stringify(value, (_, field) => (count++ === target ? replacement : field)) ?? '')
  }
  return fc.oneof(
    fc.tuple(place, fc.nat(255)).map(([at, byte]) => json.with(at, byte)),
    place.map(at => json.subarray(0, at)),
    fc.tuple(fc.nat(fields - 1), fc.oneof(fc.jsonValue({maxDepth: 2}), fc.nat(100), fc.constant(undefined))).map(edit),
  )
}

const admission = owner.sign({format: 'skyline/admission', version: 3, deployment: deployment.id, owner: other.card})
const othersCatalogue = signCatalogue({keyring: other, deployment}, {serial: 1, admission}, {tables: [], grants: []})

const byOwner = document => isIssuedBy(deployment, document)

describe.each<[string, z.ZodType<object>, object, (decoded) => boolean]>([
  ['card', cardShape, client.card, () => true],
  ['deployment', deploymentShape, deployment, () => true],
  ['manifest', manifestShape, manifest, byOwner],
  ['grant', grantShape, grant, byOwner],
  ['access list', accessListShape, catalogue.list, byOwner],
  ['catalogue', catalogueShape, catalogue, decoded => isAuthentic(deployment, decoded)],
  ["second owner's catalogue", catalogueShape, othersCatalogue, decoded => isAuthentic(deployment, decoded)],
])('a %s', (_, shape, original, isGenuine) => {
  test('is accepted as it was signed, however its JSON is laid out', () => {
    const decoded = decode(shape, Buffer.from(JSON.stringify(original, null, 4)))
    expect(decoded).toEqual(original)
    expect(isGenuine(decoded)).toBe(true)
  })

  test('that is damaged in any way is rejected, and nothing is thrown', () => {
    const holds = json => {
      const decoded = decode(shape, json)
      if (decoded && isGenuine(decoded)) expect(decoded).toEqual(original)
    }
    fc.assert(fc.property(damaged(original), holds), {numRuns: 300})
  })
})

test('a document of another owner, or for another deployment, is not genuine', () => {
  const {signature, ...body} = grant
  expect(owner.sign(body).signature).toBe(signature)
  expect(byOwner(client.sign(body))).toBe(false)
  expect(byOwner(owner.sign({...body, deployment: newId()}))).toBe(false)
})

const header = {
  manifests: [hashOf(manifest)],
  kind: 'skyline',
  targets: [0],
  filters: [],
  protocol: 'fssp',
  band: 1,
  pad: 1,
}
const query = {header, grants: [grant], share: 'AAA', replyKey: hashOf({})}

test('a ticket opens only at a copy of C2, and only unchanged', () => {
  const issued = newTicket(client.card.identityKey, query)
  const ticket = sealTicket(c2, issued)
  expect(openTicket(c2, ticket)).toEqual(issued)
  expect(openTicket(c1, ticket)).toBeUndefined()
  const bytes = toBytes(ticket)
  const holds = (at, change) => {
    expect(openTicket(c2, toText(bytes.with(at, bytes[at]! ^ change)))).toBeUndefined()
    expect(openTicket(c2, toText(bytes.subarray(0, at)))).toBeUndefined()
  }
  fc.assert(fc.property(fc.nat(bytes.length - 1), fc.integer({min: 1, max: 255}), holds))
})

const credentials = {
  query: newId(),
  ticket: 'AA',
  client: client.card.identityKey,
  terms: hashOf(header),
  parts: [{list: catalogue.list, manifest, grant, sealedSeed}],
}

test.each<[string, z.ZodType, object]>([
  [
    'query',
    messages.CLIENT_TO_C1.shape,
    {type: 'query', table: 't', header, share: 'AA', ticket: 'AA', issuer: newId(), progress: true},
  ],
  ['request for a ticket', messages.CLIENT_TO_C2.shape, {type: 'ticket', query}],
  ['task', messages.C1_TO_C2.shape, {type: 'task', credentials, job: {from: 'table', to: 'client'}, attempt: newId()}],
  ['delivery', DELIVERY.shape, {storageKey: 'AA', sets: [{id: 's', streams}]}],
  ['list for C2', OWNER_TO_C2.shape, {type: 'list', list: catalogue.list}],
  [
    'offer',
    messages.DESCRIPTIONS.shape,
    [{owners: ['owner'], manifest, schema, grant, spent: {queries: 1, rows: 2, epsilon: 0}}],
  ],
  ['update', messages.UPDATE.shape, {type: 'progress', phase: 'flagging', rounds: 3}],
  ['audit entry', auditEntryShape, {version, time, client: 'a'.repeat(35), outcome: 'admitted'}],
  ['file of secrets', secretsShape, makeSecrets('c1', 'c1')],
])('a damaged %s is rejected, or read as exactly what it says', (_, shape, original) => {
  expect(decode(shape, canonical(original))).toEqual(original)
  const holds = json => {
    const decoded = decode(shape, json)
    if (decoded !== undefined) expect(decoded).toEqual(JSON.parse(Buffer.from(json).toString()))
  }
  fc.assert(fc.property(damaged(original), holds), {numRuns: 150})
})
