import {expect, test, vi} from 'vitest'
import {holdNextTask, runningDeployment} from '../support/in-process.js'
import {ANSWER, QUESTION} from '../support/patients.js'

const table = 'patients'

test('a query waits its turn and is told so, and is checked and charged only when that comes', async () => {
  const {owner, alice, newClient, entering} = await runningDeployment({c1: {maxQueries: 1}})
  const [bob, carol] = [await newClient('bob'), await newClient('carol')]
  await owner.grant(bob.card, {table, quota: 1})
  const {expiresAt} = await owner.grant(carol.card, {table, expires: new Date(Date.now() + 120_000)})
  async function queue(client, options = {}) {
    const [answer, queued] = [client.query(table, {...QUESTION, ...options}), entering('c1Query', 'queued')]
    answer.catch(() => undefined)
    await queued
    return {answer}
  }

  const [first, impatient] = [new AbortController(), new AbortController()]
  const long = alice.query(table, {...QUESTION, signal: first.signal}).catch(() => undefined)
  await holdNextTask().held
  await queue(bob, {signal: impatient.signal})
  const [onNotice, onProgress] = [vi.fn(), vi.fn()]
  const expiring = await queue(carol)
  const patient = await queue(bob, {onNotice, onProgress})
  const left = entering('c1Query', 'cancelled')
  impatient.abort()
  await left
  vi.useFakeTimers({toFake: ['Date'], now: Date.parse(expiresAt)})
  first.abort()
  await long

  expect((await patient.answer).rows).toEqual(ANSWER)
  await expect(expiring.answer).rejects.toThrow(/grant expired/)
  expect(onNotice.mock.calls).toEqual([[expect.stringContaining('waits its turn')]])
  expect(onProgress).toHaveBeenCalledWith({phase: 'queued', rounds: 0, ahead: 2})
  const log = (await owner.audit()).queries.map(({name, outcome}) => `${name} ${outcome}`)
  expect(log.sort()).toEqual(['alice admitted', 'bob admitted', 'carol grant expired'])
  vi.useRealTimers()
})
