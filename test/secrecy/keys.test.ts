/** The symmetric keys of a whole deployment, and that of C2's half of a result, which passes through C1. */
import {hkdfSync} from 'node:crypto'
import {expect, onTestFinished, test, vi} from 'vitest'
import {toBytes} from '../../src/base/document.js'
import * as tickets from '../../src/trust/access/ticket.js'
import {Message} from '../../src/net/channel/message.js'
import {runningDeployment} from '../support/in-process.js'
import {QUESTION} from '../support/patients.js'

vi.mock('node:crypto', async importOriginal => {
  const crypto = await importOriginal()
  return {...crypto, hkdfSync: vi.fn(crypto.hkdfSync)}
})

test('two deployments that do the same derive no key from the same secret', async () => {
  async function secrets() {
    hkdfSync.mockClear()
    await (await runningDeployment()).alice.query('patients', QUESTION)
    return new Set(hkdfSync.mock.calls.map(([, secret]) => Buffer.from(secret).toString('hex')))
  }
  const [first, second] = [await secrets(), await secrets()]
  expect(first.size).toBeGreaterThan(5)
  expect([...first].filter(secret => second.has(secret))).toEqual([])
})

test('each query has a new reply key, of which C1 is sent nothing', async () => {
  const {alice} = await runningDeployment()
  const [keyFor, send] = [vi.spyOn(tickets, 'replyKeyFor'), vi.spyOn(Message.prototype, 'send')]
  onTestFinished(() => void vi.restoreAllMocks())
  for (let i = 0; i < 2; i++) await alice.query('patients', QUESTION)

  const keys = [...new Set(keyFor.mock.calls.map(([key]) => key))]
  expect(keys).toHaveLength(2)
  const [a, b] = keys.map(toBytes)
  expect(a.filter((byte, i) => byte !== b[i]).length).toBeGreaterThan(24)

  const messages = send.mock.calls.map(([, value]) => JSON.stringify(value))
  // One message of each query has it: that in which the client applies to C2.
  for (const key of keys) expect(messages.filter(text => text.includes(key))).toHaveLength(1)
  const texts = messages.flatMap(text => text.match(/[\w+/=-]{100,}/g) ?? [])
  expect(texts.length).toBeGreaterThan(0)
  for (const key of keys) expect(texts.filter(text => Buffer.from(text, 'base64').includes(key))).toEqual([])
})

test("C2's half opens only under the query's reply key, and for its own attempt", () => {
  const [key, other] = [1, 2].map(fill => Buffer.alloc(32, fill).toString('base64url'))
  const sealed = tickets.replyKeyFor(key, 'first').seal(Uint8Array.of(7))
  expect(tickets.replyKeyFor(key, 'first').open(sealed)).toEqual(Uint8Array.of(7))
  expect(tickets.replyKeyFor(other, 'first').open(sealed)).toBeUndefined()
  expect(tickets.replyKeyFor(key, 'second').open(sealed)).toBeUndefined()
})
