/** Tables and grants in words. */
import {printable} from '../src/base/text/printable.js'
import type {GrantSummary, TableSummary} from '../src/parties/summary.js'
import {count} from '../src/base/text/wording.js'

export function describeVersion({table, version, rows, engine, modes}: TableSummary): string {
  return `${printable(table)}: version ${version}, ${count(rows, 'row')}, ${engine} engine, allows ${modes.join(', ')}\n`
}

export function describeTable(summary: TableSummary): string {
  const {columns, queryable, key, figures = {}, owners, grants, lost, uncovered} = summary
  const lines = [
    lost && 'LOST: the broker lacks some of its streams. Store it again with --replace',
    uncovered && 'not yet migrated, so the promise about a cheating server does not cover it',
    owners && `joint, of ${owners.map(({name, fingerprint = 'no grant'}) => `${name} (${fingerprint})`).join(', ')}`,
    `clients receive: ${columns.join(', ')}`,
    `clients can query: ${queryable.join(', ')}`,
    ...Object.entries(figures).map(([name, {text}]) => `clients see of ${name}: ${text}`),
    key !== undefined && `key: ${key}${columns.includes(key) ? '' : ', stored only as a MAC'}`,
    ...grants.map(
      grant => `granted ${grant.owner === undefined ? '' : `by ${grant.owner} `}to ${describeGrant(grant)}`,
    ),
  ]
  return describeVersion(summary) + lines.flatMap(line => (line ? `  ${printable(line)}\n` : [])).join('')
}

export function describeGrant(grant: GrantSummary): string {
  const {name, fingerprint, expiresAt, quota, quotaLeft, columns, isFiltered, where, rows = 0} = grant
  const terms = [
    `${Date.parse(expiresAt) > Date.now() ? 'expires' : 'expired'} ${expiresAt.slice(0, 19)}Z`,
    quota === undefined ? 'no quota' : `quota ${quota} a day`,
    quotaLeft !== undefined && `${quotaLeft} left today`,
    ...termsForRows(grant),
    ...termsForFigures(grant),
    isFiltered && (where ? `only the ${count(rows, 'row')} where ${where.join(' and ')}` : 'only some rows'),
    columns && `only the columns ${columns.join(', ')}`,
    grant.rowNumbers && 'sees row numbers',
    grant.lost && 'LOST: the broker lacks its view, so grant it again',
  ]
  return printable(`${name} (${fingerprint}): ${terms.filter(Boolean).join(', ')}`)
}

function termsForRows({maxRows, budget, budgetLeft}: GrantSummary): string[] {
  if (maxRows === 0) return ['no rows']
  return [
    maxRows === undefined ? 'any number of rows an answer' : `at most ${count(maxRows, 'row')} an answer`,
    budget === undefined ? 'unlimited budget' : `budget ${count(budget, 'row')}${left(budgetLeft)}`,
  ]
}

function termsForFigures({epsilon, epsilonLeft, aggregates = {}}: GrantSummary): string[] {
  const means = Object.entries(aggregates).map(([name, range]) => `mean of ${name} in ${range}`)
  return epsilon === undefined ? [] : [`epsilon ${epsilon}${left(epsilonLeft)}`, ...means]
}

const left = (amount: number | undefined) => (amount === undefined ? '' : ` (${amount} left)`)
