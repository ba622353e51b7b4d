/** The list beside a plot: for each mark its key, the numbers of all its rows, and their compared cells. */
import {fitted, PADDING, widthOf, wrapped} from '../figures/figure.js'
import {tag, type Content} from '../figures/markup.js'
import {rectangle, type Chart, type ChosenRow, type Mark} from './marks.js'
import {symbol} from './series.js'

const [LINE, GUTTER, MAX_CELL_WIDTH, MAX_NUMBERS_WIDTH] = [17, 12, 130, 220]

/** A long list flows into more columns, and then grows down. */
const [LINES_A_COLUMN, MAX_COLUMNS] = [42, 3]

/** A mark's rows, with those together that have the same cells. */
export function tiesOf({rows}: Mark): ChosenRow[][] {
  const ties = new Map<string, ChosenRow[]>()
  for (const row of rows)
    if (!ties.get(JSON.stringify(row.cells))?.push(row)) ties.set(JSON.stringify(row.cells), [row])
  return [...ties.values()]
}

/** @param names those of each row's cells */
export function rowList({marks, isKeyed, width: left}: Chart, names: readonly string[]) {
  const entries = marks.map(mark =>
    tiesOf(mark).flatMap(tie =>
      wrapped(tie.map(({row}) => row).join(', '), MAX_NUMBERS_WIDTH).map((numbers, line) => ({
        look: line === 0 && tie[0]!.look,
        cells: [isKeyed && line === 0 ? mark.key : '', numbers, ...(line === 0 ? tie[0]!.cells : [])],
      })),
    ),
  )
  const lines = entries.flat()
  const head = ['', 'row', ...names]
  const widths = head.map((name, at) => {
    const widest = lines.reduce((most, {cells}) => Math.max(most, widthOf(cells[at] ?? '', 12.5)), widthOf(name, 13))
    return at > 1 ? Math.min(widest, MAX_CELL_WIDTH) : widest
  })
  const starts = widths.map((_, at) => widths.slice(0, at).reduce((x, width) => x + (width && width + GUTTER), 22))
  const pitch = starts.at(-1)! + widths.at(-1)! + PADDING
  const perColumn = Math.ceil(lines.length / Math.min(MAX_COLUMNS, Math.ceil(lines.length / LINES_A_COLUMN)))
  const texts = (cells: readonly string[], x: number, line: number, kinds: readonly (string | undefined)[]) =>
    cells.map(
      (cell, at) =>
        cell && tag('text', {class: kinds[at], x: x + starts[at]!, y: line * LINE + 12}, fitted(cell, widths[at]!)),
    )

  let [column, next, longest] = [0, 1, 0]
  const drawings = entries.map((entry): Content => {
    if (next > perColumn) [column, next] = [column + 1, 1]
    const [x, first] = [left + column * pitch, next]
    longest = Math.max(longest, (next += entry.length))
    return [
      rectangle('target entry', [x, first * LINE, x + pitch - GUTTER, next * LINE]),
      entry.map(({look, cells}, line) => [
        look && symbol(look, [x + 10, (first + line) * LINE + 8], 4),
        texts(cells, x, first + line, ['key']),
      ]),
    ]
  })
  const heads = Array.from({length: column + 1}, (_, at) =>
    texts(
      head,
      left + at * pitch,
      0,
      head.map(() => 'axis-title'),
    ),
  )
  return {heads, drawings, width: Math.ceil((column + 1) * pitch), height: longest * LINE + PADDING}
}
