/** A table as users give it. */
import {z} from 'zod'
import type {TableSource} from '../src/table/read.js'

/** These alone, since an upload stores them. */
export {checkedOptions as tableOptionsOf} from '../src/table/options.js'

/** The path of a CSV, TSV, xlsx, JSON, JSON Lines or Parquet file (`-` is standard input), its bytes, or rows. */
export type Source = string | Uint8Array | readonly object[]

export const SOURCE = z
  .custom<Source>(value => typeof value === 'string' || value instanceof Uint8Array || Array.isArray(value))
  .describe('a path, bytes or an array of rows')

export function sourceOf(source: Source): TableSource {
  if (typeof source === 'string') return {path: source}
  return source instanceof Uint8Array ? {bytes: source} : {rows: source as readonly Record<string, unknown>[]}
}
