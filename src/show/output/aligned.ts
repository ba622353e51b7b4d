/** An answer as a table for the terminal. */

import stringWidth from 'string-width'
import {MissingMarkers} from '../../table/values/notation.js'
import {isNumber} from '../../table/values/number.js'
import {tabulate, type ExtraColumns} from './answer.js'
import type {AnswerRow} from '../../search/query/answer.js'
import {printable} from '../../base/text/printable.js'

/** A longer cell is shown whole, but pushes only its own line out, so that one essay does not widen every row. */
const MAX_COLUMN_WIDTH = 60

export function formatAligned(names: readonly string[], rows: readonly AnswerRow[], extra?: ExtraColumns): string {
  return aligned(tabulate(names, rows, extra))
}

/** Under a header, numbers align right and text left. Every line ends in a newline. */
export function aligned(table: readonly (readonly string[])[]): string {
  const missing = new MissingMarkers()
  const lines = table.map(cells => cells.map(printable))
  const columns = lines[0]!.map((_, column) => {
    const cells = lines.map(line => line[column]!)
    const widths = cells.map(cell => (/^[ -~]*$/.test(cell) ? cell.length : stringWidth(cell)))
    const widest = widths.reduce((most, width) => (width > most && width <= MAX_COLUMN_WIDTH ? width : most), 0)
    const numeric = cells.slice(1).every(cell => missing.has(cell.trim()) || isNumber(cell.trim()))
    return cells.map((cell, line) => {
      const gap = ' '.repeat(Math.max(0, widest - widths[line]!))
      return numeric ? gap + cell : cell + gap
    })
  })
  const joined = (line: number) => columns.map(cells => cells[line]).join('  ')
  return lines.map((_, line) => `${joined(line).trimEnd()}\n`).join('')
}
