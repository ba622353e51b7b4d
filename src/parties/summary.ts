/** Tables and grants as the owner and clients are told of them. */
import {fingerprintOf} from '../access/card.js'
import type {Mode} from '../query/modes.js'
import type {Grant} from '../access/grant.js'
import type {Manifest} from '../access/manifest.js'
import type {EngineName} from '../query/choices.js'

export interface TableSummary {
  table: string
  /** From 1, and one more for each replacement. */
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
  /** For the owner, every grant. For a client, its own. */
  grants: GrantSummary[]
}

export interface GrantSummary {
  name: string
  fingerprint: string
  expiresAt: string
  /** Absent where there is no bound. */
  quota?: number | undefined
  maxRows?: number | undefined
}

export function summarise(
  manifest: Manifest,
  names: Pick<TableSummary, 'columns' | 'queryable'>,
  grants: readonly Grant[],
): TableSummary {
  const {table, tableId, tableVersion: version, uploadedAt, engine, modes, minPartition, segments} = manifest
  const own = grants.filter(grant => grant.tableId === tableId).map(summariseGrant)
  return {table, version, uploadedAt, engine, rows: segments[0].rows, modes, minPartition, ...names, grants: own}
}

function summariseGrant({client, expiresAt, quota, maxRows}: Grant): GrantSummary {
  return {name: client.name, fingerprint: fingerprintOf(client.identityKey), expiresAt, quota, maxRows}
}
