import {expect, test, vi} from 'vitest'
import {Endpoint} from '../../src/parties/endpoint.js'
import {holdNextTask, runningDeployment} from '../support/in-process.js'
import {ANSWER, QUESTION} from '../support/patients.js'

const table = 'patients'

test('a session dials once, outlasts a cancelled query and a restarted server, and heeds a revocation', async () => {
  const {owner, alice, entering, serve, c1} = await runningDeployment()
  const dial = vi.spyOn(Endpoint.prototype, 'dial')
  const dialled = () => dial.mock.calls.filter((_, i) => dial.mock.contexts[i].keyring.card.role === 'client').length
  const session = await alice.session()
  const ask = async () => (await session.query(table, QUESTION)).rows

  expect(await ask()).toEqual(ANSWER)
  const user = new AbortController()
  const long = session.query(table, {...QUESTION, signal: user.signal}).catch(() => undefined)
  await holdNextTask().held
  const cancelled = entering('c2Task', 'cancelled')
  user.abort()
  await Promise.all([long, cancelled])
  expect(await ask()).toEqual(ANSWER)
  expect(await session.tables()).toHaveLength(1)
  expect(dialled()).toBe(2)
  dial.mockRestore()

  expect(await Promise.all([ask(), ask(), ask()])).toEqual([ANSWER, ANSWER, ANSWER])
  await c1.drain()
  await serve('c1')
  expect(await ask()).toEqual(ANSWER)
  await owner.revoke('alice', {table})
  await expect(ask()).rejects.toMatchObject({exitCode: 3})
  await session.close()
  await expect(ask()).rejects.toThrow('This session is closed.')
})
