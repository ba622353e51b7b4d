/** A table as users give it. */
import type {TableSource} from '../src/table/read.js'

/** These alone, since an upload stores them. */
export {checkedOptions as tableOptionsOf} from '../src/table/options.js'

/** The path of a CSV, TSV, xlsx, JSON, JSON Lines or Parquet file (`-` is standard input), its bytes, or rows. */
export type Source = string | Uint8Array | readonly object[]

export function sourceOf(source: Source): TableSource {
  if (typeof source === 'string') return {path: source}
  return source instanceof Uint8Array ? {bytes: source} : {rows: source as readonly Record<string, unknown>[]}
}
