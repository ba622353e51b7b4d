/** On a copy of the package without its binary, as an install that runs no scripts leaves it. */
import {spawnSync} from 'node:child_process'
import {cpSync, mkdtempSync, realpathSync, rmSync, symlinkSync} from 'node:fs'
import {tmpdir} from 'node:os'
import {join} from 'node:path'
import {afterAll, beforeAll, expect, it} from 'vitest'
import {addons} from '../../../src/mpc/crypto/native.js'

const copy = mkdtempSync(join(tmpdir(), 'skyline-kernels-'))
const node = (args, env = {}) =>
  spawnSync(process.execPath, args, {cwd: copy, encoding: 'utf8', env: {...process.env, SKYLINE_KERNELS: '', ...env}})

const REPORT = `const native = await import('./dist/src/mpc/crypto/native.js')
console.log(native.kernelsInUse(), String(native.nativeKernelsAreMissing))`
const report = (env?) => node(['--input-type=module', '-e', REPORT], env).stdout

beforeAll(() => {
  for (const path of ['package.json', 'bin', 'dist', 'native'])
    cpSync(path, join(copy, path), {recursive: true, filter: file => !file.endsWith('.node')})
  symlinkSync(realpathSync('node_modules'), join(copy, 'node_modules'))
})
afterAll(() => rmSync(copy, {recursive: true, force: true}))

it('installs without failing where there is no compiler', () => {
  expect(node(['native/build.js'], {CC: 'no-such-compiler'}).status).toBe(0)
})

it.runIf(Object.keys(addons).length > 0)('builds the kernels on command, or says why it cannot', () => {
  expect(node(['bin/run.js', 'kernels'], {CC: 'no-such-compiler'})).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('there is no C compiler "no-such-compiler"'),
  })
  expect(report()).toBe('WebAssembly true\n')
  const inUse = `native (${Object.keys(addons)[0]})`
  expect(node(['bin/run.js', 'kernels'])).toMatchObject({status: 0, stdout: `kernels: ${inUse}\n`})
  expect(report()).toBe(`${inUse} false\n`)
  expect(report({SKYLINE_KERNELS: 'wasm'})).toBe('WebAssembly false\n')
})
