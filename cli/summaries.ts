/** Tables and grants in words. */
import {printable} from '../src/base/text/printable.js'
import type {GrantSummary, TableSummary} from '../src/parties/summary.js'
import {count} from '../src/base/text/wording.js'

export function describeTable(summary: TableSummary): string {
  const {table, version, rows, engine, modes, columns, queryable, key, figures = {}, grants} = summary
  const lines = [
    `${table}: version ${version}, ${count(rows, 'row')}, ${engine} engine, allows ${modes.join(', ')}`,
    `  clients receive: ${columns.join(', ')}`,
    `  clients can query: ${queryable.join(', ')}`,
    ...Object.entries(figures).map(([name, {text}]) => `  clients see of ${name}: ${text}`),
    ...(key === undefined ? [] : [`  key: ${key}${columns.includes(key) ? '' : ', stored only as a MAC'}`]),
    ...grants.map(grant => `  granted to ${describeGrant(grant)}`),
  ]
  return lines.map(line => `${printable(line)}\n`).join('')
}

export function describeGrant(grant: GrantSummary): string {
  const {name, fingerprint, expiresAt, quota, quotaLeft, maxRows, columns, isFiltered, where, rows = 0} = grant
  const terms = [
    `${Date.parse(expiresAt) > Date.now() ? 'expires' : 'expired'} ${expiresAt.slice(0, 19)}Z`,
    quota === undefined ? 'no quota' : `quota ${quota} a day`,
    quotaLeft !== undefined && `${quotaLeft} left today`,
    maxRows === undefined ? 'any number of rows' : `at most ${count(maxRows, 'row')} an answer`,
    isFiltered && (where ? `only the ${count(rows, 'row')} where ${where.join(' and ')}` : 'only some rows'),
    columns && `only the columns ${columns.join(', ')}`,
  ]
  return printable(`${name} (${fingerprint}): ${terms.filter(Boolean).join(', ')}`)
}
