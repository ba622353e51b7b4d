/** One schema for the parts of a joint table, so that all are asked the same question, under one set of weights. */
import type {Column, Schema} from '../../table/schema.js'
import {withoutFacts} from '../../table/describe.js'

interface Described {
  readonly schema: Schema
  readonly rows: number
}

/**
 * The columns that every part's grant has, as wide as the widest part needs. Values in a question are read in the first
 * part's notation. `own` has the same columns for each part, in its own.
 */
export function jointSchema(parts: readonly Described[]): {schema: Schema; own: Schema[]} {
  const first = parts[0]!.schema
  if (parts.length === 1) return {schema: first, own: [first]}
  const columnsNamed = (name: string) =>
    parts.flatMap(({schema}) => schema.columns.find(one => one.name === name) ?? [])
  const shared = first.columns.map(({name}) => columnsNamed(name)).filter(({length}) => length === parts.length)
  const widest = (columns: readonly Column[]) => Math.max(...columns.map(({width}) => width))
  const rows = parts.map(({rows}) => rows)
  return {
    schema: {
      ...first,
      names: first.names.filter(name => parts.every(({schema}) => schema.names.includes(name))),
      columns: shared.map(columns => ({
        ...withoutFacts(columns[0]!),
        ...pooledFacts(columns, rows),
        width: widest(columns),
      })),
    },
    own: parts.map(({schema}, i) => ({
      ...schema,
      columns: shared.map(columns => ({...columns[i]!, width: widest(columns)})),
    })),
  }
}

/** What holds of all the parts' cells. A deviation is the one within parts: a client does not know their means. */
function pooledFacts(columns: readonly Column[], rows: readonly number[]) {
  const pooled = (deviationOf: (column: Column) => number | undefined) => {
    const known = columns.flatMap((column, i) =>
      rows[i]! > 0 ? [{sd: deviationOf(column) ?? NaN, rows: rows[i]!}] : [],
    )
    const total = (of: (part: (typeof known)[number]) => number) => known.reduce((sum, part) => sum + of(part), 0)
    const sd = Math.sqrt(total(({sd, rows}) => sd * sd * rows) / total(({rows}) => rows))
    return Number.isNaN(sd) ? undefined : sd
  }
  const [sd, spread] = [pooled(({figures}) => figures?.sd), pooled(({spread}) => 2 ** (spread ?? NaN))]
  const lists = columns.map(({figures}) => figures?.categories)
  const categories = lists.includes(undefined) ? undefined : [...new Set(lists.flatMap(list => list ?? []))].sort()
  const limits = columns.flatMap(column => (column.type === 'number' && column.limits) || [])
  return {
    ...((sd !== undefined || categories) && {figures: {sd: sd && Number(sd.toPrecision(6)), categories}}),
    ...(spread !== undefined && {spread: Math.round(Math.log2(spread))}),
    ...(columns.some(({incomplete}) => incomplete) && {incomplete: true}),
    ...(columns.some(({twins}) => twins) && {twins: true}),
    ...(limits.length > 0 && {limits}),
  }
}
