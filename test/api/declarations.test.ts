import {execFileSync, spawnSync} from 'node:child_process'
import {cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync} from 'node:fs'
import {dirname, join, resolve} from 'node:path'
import {expect, test} from 'vitest'
import {scratch} from '../support/scratch.js'

const PROGRAM = `
import {C1, Client, Owner, RefusedError, skyline, type Answer} from 'secure-skyline'
import {transportContract} from 'secure-skyline/contracts'

export const answer: Answer = await skyline([{age: 40}], {near: {age: 41}, where: ['age>0']})
export const parties = [new Owner({home: 'o'}), new Client({home: 'c'}), new C1({home: 'c1'}), transportContract]
export const isSpent = (error: unknown) => error instanceof RefusedError && error.code === 'QUOTA_SPENT'
// @ts-expect-error A misspelt option does not compile.
await skyline('table.csv', {min: ['age'], omitt: ['name']})
`

/** A project with the packed package, its dependencies, and none of our tools' types. */
function installed(): string {
  const [source, project] = [scratch(), scratch()]
  // Packing would run the build again, under the other tests.
  const manifest = {...JSON.parse(readFileSync('package.json', 'utf8')), scripts: {}}
  writeFileSync(join(source, 'package.json'), JSON.stringify(manifest))
  // The compiler reads only the declarations, and the scripts are most of what would be compressed.
  const filter = (path: string) => !/\.(js|wasm|node|css|tsbuildinfo)$/.test(path)
  for (const entry of manifest.files.filter(entry => !entry.startsWith('!')))
    cpSync(entry, join(source, entry), {recursive: true, filter})
  const tarball = execFileSync('npm', ['pack', '--silent'], {cwd: source, encoding: 'utf8'}).trim()

  const folder = join(project, 'node_modules', manifest.name)
  mkdirSync(folder, {recursive: true})
  execFileSync('tar', ['-xzf', join(source, tarball), '-C', folder, '--strip-components=1'])
  for (const name of Object.keys(manifest.dependencies)) {
    mkdirSync(dirname(join(project, 'node_modules', name)), {recursive: true})
    symlinkSync(resolve('node_modules', name), join(project, 'node_modules', name))
  }
  return project
}

test('the packed declarations pass tsc --strict without skipLibCheck', () => {
  const cwd = installed()
  writeFileSync(join(cwd, 'program.mts'), PROGRAM)
  const options = [
    '--strict',
    '--noEmit',
    '--module',
    'nodenext',
    '--target',
    'es2022',
    '--lib',
    'es2022',
    '--skipDefaultLibCheck',
  ]
  const tsc = resolve('node_modules/typescript/bin/tsc')
  const {status, stdout} = spawnSync(process.execPath, [tsc, ...options, 'program.mts'], {cwd, encoding: 'utf8'})
  expect([stdout, status]).toEqual(['', 0])
})
