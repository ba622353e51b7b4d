/** The servers as a deployment runs them: around a real broker, and with a socket of their own. */
import {expect, onTestFinished, test, vi} from 'vitest'
import {C1, C2, Client} from '../../api/index.js'
import {NatsTransport} from '../../src/net/transport/nats.js'
import {ANSWER, PATIENTS, QUESTION} from '../support/patients.js'
import {freePort} from '../support/ports.js'
import {brokeredDeployment} from '../support/processes.js'
import {scratch} from '../support/scratch.js'

test('a grant alone lets a client past the broker, and the servers answer it over their socket', async () => {
  const {deployment, owner, home, stop} = await brokeredDeployment(scratch(), [])
  const published = vi.spyOn(NatsTransport.prototype, 'publish')
  const [killing, address] = [new AbortController(), `127.0.0.1:${await freePort()}`]
  const common = {signal: killing.signal, threads: 1}
  const c2 = await new C2({home: home('c2')}).serve({...common, listen: address})
  const c1 = await new C1({home: home('c1')}).serve({...common, direct: address, metrics: 0})
  onTestFinished(async () => {
    killing.abort()
    await Promise.all([c1.stopped, c2.stopped]).finally(stop)
    published.mockRestore()
  })
  const lee = new Client({home: home('lee')})
  const card = await lee.init()
  await lee.join(deployment)
  await owner.upload(PATIENTS, {table: 'patients'})
  const config = await owner.brokerConfig({})

  await expect(lee.query('patients', QUESTION)).rejects.toMatchObject({exitCode: 3, code: 'NO_GRANT'})
  await owner.grant(card, {table: 'patients'})
  expect((await lee.query('patients', QUESTION)).rows).toEqual(ANSWER)
  expect(await owner.brokerConfig({})).toBe(config)
  const subjects = published.mock.calls.map(([subject]) => subject)
  expect(subjects.filter(subject => subject.startsWith('c2.client')).length).toBeGreaterThan(0)
  expect(subjects.filter(subject => /^(c1\.c2|c2\.c1)\./.test(subject))).toEqual([])
  expect((await fetch(`${c1.metricsUrl}/healthz`)).status).toBe(200)

  await owner.revoke(card, {table: 'patients'})
  await expect(lee.tables()).rejects.toThrow('does not admit this user')
})
