/** An audit log as lines for the terminal, and as CSV. */
import type {AuditChange, AuditEntry, AuditReport} from '../../trust/audit/report.js'
import {printable} from '../../base/text/printable.js'
import {count} from '../../base/text/wording.js'
import {csvLine} from './csv.js'

const FIELDS = [
  ...['time', 'action', 'client', 'name', 'table', 'tableVersion', 'grant', 'mode', 'outcome', 'ended', 'rows'],
  ...['maxRows', 'quota', 'expiresAt', 'unlisted', 'serial', 'query', 'narrow'],
]
const SUM_FIELDS = ['client', 'name', 'table', 'queries', 'answered', 'refused', 'rows', 'first', 'last']

function inOrder({queries, changes}: AuditReport): (AuditEntry | AuditChange)[] {
  return [...changes, ...queries].sort((a, b) => Date.parse(a.time) - Date.parse(b.time))
}

export function auditLines(report: AuditReport): string {
  return inOrder(report)
    .map(record => ('action' in record ? changeLine(record) : queryLines(record)))
    .join('')
}

export function summaryLines({summary}: AuditReport): string {
  return summary
    .map(({client, name = '-', table = '-', queries, answered, refused, rows}) =>
      lineOf([
        client,
        name,
        table,
        `${queries} asked, ${answered} answered, ${refused} refused, at most ${count(rows, 'row')}`,
      ]),
    )
    .join('')
}

export const auditCsv = (report: AuditReport): string =>
  csvOf(
    FIELDS,
    inOrder(report).map(record => ({action: 'query', ...record})),
  )

export const summaryCsv = ({summary}: AuditReport): string => csvOf(SUM_FIELDS, summary)

function queryLines(entry: AuditEntry): string {
  const {time, client, name = '-', mode = '-', outcome, ended, rows = 0, maxRows, unlisted} = entry
  const gap = unlisted === undefined ? '' : `(refusals not listed here: ${unlisted})\n`
  const isOpen = outcome === 'admitted' && ended === undefined && maxRows !== undefined
  const end = isOpen
    ? `, no end recorded, at most ${count(maxRows, 'row')}`
    : ended && ended !== 'refused'
      ? `, ${ended}`
      : ''
  const released = ended === 'answered' || rows > 0 ? `, at most ${count(rows, 'row')}` : ''
  return gap + lineOf([time, client, name, tableOf(entry) ?? '-', mode, outcome + end + released])
}

function changeLine(change: AuditChange): string {
  const {time, action, serial, client, name, rows, expiresAt, quota, maxRows, narrow} = change
  const terms = [
    narrow && 'narrow',
    rows !== undefined && count(rows, 'row'),
    expiresAt && `until ${expiresAt}`,
    quota !== undefined && `${quota} a day`,
    maxRows !== undefined && `at most ${count(maxRows, 'row')} each`,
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
