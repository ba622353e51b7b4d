import {randomBytes} from 'node:crypto'
import {expect, test} from 'vitest'
import {newId, toText} from '../../../src/base/document.js'
import {Keyring, makeSecrets} from '../../../src/trust/access/keyring.js'
import {openSchema, sealSchema} from '../../../src/trust/access/sealed-schema.js'
import {sealTo} from '../../../src/trust/access/box.js'
import {SealingKey} from '../../../src/mpc/crypto/sealing-key.js'
import {replyKeyFor} from '../../../src/trust/access/ticket.js'

const plain = new TextEncoder().encode('a secret')

test('what is sealed opens only under the same secret and context, and never looks the same twice', () => {
  const secret = randomBytes(32)
  const key = new SealingKey(secret, 'a', 'b')
  const sealed = key.seal(plain)
  expect(new SealingKey(secret, 'a', 'b').open(sealed)).toEqual(plain)
  expect(key.seal(plain)).not.toEqual(sealed)
  for (const other of [
    new SealingKey(secret, 'ab'),
    new SealingKey(secret, 'a'),
    new SealingKey(randomBytes(32), 'a', 'b'),
  ]) {
    expect(other.open(sealed)).toBeUndefined()
  }
})

test("what is sealed to a card opens only for that card's holder", () => {
  const [alice, bob] = ['alice', 'bob'].map(name => new Keyring(makeSecrets('client', name))) as [Keyring, Keyring]
  const sealed = sealTo(alice.card.sealingKey, plain)
  expect(alice.open(sealed)).toEqual(plain)
  expect(() => sealTo(toText(new Uint8Array(32)), plain)).toThrow(/not a sound X25519 key/)
  expect([bob.open(sealed), alice.open(sealed.subarray(0, 20)), alice.open(new Uint8Array(99))]).toEqual([
    undefined,
    undefined,
    undefined,
  ])
})

test("C2's half of one attempt does not pass for that of another", () => {
  const [replyKey, attempt] = [toText(randomBytes(32)), newId()]
  const sealed = replyKeyFor(replyKey, attempt).seal(plain)
  expect(replyKeyFor(replyKey, attempt).open(sealed)).toEqual(plain)
  expect(replyKeyFor(replyKey, newId()).open(sealed)).toBeUndefined()
})

test('a sealed schema belongs to one version of its table, and its length does not follow its names', () => {
  const [key, version] = [randomBytes(32), {tableId: newId(), tableVersion: 1}]
  const schemaOf = (name: string) => ({version: 1 as const, names: [name], columns: [], missing: []})
  const sealed = sealSchema(key, version, schemaOf('age'))
  expect(openSchema(key, version, sealed)).toEqual(schemaOf('age'))
  expect(openSchema(key, {...version, tableVersion: 2}, sealed)).toBeUndefined()
  expect(sealSchema(key, version, schemaOf('a much longer name'))).toHaveLength(sealed.length)
})
