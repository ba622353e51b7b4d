/** What the client does by itself: when it hangs up, what it checks, and when it asks again. */
import {cpSync} from 'node:fs'
import {afterEach, expect, test, vi} from 'vitest'
import {UnavailableError} from '../../api/index.js'
import {C2Admission} from '../../src/parties/c2/admission.js'
import {Endpoint} from '../../src/parties/endpoint.js'
import {CLIENT_TO_C1, DESCRIPTIONS, UPDATE} from '../../src/parties/messages.js'
import {Task} from '../../src/search/engines/task.js'
import {runningDeployment} from '../support/in-process.js'
import {ANSWER, PATIENTS, QUESTION} from '../support/patients.js'

const table = 'patients'

const BUSY = new UnavailableError('C2 is busy.', 'c2')

const spies = []
const spy = (object, method) => spies[spies.push(vi.spyOn(object, method)) - 1]
afterEach(() => spies.splice(0).forEach(it => it.mockRestore()))

test('the client closes both channels before it unmasks, in a session too', async () => {
  const {alice} = await runningDeployment()
  const [open, {dial}] = [new Set(), Endpoint.prototype]
  spy(Endpoint.prototype, 'dial').mockImplementation(async function (...to) {
    const channel = await dial.apply(this, to)
    if (this.keyring.card.role === 'client') open.add(channel)
    void channel.ended.then(() => open.delete(channel))
    return channel
  })
  const session = await alice.session()
  for (const asker of [alice, session]) {
    const openIn = {}
    await asker.query(table, {...QUESTION, onProgress: ({phase}) => (openIn[phase] = open.size)})
    expect(openIn).toMatchObject({awaitingBoth: 2, unmasking: 0})
  }
  await session.close()
})

test('the client combines only halves of the same attempt', async () => {
  const {alice} = await runningDeployment()
  const send = UPDATE.send.bind(UPDATE)
  spy(UPDATE, 'send').mockImplementation((wire, update) => send(wire, {...update, attempt: 'a'.repeat(32)}))
  await expect(alice.query(table, QUESTION)).rejects.toMatchObject({
    code: 'CHEATING',
    message: expect.stringContaining('seal'),
  })
})

test('a query whose replica of C2 begins to drain is asked again of another, with fresh shares', async () => {
  const {alice, c2, serve, home} = await runningDeployment()
  const send = CLIENT_TO_C1.send.bind(CLIENT_TO_C1)
  const shares = []
  let drained
  spy(CLIENT_TO_C1, 'send').mockImplementation(async (wire, request) => {
    if (request.type === 'query' && shares.push(request.share) === 1) {
      drained = c2.drain()
      cpSync(home('c2'), home('replica'), {recursive: true})
      await serve('c2', {}, 'replica')
    }
    return send(wire, request)
  })
  expect((await alice.query(table, QUESTION)).rows).toEqual(ANSWER)
  expect(new Set(shares).size).toBe(2)
  await drained
})

test("it is not asked again on C1's word, once C2 has started its task", async () => {
  const {alice} = await runningDeployment()
  const load = spy(Task.prototype, 'load')
  // C1 takes what the task shows it, and then says that it never began.
  const send = UPDATE.send.bind(UPDATE)
  spy(UPDATE, 'send').mockImplementation(wire => send(wire, {type: 'unserved'}).then(() => wire.fail(BUSY)))
  await expect(alice.query(table, QUESTION)).rejects.toThrow('C2 is busy.')
  expect(load).toHaveBeenCalledTimes(2)
})

test('a query that C2 never takes is asked three times at most', async () => {
  const {alice} = await runningDeployment()
  const admit = spy(C2Admission.prototype, 'admit').mockRejectedValue(BUSY)
  await expect(alice.query(table, QUESTION)).rejects.toThrow('C2 is busy.')
  expect(admit).toHaveBeenCalledTimes(3)
})

test('a row that is forged in one bit, by either server, is an error of which neither server hears', async () => {
  const {alice, logs} = await runningDeployment()
  const {load} = Task.prototype
  for (const role of ['c1', 'c2']) {
    // A bit of every row's number, in this server's share.
    const forging = spy(Task.prototype, 'load').mockImplementation(async function () {
      const inputs = await load.call(this)
      const {text} = inputs.rows
      if (inputs.server.role !== role) return inputs
      const gather = rows => {
        const records = text.gather(rows)
        for (let at = 0; at < records.words.length; at += records.width) records.words[at] ^= 1 << 20
        return records
      }
      return {...inputs, rows: {...inputs.rows, text: {count: text.count, width: text.width, gather}}}
    })
    await expect(alice.query(table, QUESTION)).rejects.toMatchObject({
      code: 'CHEATING',
      message: expect.stringContaining('tag'),
    })
    forging.mockRestore()
  }
  expect(logs.filter(({level}) => level !== 'info')).toEqual([])
})

test('a table that does not open is named, and hides no other from the list', async () => {
  const {owner, alice} = await runningDeployment()
  await owner.upload(PATIENTS, {table: 'other'})
  await owner.grant(alice.card, {table: 'other'})
  const send = DESCRIPTIONS.send.bind(DESCRIPTIONS)
  const broken = part => (part.manifest.table === table ? {...part, schema: 'AAAA'} : part)
  spy(DESCRIPTIONS, 'send').mockImplementation((wire, parts) => send(wire, parts.map(broken)))
  const onNotice = vi.fn()
  expect(await alice.tables({onNotice})).toMatchObject([{table: 'other'}])
  expect(onNotice.mock.calls).toEqual([[expect.stringContaining('"patients" of "owner" is left out')]])
  await expect(alice.query(table, QUESTION)).rejects.toThrow('otherwise than the owner signed it')
})
