import {existsSync, readFileSync} from 'node:fs'
import {join} from 'node:path'
import {expect, it, vi} from 'vitest'
import {BIN, launch, skyline} from '../support/processes.js'
import {scratch} from '../support/scratch.js'

it.each([
  [['rows', 'speed'], 'There is no experiment "speed"'],
  [['--literal', '--engine', 'shares'], '--literal needs the paillier engine'],
  [['--rows', '100,many'], '--rows takes whole numbers'],
  [['--out', join(BIN, 'results')], 'Cannot write'],
])('refuses bench %j before it times anything', async (args, cause) => {
  expect(await skyline('bench', ...args)).toMatchObject({code: 2, stdout: '', stderr: expect.stringContaining(cause)})
})

it('keeps the runs so far at Ctrl-C', async () => {
  const out = scratch()
  const bench = launch([BIN, 'bench', 'rows', '--engine', 'shares', '--out', out])
  await vi.waitUntil(() => existsSync(join(out, 'shares-rows-corr.svg')), {timeout: 100_000})
  expect(await bench.kill('SIGINT')).toMatchObject({code: 130, stdout: expect.stringMatching(/CORR[^]*Not finished/)})
  const {complete, runs} = JSON.parse(readFileSync(join(out, 'shares-rows.json'), 'utf8'))
  expect([complete, runs[0]]).toMatchObject([false, {dataset: 'CORR', protocol: 'bssp'}])
})
