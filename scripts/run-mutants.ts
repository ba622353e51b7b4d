/**
 * Applies each mutant of test/mutants/ to a copy of the project, and runs the test that should catch it.
 * Arguments narrow the run to the mutants whose name or list has one of them.
 */
import {spawnSync} from 'node:child_process'
import {cpSync, existsSync, mkdtempSync, readFileSync, realpathSync, rmSync, symlinkSync, writeFileSync} from 'node:fs'
import {tmpdir} from 'node:os'
import {join} from 'node:path'
import {transformSync} from 'esbuild'
import {allMutants, mutated, type Mutant} from '../test/support/mutants.js'

const patterns = process.argv.slice(2)
const mutants = (await allMutants()).filter(
  ({name, list}) => patterns.length === 0 || patterns.some(pattern => `${list}: ${name}`.includes(pattern)),
)

const copy = mkdtempSync(join(tmpdir(), 'skyline-mutants-'))
process.on('exit', () => rmSync(copy, {recursive: true, force: true}))
cpSync('.', copy, {recursive: true, filter: path => !/^(node_modules|\.git)$/.test(path)})
symlinkSync(realpathSync('node_modules'), join(copy, 'node_modules'))

/** How many of the tests that it names passed and failed. A file that does not even load counts as neither. */
function run([file, name]: Mutant['test']): {passed: number; failed: number} {
  const report = join(copy, 'report.json')
  rmSync(report, {force: true})
  const pattern = name.replace(/[.*+?^${}()|[\]\\]/g, '\\$&')
  const options = ['--bail=1', '--reporter=json', `--outputFile=${report}`]
  spawnSync(process.execPath, ['node_modules/vitest/vitest.mjs', 'run', file, '-t', pattern, ...options], {cwd: copy})
  if (!existsSync(report)) return {passed: 0, failed: 0}
  const {numPassedTests: passed, numFailedTests: failed} = JSON.parse(readFileSync(report, 'utf8'))
  return {passed, failed}
}

function write(files: string[][]): void {
  for (const [file, text] of files) writeFileSync(join(copy, file), text)
  spawnSync(process.execPath, ['scripts/bundle.js'], {cwd: copy})
}

const passesUnchanged = new Map<string, boolean>()

function fateOf(mutant: Mutant): string {
  const source = mutated(mutant)
  if (source === undefined) return 'NO LONGER APPLIES'
  const key = mutant.test.join('\n')
  if (!passesUnchanged.has(key)) {
    const {passed, failed} = run(mutant.test)
    passesUnchanged.set(key, passed > 0 && failed === 0)
  }
  if (!passesUnchanged.get(key)) return 'ITS TEST DOES NOT PASS WITHOUT IT'

  // Threads and child processes run the built files.
  const built = join('dist', mutant.file.replace(/\.ts$/, '.js'))
  const changes = [[mutant.file, source]]
  if (existsSync(built)) changes.push([built, transformSync(source, {loader: 'ts', target: 'es2023'}).code])
  const originals = changes.map(([file]) => [file, readFileSync(join(copy, file), 'utf8')])
  write(changes)
  const {failed} = run(mutant.test)
  write(originals)
  return failed > 0 ? 'killed' : 'SURVIVED'
}

let killed = 0
for (const mutant of mutants) {
  const fate = fateOf(mutant)
  if (fate === 'killed') killed++
  console.log(`${fate}: ${mutant.list}: ${mutant.name}`)
}
console.log(`${killed} of ${mutants.length} mutants killed`)
process.exitCode = killed === mutants.length && killed > 0 ? 0 : 1
