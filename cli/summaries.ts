/** Tables and grants in words. */
import {printable} from '../src/text/printable.js'
import type {GrantSummary, TableSummary} from '../src/parties/summary.js'
import {count} from '../src/text/wording.js'

export function describeTable({table, version, rows, engine, modes, columns, queryable, grants}: TableSummary): string {
  const lines = [
    `${table}: version ${version}, ${count(rows, 'row')}, ${engine} engine, allows ${modes.join(', ')}`,
    `  clients receive: ${columns.join(', ')}`,
    `  clients can query: ${queryable.join(', ')}`,
    ...grants.map(grant => `  granted to ${describeGrant(grant)}`),
  ]
  return lines.map(line => `${printable(line)}\n`).join('')
}

export function describeGrant({name, fingerprint, expiresAt, quota, maxRows}: GrantSummary): string {
  const terms = [
    `${Date.parse(expiresAt) > Date.now() ? 'expires' : 'expired'} ${expiresAt.slice(0, 19)}Z`,
    quota === undefined ? 'no quota' : `quota ${quota} a day`,
    maxRows === undefined ? 'any number of rows' : `at most ${count(maxRows, 'row')} an answer`,
  ]
  return `${name} (${fingerprint}): ${terms.join(', ')}`
}
