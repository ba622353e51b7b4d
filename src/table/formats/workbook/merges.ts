/** Cells that are merged. A block is stored in its first cell, and seen in all. */

import {LIMITS} from '../../limits.js'
import {isValue} from '../../values/notation.js'
import type {Grid} from '../../layout/grid.js'
import {damaged} from './archive.js'

/** The position from 0 of the column in an address such as `AB12`. */
export function columnOf(address: string): number {
  let position = 0
  for (const letter of /^[A-Z]{0,3}/.exec(address)![0]) position = position * 26 + letter.charCodeAt(0) - 64
  return Math.max(0, position - 1)
}

export interface Block {
  readonly left: number
  readonly right: number
  readonly firstRow: number
  readonly lastRow: number
}

/** The cells of a range such as `B2:D9`. */
export function blockOf(range: string): Block {
  const [from = '', to = from] = range.replaceAll('$', '').split(':')
  const [firstRow, lastRow] = [from, to].map(address => Number(address.replace(/^\D+/, ''))) as [number, number]
  return {left: columnOf(from), right: Math.min(columnOf(to), LIMITS.columns - 1), firstRow, lastRow}
}

export class MergedCells {
  readonly #startingAt = new Map<number, Block[]>()
  /** By its first column, each block that reaches the current row. */
  readonly #open = new Map<number, Block & {text: string}>()
  /** The columns that were filled from their left, and those that have a cell of their own. */
  readonly #copied = new Set<number>()
  readonly #written = new Set<number>()
  #belowHeader = false

  /** The list of blocks follows the rows, so it is picked out first. */
  constructor(sheet: Buffer) {
    const at = sheet.indexOf('mergeCell')
    const list = at < 0 ? '' : sheet.toString('latin1', at)
    for (const [, range] of list.matchAll(/mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)/g)) {
      const block = blockOf(range!)
      if (!this.#startingAt.get(block.firstRow)?.push(block)) this.#startingAt.set(block.firstRow, [block])
    }
  }

  /** A title, a name or a note that is merged across is one cell. Only in a row of the table does it fill each column. */
  fill(row: number, cells: string[]): string[] {
    if (this.#startingAt.size === 0) return cells
    for (const block of this.#startingAt.get(row) ?? []) {
      this.#open.set(block.left, {...block, text: cells[block.left] ?? ''})
    }
    const own = Object.keys(cells).map(Number)
    for (const column of own) this.#written.add(column)
    this.#belowHeader ||= own.length > 1 && own.some(column => isValue(cells[column]!.trim()))

    let covered = 0
    for (const {left, right, lastRow, text} of this.#open.values()) {
      if (row > lastRow) this.#open.delete(left)
      if (row > lastRow || own.length === 0 || text === '') continue
      cells[left] = text
      if (!this.#belowHeader || own.every(column => column === left)) continue
      if ((covered += right - left) > LIMITS.columns) throw damaged()
      for (let column = left + 1; column <= right; column++) {
        cells[column] = text
        this.#copied.add(column)
      }
    }
    return cells
  }

  /** A column of nothing but copies only widens its neighbour. Kept, it would release what `--omit` holds back. */
  clearCopies(grid: Grid): void {
    for (const column of this.#copied) {
      if (this.#written.has(column)) continue
      for (let record = 0; record < grid.length; record++) grid.replace(record, column, '')
    }
  }
}
