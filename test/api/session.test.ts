import {expect, test, vi} from 'vitest'
import {FolderHome} from '../../src/trust/homes/home.js'
import {holdNextTask, runningDeployment} from '../support/in-process.js'
import {ANSWER, QUESTION} from '../support/patients.js'

const table = 'patients'

test('a session opens its home once, outlasts a cancelled query and a restarted server, and heeds a revocation', async () => {
  const {owner, alice, entering, serve, c1} = await runningDeployment()
  const session = await alice.session()
  const read = vi.spyOn(FolderHome.prototype, 'read')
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
  expect(read).not.toHaveBeenCalledWith('secrets.json')
  read.mockRestore()

  expect(await Promise.all([ask(), ask(), ask()])).toEqual([ANSWER, ANSWER, ANSWER])
  await c1.drain()
  await serve('c1')
  expect(await ask()).toEqual(ANSWER)
  const other = await alice.session()
  const interrupted = other.query(table, QUESTION).catch(error => error)
  await holdNextTask().held
  await other.close()
  expect((await interrupted).message).toBe('This session is closed.')
  await owner.revoke('alice', {table})
  await expect(ask()).rejects.toMatchObject({exitCode: 3})
  await session.close()
  await expect(ask()).rejects.toThrow('This session is closed.')
})
