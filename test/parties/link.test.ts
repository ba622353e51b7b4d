import {afterEach, expect, test, vi} from 'vitest'
import {LinkMeter} from '../../src/parties/link.js'
import {runningDeployment} from '../support/in-process.js'
import {QUESTION} from '../support/patients.js'
import {Peer} from '../../src/mpc/crypto/peer.js'

afterEach(() => vi.useRealTimers())

/** @param echoAt when a ping that is sent at that time comes back */
async function measure(echoAt: (sent: number) => number) {
  vi.useFakeTimers({toFake: ['setTimeout', 'performance']})
  const meter = new LinkMeter()
  const receive = () => new Promise(resolve => setTimeout(resolve, echoAt(performance.now()) - performance.now()))
  const verdict = meter.measured.then(() => ({link: meter.link, at: performance.now()}))
  await Promise.all([meter.measure({send: async () => undefined, receive}), vi.advanceTimersByTimeAsync(1000)])
  return verdict
}

test('a link is near below 6 ms and far above, which is known little more than one round trip later', async () => {
  expect(await measure(sent => sent + 1)).toEqual({link: 'near', at: 1})
  expect(await measure(sent => sent + 5)).toMatchObject({link: 'near'})
  expect(await measure(sent => sent + 7)).toMatchObject({link: 'far'})
  expect(await measure(sent => sent + 40)).toEqual({link: 'far', at: expect.toSatisfy(at => at <= 60)})
})

test('a C2 that is busy at first does not make a near link seem far', async () => {
  expect(await measure(sent => Math.max(sent + 1, 103))).toMatchObject({link: 'near'})
})

test.each(['near', 'far'])('both servers work with the class that is pinned, %s', async link => {
  const {alice} = await runningDeployment({c1: {link}})
  const swap = vi.spyOn(Peer.prototype, 'swap')
  await alice.query('patients', QUESTION)
  const ofTasks = swap.mock.contexts.filter((_, call) => !swap.mock.calls[call][0].startsWith('base-ot'))
  expect(new Set(ofTasks.map(peer => `${peer.role} ${peer.link}`))).toEqual(new Set([`c1 ${link}`, `c2 ${link}`]))
  swap.mockRestore()
})
