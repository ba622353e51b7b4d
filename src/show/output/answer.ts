/** An answer as lines of cells, which the formats take. */
import type {AnswerRow, Figures} from '../../search/query/answer.js'

export interface ExtraColumns {
  /** Adds a column for each distance, and under `top` one for the score. */
  readonly distances?: boolean | undefined
}

type Added = readonly [label: string, cellOf: (row: AnswerRow) => string | number | undefined]

const own = (record: Readonly<Record<string, string>> = {}, name: string) =>
  Object.hasOwn(record, name) ? record[name] : undefined

/**
 * A header and then each row, led by its owner, its number and its layer, as far as it has those. What is added to the
 * table's columns gets a name that none of them has.
 */
export function tabulate(names: readonly string[], rows: readonly AnswerRow[], extra: ExtraColumns = {}): string[][] {
  const unused = (label: string, prefix: string): string =>
    names.some(name => name.toLowerCase() === label.toLowerCase()) ? unused(prefix + label, prefix) : label
  const ifAny = (field: 'owner' | 'layer' | 'score', prefix: string): Added[] =>
    rows[0]?.[field] === undefined ? [] : [[unused(field, prefix), row => row[field]]]
  const measured = extra.distances ? names.filter(name => rows.some(({distances}) => own(distances, name))) : []
  const columns: Added[] = [
    ...ifAny('owner', 'file_'),
    [unused('row', 'file_'), ({row}) => row],
    ...ifAny('layer', 'query_'),
    ...names.map((name): Added => [name, ({values}) => own(values, name)]),
    ...measured.map((name): Added => [unused(`${name}_distance`, 'query_'), ({distances}) => own(distances, name)]),
    ...(extra.distances ? ifAny('score', 'query_') : []),
  ]
  return [columns.map(([label]) => label), ...rows.map(row => columns.map(([, cellOf]) => String(cellOf(row) ?? '')))]
}

/** A line for the count, and one for each mean, which is shown to the last digit of its margin. */
export function tabulateFigures({count, means, margins, units}: Figures): string[][] {
  const meanLines = Object.entries(means).map(([name, mean]) => {
    const margin = margins.means[name]!
    const places = Math.min(100, Math.max(0, 2 - Math.floor(Math.log10(margin))))
    return ['mean', name, margin > 0 ? mean.toFixed(places) : String(mean), String(margin), own(units, name) ?? '']
  })
  return [
    ['figure', 'column', 'value', 'margin', 'unit'],
    ['count', '', String(count), String(margins.count), 'rows'],
    ...meanLines,
  ]
}
