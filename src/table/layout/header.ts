/** Finds where a table starts: below any titles and comments, and under a header of one row, of several, or none. */

import {matching} from '../names.js'
import type {TableOptions} from '../options.js'
import type {MissingMarkers} from '../values/notation.js'
import type {Grid} from './grid.js'
import {extent, filled, isRowCount, isRule, RowShape} from './row-shape.js'

export interface Start {
  /** The record that names the columns, or else the first row. */
  readonly record: number
  /** Absent if there is no header. */
  readonly names?: string[]
  /** The records from the header down to the first row, each with what it is. */
  readonly further: string[]
  /** How many cells a row has. */
  readonly size: number
}

interface Line {
  readonly record: number
  readonly cells: string[]
}

/** The header is looked for in this many records, and may go on for this many below its names. */
const SAMPLE = 200
const DEEPEST = 8

const MARKED = /^(?:#|%|\/\/)/
const BARE_MARK = /^(?:#+|%|\/\/|#fields:?)$/i
export const COMMENT = /^(?:(?:#|%|\/\/)(?:\s|$)|##)/

/** Under short names, dashes show themselves by being as long as each. */
const isUnderline = (cells: readonly string[], names: readonly string[]) =>
  names.some(name => name.length > 1) && names.every((name, column) => cells[column] === '-'.repeat(name.length))
const breadth = (cells: readonly string[]) => new Set(cells.filter(Boolean)).size

export function findStart(grid: Grid, missing: MissingMarkers, options: TableOptions): Start {
  if (options.header !== false && grid.startsWithHeader)
    return {record: 0, names: grid.record(0), further: [], size: grid.size(0)}
  // Campbell's loggers describe themselves, and then give names, units and what was done to each sample.
  if (options.header !== false && grid.cell(0, 0) === 'TOA5' && grid.length > 3) {
    return {record: 1, names: grid.record(1), further: ['units', 'more of the header'], size: grid.size(1)}
  }
  return new HeaderSearch(grid, missing, options).start()
}

class HeaderSearch {
  readonly #lines: Line[]
  readonly #comments: Line[]
  readonly #shape: RowShape
  /** The names that the user typed settle it, even if they look like values. */
  readonly #typed: string[]
  readonly #typedPositions: boolean

  constructor(
    private readonly grid: Grid,
    missing: MissingMarkers,
    private readonly options: TableOptions,
  ) {
    const {columns = [], omit = [], only = []} = options
    const typed = [...columns, ...omit, ...only]
    this.#typed = typed.filter(name => !/^[1-9]\d*$/.test(name) || Number(name) > grid.width)
    this.#typedPositions = typed.length > 0 && this.#typed.length === 0

    // Some formats start with thousands of comments.
    let leading = 0
    while (leading < grid.length && MARKED.test(grid.cell(leading, 0))) leading++
    const from = leading < grid.length ? Math.max(0, leading - SAMPLE / 4) : 0
    const all = Array.from({length: Math.min(grid.length - from, SAMPLE)}, (_, at) => ({
      record: from + at,
      cells: grid.record(from + at),
    }))
    const orAll = (some: Line[]) => (some.length > 0 ? some : all)
    const written = orAll(all.filter(({cells}) => !isRule(cells.join(' ')) && !isRowCount(cells.join(' ').trim())))
    const plain = written.filter(({record, cells}) => record >= leading - 1 && !COMMENT.test(cells[0]!))
    this.#shape = new RowShape(
      orAll(plain).map(({cells}) => cells),
      missing,
    )
    this.#comments = written.filter(({cells}) => this.#isComment(cells))
    this.#lines = orAll(written.filter(line => !this.#comments.includes(line)))
  }

  start(): Start {
    const {size} = this.#shape
    const first = Math.max(
      0,
      this.#lines.findIndex(({cells}) => !this.#shape.isTitle(cells)),
    )
    const {record} = this.#lines[first]!
    if (this.options.header === false) return {record, further: [], size}
    const at = this.#headerFrom(first)
    const commented = this.#commentedHeader(record)
    // Words in the first row are no header if a comment above it has the names that the user typed.
    const isOverruled =
      at !== undefined && commented && this.#hasTyped(commented.cells) && !this.#hasTyped(this.#lines[at]!.cells)
    if (at !== undefined && !isOverruled) return this.#withFurtherRows(at)
    if (commented) {
      const further = new Array<string>(record - commented.record - 1).fill('a comment')
      return {record: commented.record, names: commented.cells, further, size}
    }
    return this.options.header ? this.#withFurtherRows(first) : {record, further: [], size}
  }

  #hasTyped(cells: readonly string[]): boolean {
    return this.#typed.length > 0 && this.#typed.every(name => matching(cells, name).length > 0)
  }

  /** A marked record that is as long as a row may be one, or a header such as `# of rooms,price`. */
  #isComment(cells: readonly string[]): boolean {
    const {size, extent: rowExtent} = this.#shape
    const [first = ''] = cells
    if (!MARKED.test(first) || this.grid.delimiter === undefined) return false
    if (this.grid.delimiter === ' ' && BARE_MARK.test(first)) return true
    if (/^#(?:fields|types)$/i.test(first)) return cells.length > size
    if (cells.length === size || extent(cells) === rowExtent) return false
    return cells.length === 1 || (COMMENT.test(first) && !this.#hasTyped(cells)) || BARE_MARK.test(first)
  }

  /** A header gives itself away by words in columns that hold numbers or dates below it. */
  #headerFrom(first: number): number | undefined {
    const shape = this.#shape
    const cellsAt = (at: number) => this.#lines[at]!.cells
    const firstRow = this.#lines.findIndex(({cells}) => shape.isRow(cells) && !shape.mayBeDetail(cells))
    const top = [...this.#lines.keys()].slice(first, Math.max(first, firstRow) + 1)
    const named = top.filter(at => this.#hasTyped(cellsAt(at)))
    const candidates = named.length > 0 ? named : top.filter(at => !shape.isRow(cellsAt(at)))
    if (candidates.length === 0) return undefined

    // What stands above a header is narrower than it, or set apart from it. What stands below is a row or its units.
    return candidates.reduce((best, next) => {
      const gain = breadth(cellsAt(next)) - breadth(cellsAt(best))
      const {record} = this.#lines[next]!
      const afterGap = this.grid.line(record) > this.grid.line(record - 1) + 1
      const isTooWide = extent(cellsAt(best)) > shape.size + 1 && cellsAt(next).length === shape.size
      const isBetter = gain > 0 || (gain === 0 && afterGap) || /^#\W/.test(cellsAt(best)[0]!)
      const wins = isBetter || (isTooWide && this.grid.delimiter !== undefined)
      return wins && shape.isLabels(cellsAt(next)) ? next : best
    })
  }

  /** Names behind a comment mark, as NumPy and gnuplot write them. Any sentence may have as many words, by chance. */
  #commentedHeader(firstRow: number): Line | undefined {
    if (this.#typedPositions && !this.options.header) return undefined
    const {size} = this.#shape
    const above = this.#comments.filter(({record}) => record < firstRow)
    const fitting = above.flatMap(({record, cells}) => {
      const isSplitAlike = BARE_MARK.test(cells[0]!) && cells.length === size + 1
      const words = cells.join(' ').replace(/^(?:#fields:?|#+|%|\/\/)\s*/i, '')
      const names = isSplitAlike
        ? cells.slice(1)
        : words.split(/[,;\t]/.test(words) ? /[,;\t]/ : /\s+/).map(name => name.trim())
      const isWanted = isSplitAlike || Boolean(this.options.header) || this.#hasTyped(names)
      const fits = isWanted && names.length === size && this.#shape.isLabels(names)
      return fits ? [{record, cells: names, isDeclared: /^#fields/i.test(cells[0]!)}] : []
    })
    return (
      fitting.findLast(({cells}) => this.#hasTyped(cells)) ??
      fitting.findLast(({isDeclared}) => isDeclared) ??
      fitting.at(-1) ??
      // Right above three columns, `# name price` names them all.
      above.find(({record, cells}) => record === firstRow - 1 && cells.length === size)
    )
  }

  #withFurtherRows(at: number): Start {
    const shape = this.#shape
    const {record, cells: header} = this.#lines[at]!
    const above = this.#lines[at - 1]
    const groups = above && above.record === record - 1 && filled(above.cells) > 1 ? above.cells : undefined
    const isSurvey = (line: Line | undefined) => line?.cells.some(cell => cell.startsWith('{"ImportId"')) ?? false

    let names = header
    let index: string[] = []
    const further: string[] = []
    for (let next = at + 1; next + 1 < this.#lines.length && next <= at + DEEPEST; next++) {
      const line = this.#lines[next]!
      const isDeep = further.length > 0
      let kind = 'more of the header'
      const hasUnits = shape.isUnits(line.cells, this.#lines[next + 1]!.cells)
      // `min` is a unit, but not beside `max`.
      const isStatistics = line.cells.some(cell => /^(?:max|mean|median|std|sum|count)$/i.test(cell))
      if ((isDeep || groups) && shape.namesIndex(line.cells, header)) index = line.cells
      else if (isUnderline(line.cells, header)) kind = 'a rule'
      else if (hasUnits && !isStatistics) kind = 'units'
      else if (hasUnits || shape.isFurtherLabels(line.cells, isDeep)) names = qualified(names, line.cells)
      else if (!isSurvey(line) && !isSurvey(this.#lines[next + 1])) break
      while (record + further.length + 1 < line.record) further.push('a rule')
      further.push(kind)
    }
    if (groups && !this.#hasTyped(names) && this.#hasTyped(qualified(groups, names))) names = qualified(groups, names)
    return {record, names: names.map((name, column) => index[column] || name), further, size: shape.size}
  }
}

/** Where a name spans several columns, by being repeated or by blanks after it, each also takes the label below it. */
function qualified(upper: readonly string[], lower: readonly string[]): string[] {
  let spanning = ''
  const spread = Array.from({length: Math.max(upper.length, lower.length)}, (_, column) => {
    spanning = upper[column] || (lower[column] ? spanning : '')
    return spanning
  })
  return spread.map((name, column) => {
    const label = lower[column] ?? ''
    const isShared = !name || spread.indexOf(name) !== spread.lastIndexOf(name)
    return isShared && label !== name ? `${name} ${label}`.trim() : name
  })
}
