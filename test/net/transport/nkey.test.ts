import {createAccount, createUser, fromSeed} from '@nats-io/nkeys'
import {nkeyAuthenticator} from '@nats-io/transport-node'
import {expect, it} from 'vitest'
import {authenticatorOf, makeBrokerKey} from '../../../src/net/transport/nkey.js'

it('makes a fresh key that the NKeys library reads as the same user', () => {
  const keys = Array.from({length: 4}, makeBrokerKey)
  for (const {publicKey, seed} of keys) {
    expect(seed).toMatch(/^SU[A-Z2-7]{56}$/)
    expect(fromSeed(new TextEncoder().encode(seed)).getPublicKey()).toBe(publicKey)
  }
  expect(new Set(keys.map(({seed}) => seed)).size).toBe(4)
})

it("answers a challenge as the library does, and takes nothing but a user's whole seed", () => {
  const seed = Buffer.from(createUser().getSeed())
  const text = seed.toString()
  expect(authenticatorOf(text)('a nonce')).toEqual(nkeyAuthenticator(seed)('a nonce'))
  const mistyped = text.slice(0, 9) + (text[9] === 'A' ? 'B' : 'A') + text.slice(10)
  const others = ['', 'SU', `${text}A`, text.toLowerCase(), mistyped, Buffer.from(createAccount().getSeed()).toString()]
  expect(others.filter(authenticatorOf)).toEqual([])
})
