/**
 * Builds dist/kernels.node with the C compiler at hand. Without it WebAssembly does the same work, so a failure stops no
 * install. Only with `--required` does it set the exit code.
 */
import {execFileSync} from 'node:child_process'
import console from 'node:console'
import {mkdirSync, mkdtempSync, renameSync, rmSync} from 'node:fs'
import {join} from 'node:path'
import process from 'node:process'
import {fileURLToPath, URL} from 'node:url'

const [sources, dist] = ['.', '../dist'].map(path => fileURLToPath(new URL(path, import.meta.url)))
const FLAGS = ['-std=gnu11', '-O2', '-Wall', '-Wextra', '-fPIC', '-fvisibility=hidden']
const LINK = process.platform === 'darwin' ? ['-bundle', '-undefined', 'dynamic_lookup'] : ['-shared']
const AES_NI = ['-mavx2', '-maes', '-mpclmul']
const VAES = [...AES_NI, '-mvaes', '-mvpclmulqdq']
const BUILDS = {'aesni.o': AES_NI, 'vaes.o': VAES, 'avx512.o': [...VAES, '-mavx512bw', '-mavx512dq']}
const CC = process.env.CC || 'cc'
const CAUSES = {
  ENOENT: `there is no C compiler "${CC}". Install one, and run "skyline kernels"`,
  EACCES: `this user may not write to ${dist}. Run "skyline kernels" as the one who installed the package`,
  EROFS: `${dist} is read-only`,
}

let scratch
try {
  if (process.arch !== 'x64' || process.platform === 'win32') throw new Error('they are for x86-64 on Unix')
  mkdirSync(dist, {recursive: true})
  scratch = mkdtempSync(join(dist, 'native-'))
  const compile = (...args) => execFileSync(CC, [...FLAGS, ...args], {cwd: scratch, stdio: ['ignore', 2, 2]})
  for (const [object, flags] of Object.entries(BUILDS)) compile(...flags, '-c', join(sources, 'ot.c'), '-o', object)
  compile('-mavx2', '-O3', '-c', join(sources, 'vectors.c'), '-o', 'vectors.o')
  compile(...LINK, join(sources, 'addon.c'), ...Object.keys(BUILDS), 'vectors.o', '-o', 'kernels.node')
  // A running server keeps the file that it has loaded.
  renameSync(join(scratch, 'kernels.node'), join(dist, 'kernels.node'))
} catch (error) {
  const cause = CAUSES[error.code] ?? error.message.split('\n')[0]
  console.warn(`The native kernels were not built: ${cause}.`)
  if (process.argv.includes('--required')) process.exitCode = 1
} finally {
  if (scratch) rmSync(scratch, {recursive: true, force: true})
}
