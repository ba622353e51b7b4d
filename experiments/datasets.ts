/** The tables that the experiments run on: the paper's three synthetic kinds, and a user's file. */
import {randomBytes} from 'node:crypto'
import {basename} from 'node:path'
import {InputError} from '../src/base/errors.js'
import {option} from '../src/base/text/option-names.js'
import {generateCsv, type Distribution} from '../src/table/synthetic/generate.js'
import {seededRandom} from '../src/table/synthetic/random.js'
import {schemaOf} from '../src/table/encode.js'
import {encodeCell} from '../src/table/values/fixed-point.js'
import {encodeQuestion, findColumn} from '../src/search/query/question.js'
import {readTable, type TableOptions} from '../src/table/read.js'
import {reviewQuestion} from '../src/search/query/review.js'
import {cellsOf} from '../src/table/table.js'
import {tableOptionsOf} from '../api/source.js'
import {COLUMN_BITS} from './scale.js'

export interface Goal {
  readonly name: string
  readonly best: 'min' | 'max'
}

/** A table of whole numbers, with a question on all its columns. */
export interface Sample {
  readonly dataset: string
  readonly goals: readonly Goal[]
  readonly rows: readonly (readonly bigint[])[]
}

export interface Dataset {
  /** Names its charts. */
  readonly id: string
  /** A file may have fewer rows or columns than are asked for. */
  sample(n: number, m: number): Sample
}

export interface FileOptions extends TableOptions {
  /** The columns in which higher is better. A sweep over m takes these first, in this order. */
  max?: string[] | undefined
  min?: string[] | undefined
}

/** The query is the origin: around any other point, the distances would not have the table's distribution. */
export function synthetic(dist: Distribution, {bits = COLUMN_BITS, seed = 1} = {}): Dataset {
  return {
    id: dist,
    sample(n, m) {
      const [names, ...lines] = [...generateCsv({dist, n, m, bits, seed})].map(line => line.trimEnd().split(','))
      const goals = names!.map((name): Goal => ({name, best: 'min'}))
      return {dataset: dist.toUpperCase(), goals, rows: lines.map(cells => cells.map(BigInt))}
    },
  }
}

/** The named columns as the integers that an upload would store, in the rows that have them all, in a seeded order. */
export async function fromFile(path: string, options: FileOptions, onNotice?: (notice: string) => void) {
  const {max = [], min = []} = options
  if (max.length + min.length === 0)
    throw new InputError(`Name the columns of ${option('file')} with ${option('max')} and ${option('min')}.`)
  const table = await readTable({path}, {...tableOptionsOf(options), columns: [...max, ...min]})
  for (const notice of [...table.notices, ...reviewQuestion(table, {max, min})]) onNotice?.(notice)

  const {columns, missing} = table
  const schemaKey = randomBytes(32)
  // It refuses a column of text, and one that is named both ways.
  encodeQuestion(schemaOf(table), schemaKey, {max, min})
  const chosen = new Map(
    (['max', 'min'] as const).flatMap(best =>
      ({max, min})[best].map(name => [columns[findColumn(table, name)]!, best] as const),
    ),
  )
  const goals = [...chosen].map(([{name}, best]): Goal => ({name, best}))

  const random = seededRandom('1')
  const rows = Array.from({length: table.rows}, (_, row) =>
    [...chosen.keys()].map(column => encodeCell(column, missing, schemaKey, cellsOf(table, column)[row]!)),
  )
    .filter(row => row.every(cell => cell !== undefined))
    .map(row => ({row, place: random()}))
    .sort((a, b) => a.place - b.place)
  if (rows.length === 0) throw new InputError(`No row of ${option('file')} has a value in each of the named columns.`)

  return {
    id: 'file',
    sample: (n, m) => ({
      dataset: basename(path),
      goals: goals.slice(0, m),
      rows: rows.slice(0, n).map(({row}) => row.slice(0, m)),
    }),
  } satisfies Dataset
}
