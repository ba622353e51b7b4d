/** An answer as CSV (RFC 4180, with Unix line ends) that is safe to print and to open in a spreadsheet. */

import {isNumber} from '../../table/values/number.js'
import {tabulate, type ExtraColumns} from './answer.js'
import type {AnswerRow} from '../../search/query/answer.js'
import {printable} from '../../base/text/printable.js'

/** What a spreadsheet takes for the start of a formula, in ASCII and in full width. */
const FORMULA = /^\s*[-+=@－＋＝＠]|^[\t\r]/

export function formatCsv(names: readonly string[], rows: readonly AnswerRow[], extra?: ExtraColumns): string {
  return tabulate(names, rows, extra).map(csvLine).join('')
}

export const csvLine = (cells: readonly string[]): string => `${cells.map(field).join(',')}\n`

function field(cell: string): string {
  // Tabs and line ends are data inside quotes. A carriage return alone would overwrite the terminal's line.
  const shown = cell.replace(/[^\t\n\r]+|\r(?!\n)/g, printable)
  const inert = FORMULA.test(shown) && !isSignedNumber(shown.trim()) ? `'${shown}` : shown
  // Where spreadsheets split at semicolons or tabs, a bare one would start a new cell.
  return /[",;\t\n\r]|^\s|\s$/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert
}

/** An amount with letters in it does not count: to a spreadsheet, `-A$1` is a formula. */
function isSignedNumber(text: string): boolean {
  return !/\p{L}/u.test(text.replace(/(?<=\d)e(?=[-+]?\d)/i, '')) && isNumber(text)
}
