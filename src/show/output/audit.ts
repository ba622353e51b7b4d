/** An audit log as lines for the terminal, and as CSV. */
import type {AuditChange, AuditCheck, AuditEntry, AuditReport} from '../../trust/audit/report.js'
import {printable} from '../../base/text/printable.js'
import {count} from '../../base/text/wording.js'
import {csvLine} from './csv.js'

const FIELDS = [
  ...['time', 'action', 'client', 'name', 'table', 'tableVersion', 'grant', 'mode', 'outcome', 'ended', 'rows'],
  ...['maxRows', 'quota', 'expiresAt', 'unlisted', 'serial', 'query', 'narrow'],
  ...['purpose', 'changedRows', 'budget', 'epsilon', 'peer', 'reason'],
]
const SUM_FIELDS = ['client', 'name', 'table', 'queries', 'answered', 'refused', 'rows', 'first', 'last', 'epsilon']

function inOrder({queries, changes, failedChecks}: AuditReport): (AuditEntry | AuditChange | AuditCheck)[] {
  return [...changes, ...queries, ...failedChecks].sort((a, b) => Date.parse(a.time) - Date.parse(b.time))
}

export function auditLines(report: AuditReport): string {
  return inOrder(report)
    .map(record =>
      'peer' in record ? checkLine(record) : 'action' in record ? changeLine(record) : queryLines(record),
    )
    .join('')
}

export function summaryLines({summary}: AuditReport): string {
  return summary
    .map(({client, name = '-', table = '-', queries, answered, refused, rows, epsilon}) => {
      const sums = `${queries} asked, ${answered} answered, ${refused} refused, at most ${count(rows, 'row')}`
      return lineOf([client, name, table, epsilon > 0 ? `${sums}, epsilon ${epsilon}` : sums])
    })
    .join('')
}

export const auditCsv = (report: AuditReport): string =>
  csvOf(
    FIELDS,
    inOrder(report).map(record => ({action: 'peer' in record ? actionOf(record) : 'query', ...record})),
  )

export const summaryCsv = ({summary}: AuditReport): string => csvOf(SUM_FIELDS, summary)

function queryLines(entry: AuditEntry): string {
  const {time, client, name = '-', mode = '-', outcome, ended, rows = 0, maxRows, unlisted, epsilon, purpose} = entry
  const gap = unlisted === undefined ? '' : `(refusals not listed here: ${unlisted})\n`
  const isOpen = outcome === 'admitted' && ended === undefined && maxRows !== undefined
  const end = isOpen
    ? `, no end recorded, at most ${count(maxRows, 'row')}`
    : ended && ended !== 'refused'
      ? `, ${ended}`
      : ''
  const isRows = !epsilon && (ended === 'answered' || rows > 0)
  const released = isRows ? `, at most ${count(rows, 'row')}` : epsilon ? `, figures at epsilon ${epsilon}` : ''
  const said = purpose && `for ${JSON.stringify(purpose)}`
  return gap + lineOf([time, client, name, tableOf(entry) ?? '-', mode, outcome + end + released, said])
}

const actionOf = ({isCleared}: AuditCheck) => (isCleared ? 'check cleared' : 'check failed')

const checkLine = (check: AuditCheck) => lineOf([check.time, actionOf(check), check.reason])

function changeLine(change: AuditChange): string {
  const {time, action, serial, client, name, rows, changedRows, expiresAt, quota, maxRows, budget, epsilon, narrow} =
    change
  const terms = [
    narrow && 'narrow',
    changedRows !== undefined && count(changedRows, 'row'),
    rows !== undefined && count(rows, 'row') + (changedRows === undefined ? '' : ' after it'),
    expiresAt && `until ${expiresAt}`,
    quota !== undefined && `${quota} a day`,
    maxRows !== undefined && `at most ${count(maxRows, 'row')} each`,
    budget !== undefined && `${count(budget, 'row')} in all`,
    epsilon !== undefined && `epsilon ${epsilon}`,
  ]
  return lineOf([
    time,
    'owner',
    action,
    tableOf(change) ?? `number ${serial}`,
    client,
    name,
    terms.filter(Boolean).join(', '),
  ])
}

const tableOf = ({table, tableVersion}: AuditEntry | AuditChange) =>
  table === undefined || tableVersion === undefined ? table : `${table} (version ${tableVersion})`

const lineOf = (parts: (string | undefined)[]) => `${printable(parts.filter(Boolean).join('  '))}\n`

function csvOf(fields: readonly string[], records: readonly object[]): string {
  const cellsOf = (record: Partial<Record<string, string | number>>) => fields.map(field => String(record[field] ?? ''))
  return [fields, ...records.map(cellsOf)].map(csvLine).join('')
}
