/** What the client knows of a table before it asks: its columns, and the terms of the grant. */
import type {ColumnView, TableView} from '../../query/messages.js'
import {counted} from './parts.js'

const TYPES = {
  number: 'numbers',
  date: 'dates',
  moment: 'dates and times',
  time: 'times',
  ordered: 'ordered categories',
  text: 'categories',
  empty: 'no values',
}

export function Terms({table: {rows, grant}}: {table: TableView}) {
  const {quota, quotaLeft, maxRows, expiresAt, isFiltered} = grant ?? {}
  return (
    <ul class="terms" aria-label="The table and your grant">
      <li>{counted(rows, 'row')}</li>
      {isFiltered && <li>your grant covers only some of them</li>}
      {quota !== undefined && (
        <li class={quotaLeft === 0 ? 'spent' : undefined}>
          {quotaLeft === undefined
            ? `${counted(quota, 'query', 'queries')} a day`
            : `${quotaLeft} of ${counted(quota, 'query', 'queries')} left today`}
        </li>
      )}
      {grant && quota === undefined && <li>no daily quota</li>}
      {maxRows !== undefined && <li>at most {counted(maxRows, 'row')} in an answer</li>}
      {expiresAt && <li>access until {new Date(expiresAt).toLocaleDateString(undefined, {dateStyle: 'medium'})}</li>}
    </ul>
  )
}

function valuesOf({type, unit, range, categories, reason}: ColumnView): string | undefined {
  return categories?.join(type === 'ordered' ? ' < ' : ', ') ?? range?.join(' to ') ?? unit ?? reason
}

export function Columns({table: {columns}}: {table: TableView}) {
  return (
    <details class="card columns" open>
      <summary>
        <h2>{counted(columns.length, 'column')}</h2>
      </summary>
      <table>
        <tbody>
          {columns.map(column => (
            <tr key={column.name}>
              <th scope="row">{column.name}</th>
              <td>{column.type ? TYPES[column.type] : 'returned, but cannot be asked about'}</td>
              <td>{valuesOf(column)}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </details>
  )
}
