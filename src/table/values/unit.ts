/** What a column's values count. */

import type {Column} from '../schema.js'
import {MEASURES} from './measure.js'

/** The unit of its distances and figures. Mixed units are counted in their kind's base unit. Bare numbers have none. */
export function unitName(column: Column): string | undefined {
  if (column.type === 'date') return column.counts === 'days' ? 'days' : 's'
  if (column.type !== 'number') return {time: 's', category: 'ranks', text: undefined, empty: undefined}[column.type]
  const units = column.measure ? [...MEASURES[column.measure]] : []
  return column.unit ?? units.find(([symbol, {digits, scale}]) => symbol && digits === 1n && scale === 0)?.[0]
}

/** In words. Distances in two columns may be added, with no scale, only if these are equal. */
export const kindOf = (column: Column): string =>
  column.type === 'date' ? 'days' : (unitName(column) ?? 'plain numbers')
