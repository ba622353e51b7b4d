/** One query, one run: what C2 keeps to, whatever C1 sends. */
import {cpSync} from 'node:fs'
import {expect, test} from 'vitest'
import {WITHDRAW, WITHDRAWN} from '../../src/parties/messages.js'
import {byHand} from '../support/by-hand.js'
import {holdNextTask, runningDeployment} from '../support/in-process.js'
import {ANSWER, QUESTION} from '../support/patients.js'

const table = 'patients'
const USED = {exitCode: 3, message: expect.stringContaining('has been used or withdrawn')}

test('a ticket starts one task, and a second use is refused without being taken for cheating', async () => {
  const parties = await runningDeployment()
  const hand = await byHand(parties, parties.alice)
  const ticket = await hand.getTicket()
  const tries = await Promise.allSettled([1, 2, 3].map(async () => hand.startTask(await hand.credentialsFor(ticket))))
  expect(tries.filter(({status}) => status === 'rejected')).toMatchObject([{reason: USED}, {reason: USED}])
  await expect(hand.submit(ticket)).rejects.toMatchObject(USED)
  expect((await parties.alice.query(table, QUESTION)).rows).toEqual(ANSWER)
})

test('a ticket is of no use at another replica, after a restart, or once it is withdrawn', async () => {
  const parties = await runningDeployment()
  const {alice, c2, serve, home} = parties
  const hand = await byHand(parties, alice)
  const [kept, withdrawn] = [await hand.getTicket(), await hand.getTicket()]
  await WITHDRAW.send(withdrawn.stream, {})
  await WITHDRAWN.receive(withdrawn.stream)
  await expect(hand.submit(withdrawn)).rejects.toMatchObject(USED)

  await c2.kill()
  await serve('c2')
  await expect(hand.startTask(await hand.credentialsFor(kept))).rejects.toMatchObject(USED)

  const ofFirst = await hand.getTicket()
  cpSync(home('c2'), home('replica'), {recursive: true})
  await serve('c2', {}, 'replica')
  let ofOther
  do ofOther = await hand.getTicket()
  while (ofOther.issuer === ofFirst.issuer)
  const atOther = hand.startTask(await hand.credentialsFor(ofFirst), {instance: ofOther.issuer})
  await expect(atOther).rejects.toMatchObject(USED)
  for (const ticket of [ofFirst, ofOther]) expect(await hand.submit(ticket)).toMatchObject({released: 2})
})

test('C2 does not confirm a withdrawal once the task has started', async () => {
  const parties = await runningDeployment()
  const hand = await byHand(parties, parties.alice)
  const {stream, ...ticket} = await hand.getTicket()
  const held = holdNextTask()
  const answer = hand.submit(ticket)
  await held.held
  await WITHDRAW.send(stream, {})
  await expect(WITHDRAWN.receive(stream)).rejects.toThrow()
  held.release()
  await answer
})

test('C2 keeps a quota itself, against a C1 that does not', async () => {
  const parties = await runningDeployment()
  await parties.owner.grant(parties.alice.card, {table, quota: 2})
  const hand = await byHand(parties, parties.alice)
  const start = async () => hand.startTask(await hand.credentialsFor(await hand.getTicket()))
  await start()
  await start()
  await expect(start()).rejects.toMatchObject({code: 'QUOTA_SPENT'})
})
