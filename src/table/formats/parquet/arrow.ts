/** What pandas, Polars and R declare beside Parquet's own types, in Arrow's schema: zones, durations and periods. */

import type {Duration, Field, Timestamp} from 'apache-arrow'
import type {FileMetaData} from 'hyparquet'

export interface ArrowType {
  readonly zone: string | undefined
  /** For a duration: the decimal places of a second that it counts. */
  readonly places: number | undefined
  /** For a period of pandas: its frequency, such as `M` or `Q-DEC`. */
  readonly period: string | undefined
  readonly children: readonly ArrowType[]
}

export async function arrowTypes({key_value_metadata: pairs}: FileMetaData): Promise<readonly ArrowType[]> {
  const encoded = pairs?.find(({key}) => key === 'ARROW:schema')?.value
  if (encoded === undefined) return []
  const [{MessageReader}, {Type}] = [await import('apache-arrow/ipc/message'), await import('apache-arrow/enum')]
  const typeOf = ({type, metadata}: Field<Duration | Timestamp>): ArrowType => ({
    zone: ('timezone' in type && type.timezone) || undefined,
    places: type.typeId === Type.Duration ? 3 * type.unit : undefined,
    period: /"freq": ?"([^"]+)"/.exec(metadata.get('ARROW:extension:metadata') ?? '')?.[1],
    children: (type.children as Field[] | null)?.map(typeOf) ?? [],
  })
  return new MessageReader(Buffer.from(encoded, 'base64')).readSchema(true)!.fields.map(typeOf)
}
