/** The very commands with which docs/deployment.md leads three hospitals and a doctor to an answer. */
import {execFile, spawn} from 'node:child_process'
import {cpSync, readFileSync} from 'node:fs'
import {delimiter, dirname} from 'node:path'
import {promisify} from 'node:util'
import {expect, onTestFinished, test} from 'vitest'
import {natsServerPath} from '../support/nats-server.js'
import {freePort} from '../support/ports.js'
import {BIN} from '../support/processes.js'
import {scratch} from '../support/scratch.js'

test("the manual's commands for several owners give the skyline of all their rows", async () => {
  const script = /## Several owners[^]*?```sh\n([^]*?)```/.exec(readFileSync('docs/deployment.md', 'utf8'))![1]!
  const lines = script.replace(':4222', `:${await freePort()}`).match(/^\w.*/gm)!
  const cwd = scratch()
  cpSync('examples/hospitals', cwd, {recursive: true})
  const options = {cwd, env: {...process.env, PATH: dirname(await natsServerPath()) + delimiter + process.env['PATH']}}
  const shell = (line: string) => ['-c', `exec ${line.replace(/^skyline/, `"${process.execPath}" "${BIN}"`)}`]

  function start(line: string) {
    const service = spawn('sh', shell(line), options)
    onTestFinished(() => void service.kill('SIGKILL'))
    return new Promise((resolve, reject) => {
      for (const output of [service.stdout, service.stderr])
        output.on('data', text => /ready\n/.test(text) && resolve(0))
      service.on('exit', () => reject(new Error(`${line} has ended`)))
    })
  }

  const query = lines.pop()!
  for (const line of lines) {
    await (line.endsWith('&') ? start(line.slice(0, -1)) : promisify(execFile)('sh', shell(line), options))
  }
  const {rows} = JSON.parse((await promisify(execFile)('sh', shell(`${query} --json`), options)).stdout)
  expect(rows.map(({owner, values}) => `${owner} ${values.age} ${values.trestbps}`).sort()).toEqual([
    'east 43 118',
    'north 40 140',
    'north 45 130',
    'south 49 126',
  ])
})
