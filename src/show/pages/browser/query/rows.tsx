/** An answer's rows: a plot and a sortable table, in which pointing at a row lights it in both. */
import {useLayoutEffect, useMemo, useRef, useState} from 'preact/hooks'
import type {RowsView, RowView} from '../../query/messages.js'
import {counted} from './parts.js'

const PAGE_ROWS = 200
const collator = new Intl.Collator(undefined, {numeric: true})

/** By a column's position. Without one, the rows stay in the answer's order. */
interface Order {
  readonly by: number
  readonly sign: 1 | -1
}

/** Missing cells come last, either way. */
function sorted(rows: readonly RowView[], {by, sign}: Order): RowView[] {
  return rows.toSorted((a, b) => {
    const [x = null, y = null] = [a.ranks[by], b.ranks[by]]
    if ((x === null) !== (y === null)) return x === null ? 1 : -1
    return sign * ((x ?? 0) - (y ?? 0) || collator.compare(a.cells[by]!, b.cells[by]!))
  })
}

export function Rows({columns, rows: given, plot}: RowsView) {
  const [order, setOrder] = useState<Order>()
  const [pointed, setPointed] = useState<readonly number[]>([])
  const [focused, setFocused] = useState<readonly number[]>([])
  const lit = pointed.length > 0 ? pointed : focused
  const [shown, setShown] = useState(PAGE_ROWS)
  const rows = useMemo(() => (order ? sorted(given, order) : given), [given, order])
  const body = useRef<HTMLTableSectionElement>(null)
  if (rows.length === 0)
    return <p>No row passes the filters and has all the compared cells. Loosen a filter, or check its spelling.</p>

  const reveal = (indices: readonly number[]) => {
    const first = rows.find(({index}) => indices.includes(index))
    setShown(Math.max(shown, rows.findLastIndex(({index}) => indices.includes(index)) + 1))
    requestAnimationFrame(() => {
      body.current?.querySelector<HTMLElement>(`[data-row="${first?.index ?? ''}"]`)?.focus()
      setFocused(indices)
    })
  }
  const kinds = columns.map(({role}, at) => (rows.every(({ranks}) => ranks[at] === null) ? `${role} text` : role))
  return (
    <>
      <Plot svg={plot} lit={lit} onLight={setPointed} onChoose={reveal} />
      <div class="scroller">
        <table aria-label="The answer">
          <thead>
            <tr>
              <td />
              {columns.map(({name}, by) => {
                const sign = order?.by === by ? order.sign : undefined
                return (
                  <th
                    key={by}
                    scope="col"
                    class={kinds[by]}
                    aria-sort={sign && (sign > 0 ? 'ascending' : 'descending')}
                  >
                    <button type="button" onClick={() => setOrder({by, sign: sign === 1 ? -1 : 1})}>
                      {name}
                    </button>
                  </th>
                )
              })}
            </tr>
          </thead>
          <tbody ref={body} onPointerLeave={() => setPointed([])} onFocusOut={() => setFocused([])}>
            {rows.slice(0, shown).map(({index, cells, colour, key}) => (
              <tr
                key={index}
                data-row={index}
                tabIndex={0}
                class={lit.includes(index) ? 'lit' : undefined}
                onPointerMove={() => pointed.join() === String(index) || setPointed([index])}
                onFocus={() => {
                  setFocused([index])
                  setPointed([])
                }}
              >
                <th scope="row" class="key" style={{color: colour}}>
                  {key}
                </th>
                {cells.map((cell, at) => (
                  <td key={at} class={kinds[at]}>
                    <bdi>{cell}</bdi>
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      {rows.length > shown && (
        <button type="button" onClick={() => setShown(Infinity)}>
          Show the other {counted(rows.length - shown, 'row')}
        </button>
      )}
    </>
  )
}

const rowsOf = (mark: Element | null) => mark?.getAttribute('data-rows')?.split(' ').map(Number) ?? []
const rowsAt = (event: Event) => rowsOf((event.composedPath()[0] as Element).closest('[data-rows]'))

/** The plot, in a shadow tree, which keeps its styles apart from the page's. The table's rows are the way in by keyboard. */
function Plot({
  svg,
  lit,
  onLight,
  onChoose,
}: {
  svg: string
  lit: readonly number[]
  onLight: (rows: number[]) => void
  onChoose: (rows: number[]) => void
}) {
  const host = useRef<HTMLDivElement>(null)
  useLayoutEffect(() => {
    const root = host.current!.attachShadow({mode: 'open'})
    root.innerHTML = svg
    // It shrinks to fit for as long as it stays legible, and then scrolls.
    const {style, viewBox} = root.querySelector('svg')!
    Object.assign(style, {maxWidth: '100%', minWidth: `${0.75 * viewBox.baseVal.width}px`, height: 'auto'})
  }, [])
  useLayoutEffect(() => {
    for (const mark of host.current!.shadowRoot!.querySelectorAll('[data-rows]')) {
      mark.classList.toggle(
        'lit',
        rowsOf(mark).some(row => lit.includes(row)),
      )
    }
  }, [lit])
  return (
    <div
      class="plot"
      ref={host}
      onPointerLeave={() => onLight([])}
      onClick={event => onChoose(rowsAt(event))}
      onPointerMove={event => rowsAt(event).join() === lit.join() || onLight(rowsAt(event))}
    />
  )
}
