/**
 * A view is the part of a table that a narrow grant reaches. The owner stores it beside the table, under the same seed
 * and in the same order: the rows' text with the granted columns alone and zeros for the rows outside it, and a vector of
 * the rows that pass the grant's filters.
 * The servers run the client's queries on those two in place of the table's own, so no query can get round them.
 */
import {z} from 'zod'
import type {Part} from '../../search/query/plan.js'
import {STREAMS} from '../../search/stored/segment.js'
import {LIMITS} from '../../table/limits.js'
import {blob, count, digest, id, toBytes, toText} from '../../base/document.js'

/** With room for padding and the tag. */
export const textBytesShape = count.max(LIMITS.rowBytes + 64)

/** What the servers learn of a view. */
export const viewShape = z.strictObject({
  id,
  /** Absent if it has every column. */
  columns: z
    .strictObject({
      /** A bit for each of the table's queryable columns. A list of thousands would not fit in a client's request. */
      queryable: blob(1024),
      /** In format 2, where a view has rows of its own only if it lacks a column. */
      textBytes: textBytesShape.optional(),
    })
    .optional(),
  /** Of its own rows. */
  textBytes: textBytesShape.optional(),
  isFiltered: z.boolean(),
  /** The hash of its sealed schema. */
  schema: digest,
})
export type View = z.infer<typeof viewShape>

export function toBitmap(flags: readonly boolean[]): string {
  const bitmap = new Uint8Array(Math.ceil(flags.length / 8))
  flags.forEach((flag, at) => (bitmap[at >> 3]! |= Number(flag) << (at & 7)))
  return toText(bitmap)
}

/** The layout of a table that has only the view's columns. A query's header counts positions among those. */
export function narrowed(layout: Part, view: View): Part {
  const bitmap = view.columns && toBytes(view.columns.queryable)
  const columns = [...layout.widths.keys()].filter(at => !bitmap || ((bitmap[at >> 3] ?? 0) >> (at & 7)) & 1)
  const textBytes = view.textBytes ?? view.columns?.textBytes
  return {
    ...layout,
    widths: columns.map(column => layout.widths[column]!),
    textBytes: textBytes ?? layout.textBytes,
    view: {
      columns,
      rows: textBytes === undefined ? STREAMS.rows : STREAMS.viewRows(view.id),
      live: view.isFiltered ? STREAMS.viewLive(view.id) : STREAMS.live,
    },
  }
}
