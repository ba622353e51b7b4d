/** Delimited text in which no quote hides a delimiter or a line end, so that it only needs splitting. */

import {LIMITS} from '../../limits.js'
import {Grid} from '../../layout/grid.js'

/** Lines are decoded a piece at a time, so the file is never held twice. */
const PIECE_BYTES = 2 ** 20

/** Stand-ins for escaped characters while a line is split. Unicode keeps these for such use. */
const [DELIMITER, LINE_END, BACKSLASH] = ['\ufdd0', '\ufdd1', '\ufdd2']

/** @param starts where each column starts, if they are lined up under a rule */
export function readPlain(utf8: Buffer, delimiter: string, starts?: readonly number[]): Grid {
  const grid = new Grid('line')
  const unescaped = withoutEscapes(utf8, delimiter)
  const hasQuotes = utf8.includes('"')
  const restore = (cell: string) =>
    cell.replaceAll(DELIMITER, delimiter).replaceAll(LINE_END, '\n').replaceAll(BACKSLASH, '\\')
  let number = 1
  for (const lines of piecesOf(unescaped ?? utf8)) {
    for (const line of lines) {
      let cells = delimiter === ' ' ? wordsOf(line, starts) : cellsOf(line, delimiter)
      if (hasQuotes) cells = cells.map(unquoted)
      grid.add(unescaped ? cells.map(restore) : cells, number)
      number += unescaped ? line.split(LINE_END).length : 1
    }
  }
  if (unescaped) grid.description = ' with backslash escapes'
  return grid
}

/** Whether every line has as many delimiters, from the first that has one. */
export function hasEvenLines(utf8: Buffer, delimiter: string): boolean {
  let size = 1
  for (const lines of piecesOf(utf8)) {
    for (const line of lines) {
      if (line.trim() === '' || line.startsWith('#')) continue
      const {length} = cellsOf(line, delimiter)
      if (size > 1 && length !== size) return false
      size = length
    }
  }
  return size > 1
}

function* piecesOf(utf8: Buffer): Generator<string[]> {
  const lineEnd = utf8.includes('\n') ? '\n' : '\r'
  for (let start = 0; start < utf8.length;) {
    const end = utf8.indexOf(lineEnd, start + PIECE_BYTES) + 1 || utf8.length
    const text = utf8.toString('utf8', start, end)
    const lines = text.split(text.includes('\r') ? /\r\n?|\n/ : '\n')
    if (lines.at(-1) === '') lines.pop()
    yield lines
    start = end
  }
}

/** It stops splitting once the limit on columns is passed. */
function cellsOf(line: string, delimiter: string): string[] {
  const cells = []
  let start = 0
  for (let end; cells.length < LIMITS.columns && (end = line.indexOf(delimiter, start)) >= 0;) {
    cells.push(line.slice(start, end))
    start = end + delimiter.length
  }
  cells.push(line.slice(start))
  return cells
}

function wordsOf(line: string, starts: readonly number[] = []): string[] {
  const isLinedUp = line.length > (starts[1] ?? Infinity) && starts.slice(1).every(at => (line[at - 1] ?? ' ') === ' ')
  if (!isLinedUp) return line.split(/ +/, LIMITS.columns + 2).filter(Boolean)
  return starts.map((start, column) => line.slice(column === 0 ? 0 : start, starts[column + 1]).trim())
}

/** A cell that is quoted as a whole, and rightly, loses its quotes. Any other keeps them. */
function unquoted(cell: string): string {
  const inner = cell.length > 1 && cell.startsWith('"') && cell.endsWith('"') ? cell.slice(1, -1) : undefined
  return inner === undefined || inner.replaceAll('""', '').includes('"') ? cell : inner.replaceAll('""', '"')
}

/** MySQL and PostgreSQL put a backslash before a delimiter or a line end in a cell. So does a path that ends a cell. */
function withoutEscapes(utf8: Buffer, delimiter: string): Buffer | undefined {
  if (!(utf8.includes(`\\${delimiter}`) || utf8.includes('\\\n')) || hasEvenLines(utf8, delimiter)) return undefined
  const standIns: Partial<Record<string, string>> = {[delimiter]: DELIMITER, '\n': LINE_END, '\\': BACKSLASH}
  const text = Buffer.from(utf8.toString().replace(/\\([^])/g, (escape, next: string) => standIns[next] ?? escape))
  return hasEvenLines(text, delimiter) ? text : undefined
}
