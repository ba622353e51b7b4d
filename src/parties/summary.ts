/** Tables and grants as the owner and clients are told of them. */
import {fingerprintOf} from '../trust/access/card.js'
import type {Grant} from '../trust/access/grant.js'
import type {Manifest} from '../trust/access/manifest.js'
import type {EngineName} from '../search/query/choices.js'
import type {Mode} from '../search/query/modes.js'
import {figuresInWords} from '../table/describe.js'
import type {Column, Schema} from '../table/schema.js'
import type {GrantedTable} from './client/granted-table.js'

export interface TableSummary {
  table: string
  /** From 1, and one more each time that the table is changed or encrypted afresh. */
  version: number
  uploadedAt: string
  engine: EngineName
  rows: number
  modes: Mode[]
  minPartition: number
  /** What a client receives of a row. */
  columns: string[]
  /** Those of the columns that a query can name. */
  queryable: string[]
  /** For the owner, the column that identifies rows. */
  key?: string | undefined
  /** By column, what `describe` has released. */
  figures?: Record<string, ColumnFigures> | undefined
  /** For the owner, every grant. For a client, its own. */
  grants: GrantSummary[]
}

export interface ColumnFigures {
  /** The least and the greatest cell. */
  range?: [string, string] | undefined
  /** The standard deviation: for dates in days or seconds, for times in seconds, and for ordered categories in ranks. */
  sd?: number | undefined
  categories?: string[] | undefined
  /** All of that in words. */
  text: string
}

export interface GrantSummary {
  name: string
  fingerprint: string
  expiresAt: string
  /** Absent where there is no bound. */
  quota?: number | undefined
  maxRows?: number | undefined
  /** For a client, what is left of today's quota. */
  quotaLeft?: number | undefined
  /** Absent if the grant reaches every column. */
  columns?: string[] | undefined
  /** True if the grant reaches only some rows. The owner alone is told by which filters, and how many rows pass. */
  isFiltered?: boolean | undefined
  where?: string[] | undefined
  rows?: number | undefined
}

export type ColumnSummary = Pick<TableSummary, 'columns' | 'queryable' | 'figures'>

export function summarise(manifest: Manifest, columns: ColumnSummary, grants: readonly Grant[]): TableSummary {
  const {table, tableVersion: version, uploadedAt, engine, modes, minPartition, segments} = manifest
  const shape = {table, version, uploadedAt, engine, rows: segments[0].rows, modes, minPartition}
  return {...shape, ...columns, grants: grants.map(summariseGrant)}
}

export function summariseForClient({manifest, schema, grant, used = 0}: GrantedTable): TableSummary {
  const own = {
    ...summariseGrant(grant),
    ...(grant.quota !== undefined && {quotaLeft: Math.max(0, grant.quota - used)}),
    ...(grant.view?.columns && {columns: schema.names}),
  }
  return {...summarise(manifest, columnsIn(schema), []), grants: [own]}
}

export function columnsIn({names, columns}: Pick<Schema, 'names' | 'columns'>): ColumnSummary {
  const figures = columns.filter(figuresInWords).map(column => [column.name, figuresOf(column)] as const)
  const queryable = columns.map(({name}) => name)
  return {columns: names, queryable, ...(figures.length > 0 && {figures: Object.fromEntries(figures)})}
}

export function summariseGrant({client, expiresAt, quota, maxRows, view}: Grant): GrantSummary {
  const fingerprint = fingerprintOf(client.identityKey)
  return {name: client.name, fingerprint, expiresAt, quota, maxRows, ...(view?.isFiltered && {isFiltered: true})}
}

function figuresOf(column: Column): ColumnFigures {
  const {range, sd, categories} = column.figures!
  return {range, sd: sd && 'scale' in column ? sd / 10 ** column.scale : sd, categories, text: figuresInWords(column)}
}
