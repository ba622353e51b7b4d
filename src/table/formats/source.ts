/** Fetches a table's bytes, and hands them to the reader of their format. Only that reader's libraries are loaded. */

import {createReadStream} from 'node:fs'
import {stat} from 'node:fs/promises'
import {promisify} from 'node:util'
import {InputError} from '../../base/errors.js'
import {option} from '../../base/text/option-names.js'
import {printable} from '../../base/text/printable.js'
import {decodeText} from './encoding.js'
import {readObjects} from './objects.js'
import type {Grid} from '../layout/grid.js'
import {LIMITS} from '../limits.js'
import type {TableOptions, Usage} from '../options.js'

export type TableSource =
  /** A file, or `-` for standard input. */
  | {path: string}
  /** A file's content. */
  | {bytes: Uint8Array; name?: string | undefined}
  | {rows: readonly Record<string, unknown>[]}

/** Files that people take for tables, by their first bytes. */
const OTHER_FORMATS: [RegExp, string][] = [
  [/^\xd0\xcf.\xe0\xa1\xb1/, 'an old .xls workbook, or one with a password. Save it as .xlsx or CSV, without one'],
  [/^(?:\p{Cc}\x8b|BZh\d1AY|\xfd7zXZ|\(\xb5\/\xfd|7z\xbc\xaf)/u, 'compressed, and not once by gzip. Unpack it first'],
  [/^(?:SQLite format|%PDF-|ARROW1)/, 'in a format that is not read. Export it as CSV, xlsx, JSON or Parquet'],
  [/^(?:\xef\xbb\xbf)?\s*<(?:!doctype|\?xml|html|table)/i, 'HTML or XML. Export it as CSV, xlsx or JSON'],
]
const JSON_START = /^(?:\s|\/\/.*[\r\n])*(?:\{\s*(?:"[^"]*"\s*:|\})|\[\s*(?:[[{"]|\]\s*$))/
const REASONS: Partial<Record<string, string>> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
}

/** The same source in memory, so that it can be read twice, and does not change meanwhile. */
export const loadSource = async (source: TableSource): Promise<Exclude<TableSource, {path: string}>> =>
  'path' in source ? {bytes: await readBytes(source.path), name: source.path} : source

export async function readGrid(source: TableSource, options: TableOptions, usage: Usage): Promise<Grid> {
  const typed = [options.columns, options.omit, options.only, usage.names].flatMap(names => names ?? [])
  const loaded = await loadSource(source)
  if ('rows' in loaded) return readObjects(loaded.rows, typed)
  const name = (loaded.name ?? '').replace(/\.gz$/i, '')
  const packed = Buffer.from(loaded.bytes.buffer, loaded.bytes.byteOffset, loaded.bytes.length)
  checkSize(packed.length)
  const bytes = packed[0] === 0x1f && packed[1] === 0x8b ? await unpack(packed) : packed

  const start = bytes.toString('latin1', 0, 64)
  if (start.startsWith('PK\x03\x04')) return (await import('./workbook/workbook.js')).readWorkbook(bytes, options)
  const other = OTHER_FORMATS.find(([magic]) => magic.test(start))
  if (other) throw new InputError(`The file is ${other[1]}.`)
  if (options.sheet !== undefined)
    throw new InputError(`${option('sheet')} is for xlsx workbooks, and this file is not one.`)
  if (/^PAR[1E](?![ -~\t\r\n])/.test(start) && bytes.length > 4)
    return (await import('./parquet/parquet.js')).readParquet(bytes, options, typed)

  const {text, encoding} = decodeText(bytes, options.encoding)
  if ((text.slice(0, 4096).match(/\0/g)?.length ?? 0) > Math.max(2, Math.min(text.length, 4096) / 25)) {
    throw new InputError(
      `The file is not text, or is UTF-16 without a mark, which takes ${option('encoding', 'utf-16le')}.`,
    )
  }
  const byLines = /\.(?:jsonl|ndjson)$/i.test(name)
  const isJson = byLines || /\.json$/i.test(name) || JSON_START.test(text.slice(0, 4096))
  const grid =
    isJson && options.delimiter === undefined
      ? (await import('./json/json.js')).readJson(text, {byLines, records: options.records, typed})
      : await (await import('./delimited/delimited.js')).readDelimited(Buffer.from(text), options.delimiter)
  grid.description += ` in ${encoding}`
  return grid
}

async function readBytes(path: string): Promise<Buffer> {
  try {
    if (path !== '-') checkSize((await stat(path)).size)
    // A pipe has no size, so the bytes are counted as well.
    const stream: AsyncIterable<Buffer> =
      path === '-' ? process.stdin : createReadStream(path, {highWaterMark: 2 ** 20})
    const chunks = []
    let size = 0
    for await (const chunk of stream) {
      checkSize((size += chunk.length))
      chunks.push(chunk)
    }
    return Buffer.concat(chunks)
  } catch (error) {
    const {code} = error as NodeJS.ErrnoException
    if (error instanceof InputError || code === undefined) throw error
    throw new InputError(`Cannot read ${printable(path)}: ${REASONS[code] ?? code}.`, {cause: error})
  }
}

async function unpack(packed: Buffer): Promise<Buffer> {
  const {gunzip} = await import('node:zlib')
  try {
    return await promisify(gunzip)(packed, {maxOutputLength: LIMITS.fileBytes, chunkSize: 2 ** 20})
  } catch (cause) {
    const isTooLarge = (cause as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE'
    const fault = isTooLarge
      ? `unpacks to more than ${LIMITS.fileBytes / 1e6} MB, the limit`
      : 'is damaged or cut short'
    throw new InputError(`The gzip file ${fault}.`, {cause})
  }
}

function checkSize(bytes: number): void {
  if (bytes > LIMITS.fileBytes) throw new InputError(`The file is larger than ${LIMITS.fileBytes / 1e6} MB, the limit.`)
}
