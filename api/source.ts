/** A table as users give it. */
import type {TableOptions, TableSource} from '../src/table/read.js'

/** The path of a CSV, TSV, xlsx, JSON or JSON Lines file (`-` is standard input), such a file's bytes, or rows. */
export type Source = string | Uint8Array | readonly object[]

export function sourceOf(source: Source): TableSource {
  if (typeof source === 'string') return {path: source}
  return source instanceof Uint8Array ? {bytes: source} : {rows: source as readonly Record<string, unknown>[]}
}

/** These alone, since an upload stores them. */
export function tableOptionsOf(options: TableOptions): TableOptions {
  const {columns, omit, text, missing, header, delimiter, decimal, dateOrder, sheet} = options
  return {columns, omit, text, missing, header, delimiter, decimal, dateOrder, sheet}
}
