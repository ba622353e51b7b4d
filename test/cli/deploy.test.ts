/** The files in deploy/, as far as they can be checked without starting a service or a container. */
import {spawnSync} from 'node:child_process'
import {readdirSync, readFileSync} from 'node:fs'
import {expect, test} from 'vitest'
import {skyline} from '../support/processes.js'
import {scratch} from '../support/scratch.js'

const units = readdirSync('deploy/systemd').flatMap(name => (name.endsWith('.service') ? `deploy/systemd/${name}` : []))
const run = (program: string, ...args: string[]) => spawnSync(program, args, {encoding: 'utf8'})
/** Under CI nothing is skipped, so a missing program fails its tests. */
const lacks = (program: string) => !process.env['CI'] && run(program, '--version').error !== undefined

test.skipIf(lacks('systemd-analyze')).each(units)('%s is valid, and rated as well confined', unit => {
  expect(run('systemd-analyze', 'verify', unit)).toMatchObject({
    status: 0,
    stderr: expect.not.stringContaining('skyline'),
  })
  expect(run('systemd-analyze', 'security', '--offline=true', '--threshold=20', unit).status).toBe(0)
})

test.skipIf(lacks('docker-compose')).each(['c1', 'c2', 'broker'])("the Compose file of %s's site is valid", site => {
  const file = `deploy/${site}/compose.yaml`
  expect(run('docker-compose', '--file', file, 'config', '--quiet')).toMatchObject({status: 0, stderr: ''})
})

test("the units' commands get as far as looking for their home", async () => {
  const commands = units.flatMap(unit => /^ExecStart=.* skyline (.*)/m.exec(readFileSync(unit, 'utf8'))?.[1] ?? [])
  expect(commands).toHaveLength(3)
  for (const command of commands) {
    const {stderr} = await skyline(...command.replace(/:\d+$/, ':0').split(' '), '--home', scratch())
    expect(stderr).toContain('holds no identity')
  }
})

test('a broker is stopped by lame-duck mode', () => {
  expect(readFileSync('deploy/systemd/skyline-broker.service', 'utf8')).toMatch(/^KillSignal=SIGUSR2$/m)
  expect(readFileSync('deploy/broker/compose.yaml', 'utf8')).toMatch(/^ +stop_signal: SIGUSR2$/m)
})
