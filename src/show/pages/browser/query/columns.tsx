/** What the client knows of a table's columns before it asks. */
import type {ColumnView, TableView} from '../../query/messages.js'
import {counted} from './parts.js'

const TYPES = {
  number: 'numbers',
  date: 'dates',
  moment: 'dates and times',
  time: 'times',
  ordered: 'ordered categories',
  text: 'categories',
  code: 'codes',
  empty: 'no values',
}

function valuesOf({type, unit, range, categories, reason}: ColumnView): string | undefined {
  return (
    categories?.join(type === 'ordered' ? ' < ' : ', ') ??
    range?.join(' to ') ??
    (type === 'number' ? unit : undefined) ??
    reason
  )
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
              <td>
                {column.type ? TYPES[column.type] : 'returned, but cannot be asked about'}
                {column.hasMissingCells && ', some missing'}
              </td>
              <td>{valuesOf(column)}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </details>
  )
}
