/** A Parquet file, one group of rows at a time. */

import {brotliDecompressSync, crc32, gunzipSync} from 'node:zlib'
import {parquetMetadata, parquetReadObjects, parquetSchema} from 'hyparquet'
import type {ColumnMetaData, Compressors, FileMetaData, SchemaTree} from 'hyparquet'
import {compressors as usualCompressors} from 'hyparquet-compressors'
import {parquetHeader} from 'hyparquet/src/column.js'
import {InputError} from '../../../base/errors.js'
import {option} from '../../../base/text/option-names.js'
import {count, quote} from '../../../base/text/wording.js'
import {LIMITS} from '../../limits.js'
import {Grid} from '../../layout/grid.js'
import {matching} from '../../names.js'
import type {TableOptions} from '../../options.js'
import {RecordWriter, type Nested} from '../records.js'
import {arrowTypes} from './arrow.js'
import {asStored, converterOf} from './values.js'

/** Node's own are faster, and stop at the size that a page declares. */
const compressors: Compressors = {
  ...usualCompressors,
  GZIP: (packed, size) => gunzipSync(packed, {maxOutputLength: size + 1}),
  BROTLI: (packed, size) => brotliDecompressSync(packed, {maxOutputLength: size + 1}),
}

export async function readParquet(
  bytes: Buffer,
  {omit = [], only}: TableOptions,
  typed: readonly string[],
): Promise<Grid> {
  const file = new Uint8Array(bytes).buffer
  const grid = new Grid('row')
  grid.description = 'Parquet'
  try {
    const metadata = parquetMetadata(file)
    checkLimits(file, metadata)
    const [all, types] = [parquetSchema(metadata).children, await arrowTypes(metadata)]
    const columns = all.filter(
      (column, at) => !isRowNumbers(column) || (types[at]?.period ?? types[at]?.places) !== undefined,
    )
    const reading = {
      file,
      metadata: {...metadata, schema: metadata.schema.map(asStored)},
      compressors,
      parsers: {timestampFromNanoseconds: (nanos: bigint) => nanos},
      utf8: false,
    }
    const cellsOf = async (column: SchemaTree, rowStart: number, rowEnd: number): Promise<Nested[]> => {
      const {name} = column.element
      try {
        const convert = converterOf(column, types[all.indexOf(column)])
        const rows = await parquetReadObjects({...reading, columns: [name], rowStart, rowEnd})
        return Array.from({length: rowEnd - rowStart}, (_, row) => convert(rows[row]![name]))
      } catch (cause) {
        const isOutside = only?.every(one => !one.startsWith(`${name}.`)) && matching(only, name).length === 0
        if (isOutside || matching(omit, name).length > 0) return []
        const fault = `Column ${quote(name)} of the Parquet file is damaged, or of a type that is not read`
        throw new InputError(`${fault}. Export it as text, or pass ${option('omit', name)}.`, {cause})
      }
    }
    const writer = new RecordWriter(grid, typed)
    let rowStart = 0
    for (const {num_rows: rows} of metadata.row_groups) {
      const group: Nested[][] = []
      for (const column of columns) group.push(await cellsOf(column, rowStart, rowStart + Number(rows)))
      for (let row = 0; row < rows; row++) {
        writer.add(new Map(columns.map(({element}, at) => [element.name, group[at]![row] ?? ''])), ++rowStart)
      }
    }
    if (BigInt(rowStart) !== metadata.num_rows) throw new RangeError('Rows are lost')
    grid.keys ??= columns.map(({element}) => element.name)
    return grid
  } catch (cause) {
    if (cause instanceof InputError) throw cause
    throw new InputError('The Parquet file is damaged, encrypted, or of a kind that is not read. Export it again.', {
      cause,
    })
  }
}

/** pandas stores an unnamed index as a column. One of text or of dates says something, and stays. */
const isRowNumbers = ({element}: SchemaTree) =>
  element.name === '__index_level_0__' && element.type === 'INT64' && asStored(element) === element

/** Before anything is unpacked. */
function checkLimits(file: ArrayBuffer, {row_groups: groups}: FileMetaData): void {
  const check = (amounts: (bigint | number)[], limit: number, noun: string) => {
    if (amounts.reduce<number>((sum, amount) => sum + Math.abs(Number(amount)), 0) <= limit) return
    throw new InputError(`The Parquet file is over the limit of ${count(limit, noun)}.`)
  }
  const chunks = groups.flatMap(({columns}) => columns.map(column => column.meta_data!))
  check(
    groups.map(group => group.num_rows),
    LIMITS.rows,
    'row',
  )
  check([groups[0]?.columns.length ?? 0], LIMITS.columns, 'column')
  check(
    chunks.map(chunk => chunk.num_values),
    LIMITS.cells,
    'cell',
  )
  check(
    chunks.map(chunk => unpackedBytes(file, chunk)),
    LIMITS.fileBytes,
    'unpacked byte',
  )
}

/** The pages say how large they are, whatever the footer says. The library trusts them, and can loop on a damaged one. */
function unpackedBytes(file: ArrayBuffer, chunk: ColumnMetaData): number {
  const start = Number(chunk.dictionary_page_offset || chunk.data_page_offset)
  const reader = {view: new DataView(file, start, Number(chunk.total_compressed_size)), offset: 0}
  let [bytes, values] = [0, 0]
  while (values < chunk.num_values) {
    const page = parquetHeader(reader)
    const own = (page.data_page_header ?? page.data_page_header_v2)?.num_values ?? 0
    const sizes = [page.compressed_page_size, page.uncompressed_page_size, own]
    const isSound = sizes.every(size => Number.isInteger(size) && size >= 0)
    if (!isSound || (page.dictionary_page_header?.num_values ?? 0) > LIMITS.cells)
      throw new RangeError('A page is damaged')
    const packed = new Uint8Array(file, start + reader.offset, page.compressed_page_size)
    if (page.crc !== undefined && page.crc >>> 0 !== crc32(packed)) {
      throw new InputError(
        `The Parquet file is damaged: column ${quote(chunk.path_in_schema.join('.'))} fails its checksum.`,
      )
    }
    reader.offset += page.compressed_page_size
    bytes += page.uncompressed_page_size
    values += own
  }
  if (values !== Number(chunk.num_values)) throw new RangeError('The pages and the footer differ')
  return bytes
}
