import {chmodSync, readFileSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {expect, test} from 'vitest'
import {brokerConfigIn, renewBrokerConfig, setUpTrial} from '../../api/trial.js'
import {WEAK_KEY} from '../support/patients.js'
import {BIN, launch} from '../support/processes.js'
import {scratch} from '../support/scratch.js'

test("a trial's broker syncs, also in a folder that was set up for one that did not", async () => {
  const folder = scratch()
  await setUpTrial(folder, WEAK_KEY)
  const config = () => readFileSync(brokerConfigIn(folder), 'utf8')
  expect(config()).toMatch(/^ +sync_interval: always$/m)

  const released = readFileSync('test/fixtures/released-nats.conf', 'utf8')
  writeFileSync(brokerConfigIn(folder), released.replace(/store_dir: .*/, 'store_dir: "/srv/ours"'))
  await renewBrokerConfig(folder)
  expect(config()).toMatch(/store_dir: "\/srv\/ours"\s+sync_interval: always[^]*auth_callout/)
})

test('skyline up names a nats-server that is too old', async () => {
  const PATH = scratch()
  writeFileSync(join(PATH, 'nats-server'), '#!/bin/sh\necho "nats-server: v2.9.10"\n')
  chmodSync(join(PATH, 'nats-server'), 0o755)
  expect(await launch([BIN, 'up', scratch()], {env: {PATH}}).ended).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('nats-server 2.9.10 is too old'),
  })
})
