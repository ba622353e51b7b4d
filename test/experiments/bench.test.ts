import {readdirSync, readFileSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {expect, it} from 'vitest'
import {bench} from '../../experiments/bench.js'
import {fromFile} from '../../experiments/datasets.js'
import {partitions, threads} from '../../experiments/optimisations.js'
import {sweepOver} from '../../experiments/parameters.js'
import {plainSkyline, requireSame} from '../../experiments/plain-skyline.js'
import {ExperimentRecorder} from '../../experiments/results.js'
import {resized} from '../../experiments/scale.js'
import {scratch} from '../support/scratch.js'

const size = {n: 6, m: 2, keyBits: 512}
const scale = {
  base: size,
  sweeps: {n: [6], m: [2, 3], keyBits: [512]},
  optimisations: {...size, tables: 1, partitions: [1, 2]},
  yardstick: size,
  literal: {keyBits: 512, rows: [[1], [0]]},
}

async function conduct(name, engine) {
  const out = scratch()
  await bench([name], {scale, out, engine, threads: 1, onSummary: async () => {}})
  return {...JSON.parse(readFileSync(join(out, `${engine}-${name}.json`), 'utf8')), files: readdirSync(out)}
}

function players() {
  const path = join(scratch(), 'players.csv')
  writeFileSync(path, 'name,fouls,points\nAda,1,2.5\nBo,2,-1\nCy,NA,9\nDi,3,4\n')
  return path
}

it('knows a skyline with equal rows, and rejects any other answer', () => {
  const right = plainSkyline([
    [1n, 3n],
    [2n, 3n],
    [1n, 3n],
    [4n, 0n],
  ])
  expect(right).toEqual([1, 3, 4])
  requireSame([4, 1, 3], right)
  for (const wrong of [
    [1, 4],
    [1, 2, 3, 4],
    [1, 1, 4],
  ])
    expect(() => requireSame(wrong, right)).toThrow(/skyline is/)
})

it('sweeps a file by both protocols, in its complete rows, and only as far as it has columns', async () => {
  const datasets = [await fromFile(players(), {min: ['fouls'], max: ['Points']})]
  const sweep = sweepOver('m')
  const runs = []
  for (const point of sweep.points({engine: 'shares', threads: 1, scale, datasets})) runs.push(await point.run())
  const run = {dataset: 'players.csv', n: 3, m: 2, k: 2}
  expect(runs).toMatchObject(['bssp', 'fssp'].map(protocol => ({...run, protocol})))
  expect(sweep.charts(runs).file.series[1]).toEqual({name: 'FSSP', points: [[2, runs[1].cpuMs / 1000]]})
})

it.each([
  [{}, /`max` and `min`/],
  [{max: ['pionts']}, /Did you mean "points"/],
  [{max: ['name']}, /"name"/],
  [{max: ['points'], min: ['points']}, /only one of/],
])('refuses a file with the columns %j', (columns, cause) =>
  expect(fromFile(players(), columns)).rejects.toThrow(cause),
)

it('replays at least the messages that a query counts, and stores where and how it ran', async () => {
  const {
    runs: [run],
    ...results
  } = await conduct('communication', 'shares')
  expect(run.replayedMessages).toBeGreaterThanOrEqual(run.messages)
  expect(run.replayedBytes / run.bytes).toBeCloseTo(1, 1)
  expect(results).toMatchObject({
    version: 1,
    complete: true,
    machine: {node: process.versions.node},
    settings: {engine: 'shares', scale},
    files: ['shares-communication-time.svg', 'shares-communication.json'],
  })
})

it('runs partitions as tasks, and on resuming only those that are missing', async () => {
  const options = {out: scratch(), engine: 'shares', resume: true, onSummary: async () => {}}
  const runsWith = async partitions => {
    await bench(['partitions'], {...options, scale: resized(scale, {partitions})})
    return JSON.parse(readFileSync(join(options.out, 'shares-partitions.json'), 'utf8')).runs
  }
  const [first] = await runsWith([1])
  const both = await runsWith([2])
  expect(both).toMatchObject([
    {...first, partitions: 1, tasks: 1},
    {partitions: 2, tasks: 3},
  ])
  expect(await runsWith([1])).toEqual(both)
})

it.each([
  ['not JSON', () => '{'],
  ['not measured by this method', stored => JSON.stringify({...stored, method: 'other'})],
  ['another machine', stored => JSON.stringify({...stored, machine: {...stored.machine, cores: 0}})],
  ['another `file`', stored => JSON.stringify({...stored, settings: {file: 'other.csv'}})],
])('does not resume from a file that is %s, and leaves it alone', async (cause, change) => {
  const [out, experiment] = [scratch(), {method: 'this'}]
  const path = join(out, 'x.json')
  await new ExperimentRecorder(experiment, out, 'x', {}).add({setting: {}, run: async () => ({n: 1})})
  const text = change(JSON.parse(readFileSync(path, 'utf8')))
  writeFileSync(path, text)
  await expect(new ExperimentRecorder(experiment, out, 'x', {}).resume()).rejects.toThrow(cause)
  expect(readFileSync(path, 'utf8')).toBe(text)
})

it('gives the yardstick for a row in a round', async () => {
  const [{queryMs, n, k, randomiserMs, randomisers}] = (await conduct('yardstick', 'shares')).runs
  expect((randomisers * randomiserMs * n * (k + 1)) / queryMs).toBeCloseTo(1, 1)
})

it('times both loops on the same rows and key size', async () => {
  const {runs, findings} = await conduct('literal', 'paillier')
  expect(runs).toMatchObject(['tuned', 'literal'].map(style => ({style, n: 2, k: 1, keyBits: 512, threads: 1})))
  expect(findings[0]).toContain(` ${Number((runs[1].loopMs / runs[0].loopMs).toPrecision(3))} times`)
})

it("averages over tables, and finds the paper's best count of partitions in its model", () => {
  const run = (partitions, merge, queryMs) => ({n: 512, m: 3, partitions, merge, queryMs})
  const runs = [
    run(1, 'lazy', 50),
    run(1, 'lazy', 70),
    run(4, 'lazy', 40),
    run(4, 'eager', 80),
    run(8, 'lazy', 45),
    run(8, 'eager', 90),
  ]
  expect(partitions.findings(runs)).toEqual([
    'Measured, lazy: 4 partitions are best, 1.5 times as fast as none.',
    'Measured, eager: no partitioning is faster than none.',
    expect.stringMatching(/^The paper's model: 8 partitions are best, 1\.2\d times/),
  ])
  const timed = [
    [1, 50],
    [2, 30],
    [1, 70],
    [2, 50],
  ].map(([threads, queryMs]) => ({threads, queryMs}))
  expect(threads.findings(timed)).toEqual(['2 threads are 1.5 times as fast as one.'])
})
