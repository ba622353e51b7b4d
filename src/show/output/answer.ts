/** The rows of an answer, as the formats take them. */
import type {AnswerRow} from '../../search/query/answer.js'

export interface ExtraColumns {
  /** Adds a column for each distance, and under `top` one for the score. */
  readonly distances?: boolean | undefined
}

/** A header and then each row, led by its number. What is added to the table's columns gets a name that none of them has. */
export function tabulate(names: readonly string[], rows: readonly AnswerRow[], extra: ExtraColumns = {}): string[][] {
  const unused = (label: string, prefix: string): string =>
    names.some(name => name.toLowerCase() === label.toLowerCase()) ? unused(prefix + label, prefix) : label
  const measuresOf = (row: AnswerRow | undefined): (readonly [label: string, text: string])[] =>
    row && extra.distances
      ? [
          ...Object.entries(row.distances ?? {}).map(([name, text]) => [`${name}_distance`, text] as const),
          ...(row.score === undefined ? [] : [['score', row.score] as const]),
        ]
      : []
  const cellsOf = ({values}: AnswerRow) => names.map(name => (Object.hasOwn(values, name) ? values[name]! : ''))
  return [
    [unused('row', 'file_'), ...names, ...measuresOf(rows[0]).map(([label]) => unused(label, 'query_'))],
    ...rows.map(row => [String(row.row), ...cellsOf(row), ...measuresOf(row).map(([, text]) => text)]),
  ]
}
