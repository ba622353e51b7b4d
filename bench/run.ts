/** Times `skyline run` in a fresh process, on tables in a scratch folder, and checks each answer. */
import {execFile} from 'node:child_process'
import {mkdtempSync, readFileSync, rmSync, writeFileSync} from 'node:fs'
import {tmpdir} from 'node:os'
import {join} from 'node:path'
import {promisify} from 'node:util'
import type {Stats} from '../src/search/query/answer.js'

const CENTRE = 32768
const REPORT_MEMORY = `data:text/javascript,process.on('exit',()=>console.error('maxRSS',process.resourceUsage().maxRSS))`

const folder = mkdtempSync(join(tmpdir(), 'skyline-bench-'))
process.on('exit', () => rmSync(folder, {recursive: true}))
let files = 0

export interface Table {
  file: string
  /** The question. */
  flags: string[]
  /** Its answer. Without one, whichever build runs first gives it, and the others must agree. */
  skyline?: number[]
}

/** Independent 16-bit values, from the generator in the C standard's example of `rand`, seeded with 1. */
export function uniformRows(n: number, m: number): number[][] {
  let state = 1
  const next = () => (state = (Math.imul(state, 1103515245) + 12345) & 0x7fffffff) >> 15
  return Array.from({length: n}, () => Array.from({length: m}, next))
}

/** With a query at the centre of the range, in every column. */
export function tableOf(rows: number[][], {text = '', centre = CENTRE} = {}): Table {
  const names = rows[0]!.map((_, j) => `x${j + 1}`)
  const file = join(folder, `${++files}.csv`)
  const lines = text ? [[...names, 'note'], ...rows.map(row => [...row, text])] : [names, ...rows]
  writeFileSync(file, `${lines.join('\n')}\n`)
  return {
    file,
    flags: names.map(name => `--near=${name}=${centre}`),
    skyline: plainSkyline(rows.map(cells => cells.map(cell => Math.abs(cell - centre)))),
  }
}

/** A question on a file with a header, whose cells hold no comma or semicolon. */
export function questionOn(file: string, {min = [], max = [], by = []}: Record<string, string[]>): Table {
  const [names, ...rows] = readFileSync(file, 'utf8')
    .trim()
    .replaceAll('"', '')
    .split(/\r?\n/)
    .map(line => line.split(/[,;]/))
  const cellsIn = (columns: string[], row: string[]) => columns.map(name => row[names!.indexOf(name)]!)
  const groups = [...new Set(rows.map(row => String(cellsIn(by, row))))]
  const pointOf = (row: string[], group = groups.indexOf(String(cellsIn(by, row)))) => [
    ...cellsIn(min, row).map(Number),
    ...cellsIn(max, row).map(cell => -cell),
    // Rows of different groups never dominate each other.
    group,
    -group,
  ]
  const flags = Object.entries({min, max, by}).flatMap(([flag, columns]) => columns.map(name => `--${flag}=${name}`))
  return {file, flags, skyline: plainSkyline(rows.map(row => pointOf(row)))}
}

function plainSkyline(points: number[][]): number[] {
  const dominates = (a: number[], b: number[]) => a.every((x, j) => x <= b[j]!) && a.some((x, j) => x < b[j]!)
  let window: {row: number; t: number[]}[] = []
  points.forEach((t, i) => {
    if (window.some(other => dominates(other.t, t))) return
    window = [...window.filter(other => !dominates(t, other.t)), {row: i + 1, t}]
  })
  return window.map(({row}) => row)
}

function checked({rows, stats}: {rows: {row: number}[]; stats: Stats}, table: Table): Stats {
  const found = rows.map(({row}) => row)
  if (String(found) !== String((table.skyline ??= found))) throw new Error(`A wrong answer on ${table.file}`)
  return stats
}

/** `peakMb` is the whole process's: all four parties, and the reading of the file. */
export async function run(
  table: Table,
  flags: string[] = [],
  build = '.',
): Promise<Stats & {peakMb: number; wallMs: number}> {
  const command = [
    '--import',
    REPORT_MEMORY,
    join(build, 'bin/run.js'),
    'run',
    table.file,
    '--json',
    ...table.flags,
    ...flags,
  ]
  const start = performance.now()
  const {stdout, stderr} = await promisify(execFile)(process.execPath, command, {maxBuffer: 2 ** 28})
  const peakKb = Math.max(...[...stderr.matchAll(/^maxRSS (\d+)/gm)].map(([, kb]) => Number(kb)))
  return {...checked(JSON.parse(stdout), table), peakMb: Math.round(peakKb / 1024), wallMs: performance.now() - start}
}

/** Runs the contenders in turn, several times over, and returns each one's run of median time. */
export async function inTurn<Result extends {queryMs: number}>(
  repeats: number,
  ...contenders: (() => Promise<Result>)[]
): Promise<Result[]> {
  const results = contenders.map((): Result[] => [])
  for (let repeat = 0; repeat < repeats; repeat++) {
    for (const [i, contender] of contenders.entries()) results[i]!.push(await contender())
  }
  return results.map(runs => runs.sort((a, b) => a.queryMs - b.queryMs)[repeats >> 1]!)
}
