/** Finds a value with two spellings. Whether `345.1` is `345.10`, or `Germline` is `GERMLINE`, only the owner knows. */

import type {Column} from '../schema.js'
import {lacksValue} from '../table.js'
import type {MissingMarkers} from './notation.js'
import {canonical, folded} from './text.js'

const withoutSpareZeros = (text: string) =>
  /^(?:\+|0\d|\.)[\d.]*$|^-?\d+\.(?:\d*0)?$/.test(text)
    ? text
        .replace(/^\+?0*(?=\d)|(?<=\.\d*)0+$/g, '')
        .replace(/^\./, '0.')
        .replace(/\.$/, '')
    : text

/** Two such cells of a column of text or of numbers. */
export function twinsIn(column: Column, all: readonly string[], missing: MissingMarkers): [string, string] | undefined {
  const isText = column.type === 'text'
  const [cells, formOf] = isText ? [[...new Set(all)], folded] : [all, withoutSpareZeros]
  const textOf = isText ? canonical : (cell: string) => cell.trim()
  // Of two spellings, one differs from their common form. Few numbers do, so only those are held.
  const unusual = new Map<string, string>()
  for (const cell of cells) {
    const text = textOf(cell)
    const form = formOf(text)
    if (form === text || lacksValue(column, missing, cell)) continue
    if (textOf(unusual.get(form) ?? cell) !== text) return [unusual.get(form)!, cell]
    unusual.set(form, cell)
  }
  const usual = cells.find(cell => unusual.size > 0 && unusual.has(textOf(cell)) && !lacksValue(column, missing, cell))
  return usual === undefined ? undefined : [usual, unusual.get(textOf(usual))!]
}
