/** Status, health and audit, by the real commands around a real broker. */
import {readdirSync, readFileSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {expect, onTestFinished, test} from 'vitest'
import {PATIENTS, QUESTION} from '../support/patients.js'
import {brokeredDeployment, skyline} from '../support/processes.js'
import {scratch} from '../support/scratch.js'

const table = 'patients'

test('an operator sees who is up, what was asked, a changed log, and the broker going and returning', async () => {
  const {owner, clients, cards, home, serve, broker, stop} = await brokeredDeployment(scratch(), ['alice'])
  onTestFinished(stop)
  const [c1, c2] = await Promise.all([serve('c1', '--metrics', '127.0.0.1:0'), serve('c2')])
  const health = async () => (await fetch(`${/"url":"(.*?)"/.exec(c1.output.stderr)![1]}/healthz`)).status
  const status = (name: string, ...flags: string[]) => skyline('status', '--home', home(name), ...flags)
  const audit = (...flags: string[]) => skyline('owner', 'audit', '--home', home('owner'), ...flags)

  expect(await status('c2')).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(
      /^broker +up .* ms +version 2\..*\nC1 +up .* kernel\nC2 +up .* kernel\nhere +version/,
    ),
  })
  await owner.upload(PATIENTS, {table})
  await owner.grant(cards[0]!, {table})
  await clients[0]!.query(table, QUESTION)
  const csv = await audit('--verify', '--csv')
  expect(csv).toMatchObject({code: 0, stderr: expect.stringContaining('Both logs are whole')})
  expect(csv.stdout.match(/(?<=^[^,]*,)\w+/gm)?.slice(0, 4)).toEqual(['action', 'upload', 'grant', 'query'])

  const file = join(home('c1/audit'), readdirSync(home('c1/audit'))[0]!)
  writeFileSync(file, readFileSync(file, 'utf8').replace('"alice"', '"bob"'))
  expect(await audit('--verify')).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringMatching(/C1's log: line 2 of/),
  })

  await c2.kill()
  await broker.kill()
  await c1.printed('broker lost')
  expect(await health()).toBe(503)
  expect(await status('alice')).toMatchObject({code: 4, stderr: expect.stringContaining('broker is down')})
  await broker.restart()
  await c1.printed('broker is back')
  expect(await health()).toBe(200)

  const {code, stdout, stderr} = await status('alice', '--json')
  expect([code, stderr]).toEqual([4, expect.stringMatching(/^Error: C2 is down/)])
  expect(JSON.parse(stdout)).toMatchObject({ok: false, self: {role: 'client'}, c1: {up: true}, c2: {up: false}})
})
