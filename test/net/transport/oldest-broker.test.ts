/** The tests that face the broker, once more on the oldest release that is supported. */
import {describe} from 'vitest'
import {oldestNatsServerPath} from '../../support/nats-server.js'

const binary = await oldestNatsServerPath()
process.env['SKYLINE_TEST_NATS_SERVER'] = binary

describe.skipIf(!binary)('on the oldest broker', () => {
  describe('the transport', async () => void (await import('./nats.test.js')))
  describe('its contract', async () => void (await import('./contract.test.js')))
  describe('connecting', async () => void (await import('./nats-connect.test.js')))
  describe("the store's and the queue's contracts", async () => void (await import('../store/contract.test.js')))
  describe('their faults', async () => void (await import('../store/jetstream.test.js')))
  describe('their recovery', async () => void (await import('../store/recovery.test.js')))
  describe('the configuration', async () => void (await import('../../parties/broker-config.test.js')))
  describe('the callout', async () => void (await import('../../parties/broker-admission.test.js')))
  describe('the stored deployment', async () => void (await import('../../cli/stored-deployment.test.js')))
})
