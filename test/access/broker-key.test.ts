import {fromSeed} from '@nats-io/nkeys'
import {expect, it} from 'vitest'
import {makeBrokerKey} from '../../src/access/broker-key.js'

it('makes a fresh key that the NKeys library reads as the same user', () => {
  const keys = Array.from({length: 4}, makeBrokerKey)
  for (const {publicKey, seed} of keys) {
    expect(seed).toMatch(/^SU[A-Z2-7]{56}$/)
    expect(fromSeed(new TextEncoder().encode(seed)).getPublicKey()).toBe(publicKey)
  }
  expect(new Set(keys.map(({seed}) => seed)).size).toBe(4)
})
