/** One schema for the parts of a joint table, so that all are asked the same question, under one set of weights. */
import {RefusedError} from '../../base/errors.js'
import {option} from '../../base/text/option-names.js'
import {list, quote} from '../../base/text/wording.js'
import {withoutFacts} from '../../table/describe.js'
import type {Column, Schema} from '../../table/schema.js'
import {unitName} from '../../table/values/unit.js'

export interface DescribedPart {
  readonly owner: string
  readonly rows: number
  /** Of just the columns that the servers search in all parts, in their order. */
  readonly schema: Schema
  readonly schemaKey: Uint8Array
}

/**
 * Its columns are as wide as the widest part needs, and values in a question are read in the first part's notation.
 * `own` has the same columns for each part, in its own.
 */
export function jointSchema(parts: readonly DescribedPart[]): {schema: Schema; own: Schema[]} {
  const first = parts[0]!.schema
  if (parts.length === 1) return {schema: first, own: [first]}
  parts.forEach((part, i) => parts.slice(0, i).forEach(earlier => checkAgree(earlier, part)))
  const shared = first.columns.map((_, at) => parts.map(({schema}) => schema.columns[at]!))
  const widest = (columns: readonly Column[]) => Math.max(...columns.map(({width}) => width))
  const inAll = (field: 'names' | 'missing') =>
    first[field].filter(text => parts.every(({schema}) => schema[field].includes(text)))
  const rows = parts.map(({rows}) => rows)
  return {
    schema: {
      version: first.version,
      names: inAll('names'),
      columns: shared.map(columns => ({
        ...withoutFacts(columns[0]!),
        ...pooledFacts(columns, rows),
        width: widest(columns),
      })),
      // A text that any part has as a value can be asked for.
      missing: inAll('missing'),
      keep: parts.flatMap(({schema}) => schema.keep ?? []),
    },
    own: parts.map(({schema}, i) => ({
      ...schema,
      columns: shared.map(columns => ({...columns[i]!, width: widest(columns)})),
    })),
  }
}

/** All that settles which integer a value is stored as, but for the width and the unit. */
function codingOf(column: Column | undefined): string {
  const fields = [
    'name',
    'type',
    'scale',
    'signed',
    'mantissa',
    'counts',
    'wallClock',
    'dayStart',
    'categories',
    'code',
  ]
  return JSON.stringify(column, column?.type === 'text' ? [...fields, 'ignoreCase'] : fields)
}

/** One question is encoded for all parts. An owner that coded its own otherwise would make that miss the others' rows. */
function checkAgree(a: DescribedPart, b: DescribedPart): void {
  const differ = (one: Column, other: Column | undefined) => {
    // An owner may vouch that its plain numbers are in the others' unit.
    const units = [one, other].flatMap(column => (column && unitName(column)) ?? [])
    return codingOf(one) !== codingOf(other) || new Set(units).size > 1
  }
  const [fewer, more] = [a, b].map(({schema}) => schema.columns).sort((x, y) => x.length - y.length)
  const column = more!.find((one, at) => differ(one, fewer![at]))
  if (!column && Buffer.compare(a.schemaKey, b.schemaKey) === 0) return
  throw new RefusedError(
    `The parts of ${list([a.owner, b.owner])} do not store ${column ? `column ${quote(column.name)}` : 'their texts'} ` +
      `alike, so no question can be asked of both. Leave one out with ${option('from')}.`,
  )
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
