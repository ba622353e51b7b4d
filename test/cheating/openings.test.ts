/** Each server in turn tries for more openings than one query allows. */
import {describe, expect, it, vi} from 'vitest'
import {UnavailableError} from '../../src/base/errors.js'
import {Gates} from '../../src/mpc/circuits/gates.js'
import {ACCEPTED, C1_TO_C2, WITHDRAW, WITHDRAWN} from '../../src/parties/messages.js'
import {runningDeployment} from '../support/in-process.js'
import {ANSWER, QUESTION} from '../support/patients.js'
import {forceSchedule} from '../support/schedules.js'
import {otherOf, playCheater, recordOf, spyOn} from './cheater.js'

const table = 'patients'
const isDone = kind => kind.split('+')[0] === 'done'

/** A share of the done bit follows its salt. */
const SHARE = 16

async function looping(role) {
  forceSchedule({isGarbled: false})
  const cheater = playCheater(role)
  const parties = await runningDeployment({c1: {link: 'near'}})
  return {cheater, parties, ask: () => parties.alice.query(table, QUESTION)}
}

describe.each(['c1', 'c2'])('a cheating %s', role => {
  it('cannot read a done bit and go on', async () => {
    const {cheater, parties, ask} = await looping(role)
    cheater.alter = async ({kind, payload, theirs}) => {
      if (isDone(kind)) payload[SHARE] = (await theirs)[SHARE] ^ 1
    }
    const {open} = Gates.prototype
    spyOn(Gates.prototype, 'open').mockImplementation(async function (...args) {
      const opened = await open.apply(this, args)
      return this.role === role ? opened.with(0, 1) : opened
    })

    await expect(ask()).rejects.toMatchObject({code: 'CHEATING', party: role})
    expect(cheater.heard.filter(isDone)).toHaveLength(ANSWER.length + 1)
    await vi.waitUntil(() => recordOf(parties, otherOf(role)))
    expect(recordOf(parties, otherOf(role))).toMatchObject({
      peer: role,
      reason: expect.stringContaining('a commitment'),
    })
  })

  it('gets no more rounds than the table has rows, if it keeps a row live', async () => {
    const {cheater, ask} = await looping(role)
    const {open} = Gates.prototype
    let rounds = 0
    // It knows the answer's size, and flips its share from that round on, before it commits.
    spyOn(Gates.prototype, 'open').mockImplementation(function (name, vector, lanes) {
      const flips = this.role === role && rounds++ >= ANSWER.length
      return open.call(this, name, flips ? vector.with(0, vector[0] ^ 1) : vector, lanes)
    })
    await expect(ask()).rejects.toMatchObject({exitCode: 4})
    expect(cheater.heard.filter(isDone)).toHaveLength(4 + 1)
  })

  it('gets no second run by reading a done bit, hanging up, and blaming C2', async () => {
    const {cheater, ask} = await looping(role)
    const [send, tickets] = [WITHDRAW.send.bind(WITHDRAW), []]
    cheater.alter = async ({to, kind, theirs, stream}) => {
      if (to === 'client' && kind === 'ticket') tickets.push(Object.assign(stream, {close() {}, fail() {}}))
      if (isDone(kind)) await theirs.then(() => stream.fail(new UnavailableError('C2 is busy.', 'c2')))
    }
    // A cheating C2 keeps the ticket's stream open, and tells the client that it has started no task.
    spyOn(WITHDRAW, 'send').mockImplementation(async (stream, message) => {
      if (role === 'c2') await WITHDRAWN.send(tickets.at(-1), {})
      return send(stream, message)
    })
    await expect(ask()).rejects.toMatchObject({exitCode: 4})
    expect(cheater.heard.filter(isDone)).toHaveLength(1)
  })
})

it('gives a cheating C1 no second task for a ticket, during the first or after it', async () => {
  const {cheater, parties, ask} = await looping('c1')
  const [c1, sent] = [await parties.endpoint('c1'), spyOn(C1_TO_C2, 'send')]
  const replay = () =>
    c1.call('c2', undefined, async stream => {
      const [, request] = sent.mock.calls.find(([, {type}]) => type === 'task')
      await C1_TO_C2.send(stream, request)
      return ACCEPTED.receive(stream)
    })
  const during = []
  cheater.alter = async ({kind}) => {
    if (isDone(kind) && during.length === 0) during.push(await replay().catch(error => error))
  }
  expect((await ask()).rows).toEqual(ANSWER)
  expect([...during, await replay().catch(error => error)]).toMatchObject([{code: 'REFUSED'}, {code: 'REFUSED'}])
})
