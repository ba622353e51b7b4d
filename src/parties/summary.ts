/** Tables and grants as the owner and clients are told of them. */
import {fingerprintOf} from '../trust/access/card.js'
import type {Grant} from '../trust/access/grant.js'
import type {Manifest} from '../trust/access/manifest.js'
import type {EngineName} from '../search/query/choices.js'
import type {Mode} from '../search/query/modes.js'
import {figuresInWords} from '../table/describe.js'
import type {Column, Schema} from '../table/schema.js'
import type {Spending} from '../trust/audit/tally.js'
import {fromMillionths} from '../search/kinds/figures/epsilon.js'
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
  /** For the owner, every grant. For a client, its own: of a joint table, one from each owner that has given one. */
  grants: GrantSummary[]
  /** Of a joint table. A client is told the rows and the fingerprint of those whose parts it may query. */
  owners?: OwnerSummary[] | undefined
  /** For the owner: the store lacks some of its streams, or the promise about a cheating server does not cover it yet. */
  lost?: boolean | undefined
  uncovered?: boolean | undefined
}

export interface OwnerSummary {
  name: string
  fingerprint?: string | undefined
  rows?: number | undefined
  /** For a client, whether it may query this owner's part. */
  granted?: boolean | undefined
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
  /** The rows that it may release in all, and the epsilon that it may spend on figures. */
  budget?: number | undefined
  epsilon?: number | undefined
  /** What is left of today's quota, and of those, by C1's count. */
  quotaLeft?: number | undefined
  budgetLeft?: number | undefined
  epsilonLeft?: number | undefined
  /** The columns that have a mean, each with its bounds, as `LO..HI`. */
  aggregates?: Record<string, string> | undefined
  /** For a client of a joint table, the owner that gave it. */
  owner?: string | undefined
  /** For the owner: whether the client sees the file's row numbers, and whether the store lacks its view. */
  rowNumbers?: boolean | undefined
  lost?: boolean | undefined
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
  return {...shape, ...columns, grants: grants.map(grant => summariseGrant(grant))}
}

/** @param parts those of one table that the client is granted */
export function summariseForClient(parts: readonly GrantedTable[]): TableSummary {
  const {manifest, schema, owners} = parts[0]!
  const grants = parts.map(({grant, spent, owner, schema}) => ({
    ...summariseGrant(grant, spent),
    ...(grant.view?.columns && {columns: schema.names}),
    ...(manifest.joint && {owner: owner.name}),
  }))
  const summary = {...summarise(manifest, columnsIn(schema), []), grants}
  if (!manifest.joint) return summary

  const rowsOf = (part: GrantedTable) => part.manifest.segments[0].rows
  const ownerNamed = (name: string): OwnerSummary => {
    const part = parts.find(({owner}) => owner.name === name)
    return {
      name,
      granted: part !== undefined,
      ...(part && {fingerprint: fingerprintOf(part.owner.identityKey), rows: rowsOf(part)}),
    }
  }
  return {...summary, rows: parts.reduce((rows, part) => rows + rowsOf(part), 0), owners: owners.map(ownerNamed)}
}

export function columnsIn({names, columns}: Pick<Schema, 'names' | 'columns'>): ColumnSummary {
  const figures = columns.filter(figuresInWords).map(column => [column.name, figuresOf(column)] as const)
  const queryable = columns.map(({name}) => name)
  return {columns: names, queryable, ...(figures.length > 0 && {figures: Object.fromEntries(figures)})}
}

export function summariseGrant(grant: Grant, spent?: Spending): GrantSummary {
  const {client, expiresAt, quota, maxRows, budget, figures, view} = grant
  const left = (all: number, what: keyof Spending) => Math.max(0, all - spent![what])
  return {
    ...{name: client.name, fingerprint: fingerprintOf(client.identityKey), expiresAt, quota, maxRows},
    ...(budget && {budget: budget.rows}),
    ...(figures && {epsilon: fromMillionths(figures.epsilon)}),
    ...(spent && quota !== undefined && {quotaLeft: left(quota, 'queries')}),
    ...(spent && budget && {budgetLeft: left(budget.rows, 'rows')}),
    ...(spent && figures && {epsilonLeft: fromMillionths(left(figures.epsilon, 'epsilon'))}),
    ...(view?.isFiltered && {isFiltered: true}),
  }
}

function figuresOf(column: Column): ColumnFigures {
  const {range, sd, categories} = column.figures!
  return {range, sd: sd && 'scale' in column ? sd / 10 ** column.scale : sd, categories, text: figuresInWords(column)}
}
