/** An answer: a plot and a sortable table, in which pointing at a row lights it in both. */
import {useLayoutEffect, useMemo, useRef, useState} from 'preact/hooks'
import type {AnswerView, RowView} from '../../query/messages.js'
import {Command, counted} from './parts.js'

const PAGE_ROWS = 200
const collator = new Intl.Collator(undefined, {numeric: true})

/** By a column's position, or by row number. Without one, the rows stay in the answer's order. */
interface Order {
  readonly by: number | 'row'
  readonly sign: 1 | -1
}

/** Missing cells come last, either way. */
function sorted(rows: readonly RowView[], {by, sign}: Order): RowView[] {
  return rows.toSorted((a, b) => {
    if (by === 'row') return sign * (a.row - b.row)
    const [x = null, y = null] = [a.keys[by], b.keys[by]]
    if ((x === null) !== (y === null)) return x === null ? 1 : -1
    return sign * ((x ?? 0) - (y ?? 0) || collator.compare(a.cells[by]!, b.cells[by]!))
  })
}

function save(name: string, type: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], {type}))
  Object.assign(document.createElement('a'), {href, download: name}).click()
  URL.revokeObjectURL(href)
}

export function Answer({answer, isStale}: {answer: AnswerView; isStale: boolean}) {
  const [order, setOrder] = useState<Order>()
  const [lit, setLit] = useState<readonly number[]>([])
  const [shown, setShown] = useState(PAGE_ROWS)
  const rows = useMemo(() => (order ? sorted(answer.rows, order) : answer.rows), [answer, order])
  const body = useRef<HTMLTableSectionElement>(null)

  const reveal = (row: number) => {
    setShown(Math.max(shown, rows.findIndex(other => other.row === row) + 1))
    requestAnimationFrame(() => body.current?.querySelector<HTMLElement>(`[data-row="${row}"]`)?.focus())
  }
  const header = (by: Order['by'], name: string, kind?: string) => {
    const sign = order?.by === by ? order.sign : undefined
    return (
      <th key={by} scope="col" class={kind} aria-sort={sign && (sign > 0 ? 'ascending' : 'descending')}>
        <button type="button" onClick={() => setOrder({by, sign: sign === 1 ? -1 : 1})}>
          {name}
        </button>
      </th>
    )
  }
  const kinds = answer.columns.map(({isCompared, isDistance}, at) =>
    [isCompared && 'compared', isDistance && 'distance', answer.rows.every(({keys}) => keys[at] === null) && 'text']
      .filter(Boolean)
      .join(' '),
  )
  return (
    <>
      <header>
        <h2>{answer.title}</h2>
        <span class="soft">in {(answer.queryMs / 1000).toFixed(1)} s</span>
        {/* The mark at the start tells a spreadsheet that the file is UTF-8. */}
        <button type="button" onClick={() => save('answer.csv', 'text/csv', `\ufeff${answer.csv}`)}>
          Download CSV
        </button>
      </header>
      {isStale && <p class="stale">The question has changed since this answer. Ask again to bring it up to date.</p>}
      {rows.length === 0 ? (
        <p>
          No row passes the filters and has all the compared cells. Loosen a filter, or check its spelling, and ask
          again.
        </p>
      ) : (
        <>
          <Plot svg={answer.plot} lit={lit} onLight={setLit} onChoose={reveal} />
          <div class="scroller">
            <table aria-label="The answer">
              <thead>
                <tr>
                  {header('row', 'row')}
                  {answer.columns.map(({name}, at) => header(at, name, kinds[at]))}
                </tr>
              </thead>
              <tbody ref={body} onPointerLeave={() => setLit([])} onFocusOut={() => setLit([])}>
                {rows.slice(0, shown).map(({row, cells}) => (
                  <tr
                    key={row}
                    data-row={row}
                    tabIndex={0}
                    class={lit.includes(row) ? 'lit' : undefined}
                    onPointerEnter={() => setLit([row])}
                    onFocus={() => setLit([row])}
                  >
                    <th scope="row">{row}</th>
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
      )}
      <Command command={answer.command} />
    </>
  )
}

const rowsOf = (mark: Element | null) => mark?.getAttribute('data-rows')?.split(' ').map(Number) ?? []

/** The plot that `--plot` draws, in a shadow tree that keeps its styles apart from the page's. */
function Plot({
  svg,
  lit,
  onLight,
  onChoose,
}: {
  svg: string
  lit: readonly number[]
  onLight: (rows: number[]) => void
  onChoose: (row: number) => void
}) {
  const host = useRef<HTMLDivElement>(null)
  useLayoutEffect(() => {
    const root = host.current!.attachShadow({mode: 'open'})
    root.innerHTML = svg
    const pointed = ({target}: Event) => rowsOf((target as Element).closest('[data-rows]'))
    root.addEventListener('pointerover', event => onLight(pointed(event)))
    // It shrinks to fit for as long as it stays legible, and then scrolls.
    const {style, viewBox} = root.querySelector('svg')!
    Object.assign(style, {maxWidth: '100%', minWidth: `${0.75 * viewBox.baseVal.width}px`, height: 'auto'})
    // The table's rows are the way in by keyboard.
    for (const mark of root.querySelectorAll('[tabindex]')) mark.removeAttribute('tabindex')
  }, [])
  useLayoutEffect(() => {
    for (const mark of host.current!.shadowRoot!.querySelectorAll('[data-rows]')) {
      mark.classList.toggle(
        'lit',
        rowsOf(mark).some(row => lit.includes(row)),
      )
    }
  }, [lit])
  return <div class="plot" ref={host} onPointerLeave={() => onLight([])} onClick={() => lit[0] && onChoose(lit[0])} />
}
