/** A file as one question needs it, for a call that plays all four parties. */
import {THROWAWAY_KEY} from '../src/parties/client/forecast.js'
import type {Aggregates} from '../src/search/kinds/figures/aggregates.js'
import {checkHasMean} from '../src/search/kinds/figures/aggregates.js'
import {isDeviation} from '../src/search/query/options.js'
import {columnsOf, encodeQuestion, findColumn, type Question} from '../src/search/query/question.js'
import {namingCells, reviewQuestion, usageOf} from '../src/search/query/review.js'
import {figuresOf, withFigures} from '../src/table/describe.js'
import {schemaOf} from '../src/table/encode.js'
import {matching} from '../src/table/names.js'
import {readTable, type Table} from '../src/table/read.js'
import {isDash} from '../src/table/values/number.js'
import {InputError} from '../src/base/errors.js'
import type {Options} from '../src/base/options/declare.js'
import type {SKYLINE} from './run-options.js'
import {sourceOf, tableOptionsOf, type Source} from './source.js'

/** Only whoever holds the file can be told of missing cells and unknown categories. */
export async function readFor(source: Source, question: Question, options: Options<typeof SKYLINE>): Promise<Table> {
  // Hiding needs columns to hide among, and a column has a type only if it can be queried.
  const onlyAsked = !options.columns && !question.hideColumns && !options.typed
  const untyped = new Map<string, string>()
  const plain = await readTable(
    sourceOf(source),
    {...tableOptionsOf(options), columns: onlyAsked ? columnsOf(question) : options.columns},
    {
      ...usageOf(question),
      ...(onlyAsked ? {chooseColumns: names => columnsOf(question, names)} : {onUntyped: untyped.set.bind(untyped)}),
    },
  )
  for (const at of columnsOf(question, plain.names).flatMap(name => matching(plain.names, name))) {
    const reason = untyped.get(plain.names[at]!)
    if (reason !== undefined) throw new InputError(reason)
  }
  const table = Object.values(question.scale ?? {}).some(isDeviation) ? withFigures(plain) : plain
  for (const notice of table.notices) options.onNotice?.(notice)
  for (const notice of reviewQuestion(table, question)) options.onNotice?.(notice)
  // A value that does not fit its column is refused now, not after minutes of encryption.
  namingCells(table, () => encodeQuestion(schemaOf(table), THROWAWAY_KEY, question))
  return table
}

/** The terms of a grant for just this question's figures, if it asks for any. The bounds are each column's own. */
export function figuresFor(table: Table, {count, mean = [], epsilon = 1}: Question): Aggregates | undefined {
  if (!count && mean.length === 0) return undefined
  const ranges = mean.map(name => {
    const column = table.columns[findColumn(table, name)]!
    namingCells(table, () => checkHasMean(column))
    const ends = figuresOf(table, column).range!.map(cell => (isDash(cell) ? '0' : cell))
    // A cell such as `<0.01` stands at its limit.
    return [
      column.name,
      (column.type === 'number' ? ends.map(end => end.replace(/^['<>≤≥=\s]+|\.$/g, '')) : ends).join(' .. '),
    ]
  })
  return {aggregates: Object.fromEntries(ranges) as Record<string, string>, epsilon}
}
