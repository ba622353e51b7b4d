/**
 * Applies each mutant of test/mutants/ to a copy of the project, and runs the test that should catch it.
 * Arguments narrow the run to the mutants whose name or list has one of them.
 */
import {spawn} from 'node:child_process'
import {once} from 'node:events'
import {cpSync, existsSync, mkdtempSync, readFileSync, realpathSync, rmSync, symlinkSync, writeFileSync} from 'node:fs'
import {availableParallelism, tmpdir} from 'node:os'
import {join} from 'node:path'
import {transformSync} from 'esbuild'
import {allMutants, mutated, type Mutant} from '../test/support/mutants.js'

const patterns = process.argv.slice(2)
const mutants = (await allMutants()).filter(
  ({name, list}) => patterns.length === 0 || patterns.some(pattern => `${list}: ${name}`.includes(pattern)),
)

function copyProject(): string {
  const copy = mkdtempSync(join(tmpdir(), 'skyline-mutants-'))
  process.on('exit', () => rmSync(copy, {recursive: true, force: true}))
  cpSync('.', copy, {recursive: true, filter: path => !/^(node_modules|\.git)$/.test(path)})
  symlinkSync(realpathSync('node_modules'), join(copy, 'node_modules'))
  return copy
}

const node = (cwd: string, ...args: string[]) => once(spawn(process.execPath, args, {cwd, stdio: 'ignore'}), 'close')

/** Runs these tests, and gives the statuses of those that one of them names. A file that does not even load has none. */
async function run(copy: string, tests: Mutant['test'][], ...options: string[]) {
  const report = join(copy, 'report.json')
  rmSync(report, {force: true})
  const files = new Set(tests.map(([file]) => file))
  const pattern = tests.map(([, name]) => name.replace(/[.*+?^${}()|[\]\\]/g, '\\$&')).join('|')
  const reporting = ['--reporter=json', `--outputFile=${report}`]
  await node(copy, 'node_modules/vitest/vitest.mjs', 'run', ...files, '-t', pattern, ...reporting, ...options)
  const results = existsSync(report) ? JSON.parse(readFileSync(report, 'utf8')).testResults : []
  return ([file, name]: Mutant['test']): string[] =>
    results
      .flatMap(result => (result.name.endsWith(file) ? result.assertionResults : []))
      .flatMap(({fullName, status}) => (fullName.includes(name) ? status : []))
}

if (mutants.length === 0) throw new Error('No mutant has such a name.')
const copies = Array.from({length: Math.min(availableParallelism(), mutants.length)}, copyProject)
const unchanged = await run(
  copies[0],
  mutants.map(({test}) => test),
)

async function fateOf(mutant: Mutant, copy: string): Promise<string> {
  const source = mutated(mutant)
  if (source === undefined) return 'NO LONGER APPLIES'
  const statuses = unchanged(mutant.test)
  if (!statuses.includes('passed') || statuses.includes('failed')) return 'ITS TEST DOES NOT PASS WITHOUT IT'

  // Threads and child processes run the built files.
  const built = join('dist', mutant.file.replace(/\.ts$/, '.js'))
  const changes = [[mutant.file, source]]
  if (existsSync(built)) changes.push([built, transformSync(source, {loader: 'ts', target: 'es2023'}).code])
  const originals = changes.map(([file]) => [file, readFileSync(join(copy, file), 'utf8')])
  for (const [file, text] of changes) writeFileSync(join(copy, file), text)
  await node(copy, 'scripts/bundle.js')
  const changed = await run(copy, [mutant.test], '--bail=1')
  for (const [file, text] of originals) writeFileSync(join(copy, file), text)
  return changed(mutant.test).includes('failed') ? 'killed' : 'SURVIVED'
}

let killed = 0
const waiting = mutants.values()
await Promise.all(
  copies.map(async copy => {
    for (const mutant of waiting) {
      const fate = await fateOf(mutant, copy)
      if (fate === 'killed') killed++
      console.log(`${fate}: ${mutant.list}: ${mutant.name}`)
    }
  }),
)
console.log(`${killed} of ${mutants.length} mutants killed`)
process.exitCode = killed === mutants.length ? 0 : 1
