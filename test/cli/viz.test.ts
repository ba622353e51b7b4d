import {existsSync, readFileSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {expect, test} from 'vitest'
import {statecharts} from '../../api/statecharts.js'
import {ANSWER, PATIENTS_FILE, QUESTION_FLAGS, WEAK_KEY_FLAGS} from '../support/patients.js'
import {BIN, launch, skyline, succeed} from '../support/processes.js'
import {scratch} from '../support/scratch.js'
import {parseSvg} from '../show/plots/svg.js'

const RUN = ['run', PATIENTS_FILE, ...QUESTION_FLAGS, ...WEAK_KEY_FLAGS]

test('viz prints Mermaid for the machines that begin with a name, however it is written', async () => {
  const mermaid = await succeed('viz', 'findOneSkyline')
  expect(mermaid).toMatch(/^stateDiagram-v2\n/)
  expect([...mermaid.matchAll(/state "(.+)" as \w+ \{/g)].map(([, name]) => name)).toEqual([
    'find-one-skyline-shares',
    'find-one-skyline-paillier',
  ])
  expect(mermaid).toContain(
    'find_one_skyline_paillier_starting --> find_one_skyline_paillier_blindingAndPermuting: is C1',
  )
})

test('viz draws every state of every machine as SVG', async () => {
  const drawn = parseSvg(await succeed('viz', '--format', 'svg')).withClass('state')
  expect(drawn.map(({attributes}) => attributes['data-state']).sort()).toEqual(
    statecharts()
      .flatMap(({states}) => states.map(({name}) => name))
      .sort(),
  )
})

test('run --plot draws the answer among the rows of the file', async () => {
  const plot = join(scratch(), 'answer.svg')
  expect(JSON.parse(await succeed(...RUN, '--json', '--plot', plot)).rows).toEqual(ANSWER)
  const {withClass, texts} = parseSvg(readFileSync(plot, 'utf8'))
  expect(withClass('answer')).toHaveLength(2)
  expect(texts).toEqual(expect.arrayContaining(['The answer: 2 of 4 rows', 'other rows', 'age (near 41)']))
})

test('bad names and paths are exit 2 before any work, and replace nothing', async () => {
  const table = join(scratch(), 'table.csv')
  writeFileSync(table, 'age\n40\n')
  const cases = [
    [['viz', 'nothing'], 'There is no machine "nothing". The machines are owner, client'],
    [['viz', '--trace', table], 'is not a trace'],
    [[...RUN, '--plot', table], '--plot takes a file whose name ends in .svg'],
    [[...RUN, '--plot', `${table}.d/answer.svg`], 'no such file or directory'],
    [[...RUN, '--trace', table], 'will not replace it'],
    [[...RUN, '--explain', '--watch'], 'cannot also be provided'],
  ] as const
  for (const [args, cause] of cases) {
    expect(await skyline(...args)).toEqual({code: 2, stdout: '', stderr: expect.stringContaining(cause)})
  }
  expect(readFileSync(table, 'utf8')).toBe('age\n40\n')
})

test.runIf(existsSync('/dev/full'))('a full disk loses the trace, and not the answer', async () => {
  const {code, stdout, stderr} = await skyline(...RUN, '--json', '--trace', '/dev/full')
  expect([code, JSON.parse(stdout).rows]).toEqual([2, ANSWER])
  expect(stderr).toContain('Cannot write /dev/full: no space left on device')
})

test('without their flags, a run loads none of the pictures', async () => {
  const {code, stderr} = await launch([BIN, ...RUN], {env: {...process.env, NODE_DEBUG: 'esm'}}).ended
  expect(code).toBe(0)
  // A comment in each part of the bundle names the files that went into it.
  const parts = [...new Set(stderr.match(/dist\/bundle\/[\w/-]+\.js/g))].map(file => readFileSync(file, 'utf8'))
  const loaded = [stderr, ...parts.flatMap(part => part.match(/^\/\/ \S+$/gm) ?? [])].join('\n')
  expect(loaded).toContain('machines/parties/client.ts')
  expect(
    loaded.match(/src\/show\/(plots|pages|traces|figures).*|statecharts\.[jt]s|@viz-js|d3-scale/)?.[0],
  ).toBeUndefined()
})

test('a mistyped command leaves an earlier trace alone, and a good one replaces it', async () => {
  const trace = join(scratch(), 'trace')
  const earlier = '{"format":"secure-skyline-trace","version":1,"parties":["c2"]}\n'
  writeFileSync(trace, earlier)
  for (const typo of [
    [...RUN, '--min', 'agee'],
    ['client', 'query', 'patients', '--min', 'age', '--home', join(scratch(), 'nobody')],
    ['c2', 'serve', '--home', join(scratch(), 'nobody')],
  ]) {
    expect((await skyline(...typo, '--trace', trace)).code).toBe(2)
    expect(readFileSync(trace, 'utf8')).toBe(earlier)
  }
  await succeed(...RUN, '--trace', trace)
  expect(readFileSync(trace, 'utf8')).toMatch(/^[^\n]*"parties":\["owner"[^]*"starting"[^]*"unmasking"/)
})

test('a run that times out is traced as timed out, not as cancelled', async () => {
  const trace = join(scratch(), 'trace')
  expect(
    (await skyline(...RUN, '--pad', '10000', '--engine', 'paillier', '--timeout', '3', '--trace', trace)).code,
  ).toBe(4)
  const states = readFileSync(trace, 'utf8')
    .split('\n')
    .filter(line => /"party":"(owner|client)"/.test(line))
    .join()
  expect(states).not.toContain('"cancelled"')
})
