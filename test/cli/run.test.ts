import {readdirSync, readFileSync, writeFileSync} from 'node:fs'
import {join, resolve} from 'node:path'
import {pathToFileURL} from 'node:url'
import {parquetReadObjects} from 'hyparquet'
import {test} from 'vitest'
import {startBroker} from '../support/broker.js'
import {ANSWER, PATIENTS_FILE, QUESTION_FLAGS, WEAK_KEY_FLAGS} from '../support/patients.js'
import {BIN, launch, skyline, succeed} from '../support/processes.js'
import {scratch} from '../support/scratch.js'

const RUN = ['run', PATIENTS_FILE, ...QUESTION_FLAGS]
const QUICK = [...RUN, ...WEAK_KEY_FLAGS]

/** Far longer than any test waits. */
const ENDLESS = [...QUICK, '--engine', 'paillier', '--pad', '10000']

test.concurrent(
  "the paper's example gives p1 and p2, on the paper's engine with a full-length key",
  async ({expect}) => {
    const measured = Object.fromEntries(
      ['messages', 'exchanges', 'bytes', 'queryMs', 'shards', 'cpuMs', 'busiestCpuMs'].map(n => [
        n,
        expect.any(Number),
      ]),
    )
    expect(JSON.parse(await succeed(...RUN, '--engine', 'paillier', '--json'))).toEqual({
      columns: ['age', 'trestbps'],
      rows: ANSWER,
      more: false,
      stats: {engine: 'paillier', protocol: 'fssp', n: 4, k: 2, rounds: 2, tasks: 1, ...measured},
    })
  },
)

test.concurrent('several runs share a broker, and one that is down is exit 4', async ({expect, onTestFinished}) => {
  const broker = await startBroker()
  onTestFinished(broker.stop)
  const runs = ['shares', 'paillier'].map(engine =>
    succeed(...QUICK, '--engine', engine, '--nats', broker.url, '--json'),
  )
  for (const json of await Promise.all(runs)) expect(JSON.parse(json).rows).toEqual(ANSWER)
  await broker.kill()
  expect(await skyline(...QUICK, '--nats', broker.url)).toMatchObject({
    code: 4,
    stderr: expect.stringContaining('broker'),
  })
})

test.concurrent('a generated table can be piped in, and flags may come before the file', async ({expect}) => {
  const csv = await succeed('generate', '--dist', 'corr', '-n', '50', '-m', '1', '--seed', '7')
  const values = csv.trim().split('\n').slice(1).map(Number)
  const run = launch([
    BIN,
    'run',
    ...WEAK_KEY_FLAGS,
    '--protocol',
    'pruned',
    '--missing',
    '-200',
    '--max',
    'x1',
    '-',
    '--csv',
  ])
  run.child.stdin.end(csv)
  const best = Math.max(...values)
  expect(await run.ended).toEqual({
    code: 0,
    stdout: `row,x1\n${values.indexOf(best) + 1},${best}\n`,
    stderr: expect.stringContaining('pruned mode also shows'),
  })
})

test.concurrent.for([
  [['run', PATIENTS_FILE], '--near'],
  [['run', 'absent.csv', '--min', 'age'], 'absent.csv'],
  [[...QUICK, '--min', 'agee'], 'Did you mean "age"'],
  [[...RUN, '--near', 'age'], 'COL=VALUE'],
  [[...RUN, '--key-bits', '1024'], '--allow-weak-key'],
  [[...RUN, '--json', '--csv'], '--csv'],
  [[...RUN, '--timeout', 'soon'], '--timeout'],
  [[...RUN, '--out', 'answer.csv'], '.parquet'],
  [[...RUN, '--top', '2', '--count', '--plot', 'a.svg'], 'figures have none'],
  [[...RUN, '--explain', '--plot', 'a.svg'], '--explain'],
] as const)('%j is exit 2, naming %s', async ([args, cause], {expect}) => {
  expect(await skyline(...args)).toEqual({code: 2, stdout: '', stderr: expect.stringContaining(cause)})
})

test.concurrent('an answer is written as Parquet, with types, but never over its own table', async ({expect}) => {
  const out = join(scratch(), 'answer.parquet')
  expect(await succeed(...QUICK, '--layers', '1', '--scale', 'sd', '--scale', 'age=2', '--out', out)).toBe('')
  const written = readFileSync(out)
  expect(await parquetReadObjects({file: new Uint8Array(written).buffer})).toEqual(
    ANSWER.map(({row, values}) => ({
      row: BigInt(row),
      layer: 1n,
      age: BigInt(values.age),
      trestbps: BigInt(values.trestbps),
    })),
  )
  expect(await skyline('run', out, '--min', 'age', '--out', out)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('overwrite'),
  })
  expect(readFileSync(out)).toEqual(written)
})

test.concurrent('a time limit is exit 4', async ({expect}) => {
  expect(await skyline(...ENDLESS, '--timeout', '1.5')).toEqual({
    code: 4,
    stdout: '',
    stderr: expect.stringContaining('timed out'),
  })
})

test.concurrent(
  'a terminal shows the phase, the rows found and the time, until Ctrl-C gives exit 130',
  async ({expect}) => {
    const terminal = 'Object.assign(process.stderr, {isTTY: true, getWindowSize: () => [80, 24]})'
    const run = launch(['--import', `data:text/javascript,${terminal}`, BIN, ...ENDLESS])
    await run.printed('rows found')
    const {code, stdout, stderr} = await run.kill('SIGINT')
    expect({code, stdout}).toEqual({code: 130, stdout: ''})
    expect(stderr).toMatch(/[a-z ]+, \d+ rows found, \d+\.\d s/)
    expect(stderr.endsWith('\r\u001b[K')).toBe(true)
  },
)

test.concurrent('--help loads no engine', async ({expect}) => {
  const hooks = join(scratch(), 'hooks.mjs')
  writeFileSync(
    hooks,
    `import {writeSync} from 'node:fs'
     export const load = (url, context, next) => (writeSync(2, url + '\\n'), next(url, context))`,
  )
  const register = `import {register} from 'node:module'; register(${JSON.stringify(pathToFileURL(hooks))})`
  const {code, stderr: loaded} = await launch(['--import', `data:text/javascript,${register}`, BIN, '--help']).ended
  expect(code).toBe(0)
  expect(loaded).toContain('dist/cli/commands/run.js')
  expect(loaded).not.toMatch(/dist\/(machines|src\/(search\/engines|mpc))\/|node_modules\/(xstate|@nats-io)\//)
})

test.concurrent('every command has a summary and an example', async ({expect}) => {
  const files = readdirSync('cli/commands', {recursive: true, encoding: 'utf8'}).filter(file => file.endsWith('.ts'))
  expect(files).toContain('run.ts')
  for (const file of files) {
    const {summary, examples} = (await import(resolve('cli/commands', file))).default
    expect(summary, file).toMatch(/\.$/)
    expect(JSON.stringify(examples), file).toContain(file.slice(0, -3).replace('/', ' '))
  }
})
