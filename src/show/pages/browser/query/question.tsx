/** The controls of a question. */
import {useState} from 'preact/hooks'
import type {TableView} from '../../query/messages.js'
import type {Form} from './form.js'
import {Choice, Count, hasOrder} from './controls.js'
import {Filters, goalFor, Goals} from './criteria.js'

const MODES: readonly (readonly [Form['mode'], string])[] = [
  ['fssp', 'most private (fssp)'],
  ['pruned', 'faster, shows more (pruned)'],
  ['partitioned', 'in parallel, shows more (partitioned)'],
  ['bssp', 'shows which rows (bssp)'],
]

const modesOf = ({modes}: TableView) => MODES.filter(([mode]) => modes.includes(mode))

export function blankForm(table: TableView): Form {
  const goals = table.columns.filter(hasOrder).slice(0, 1).map(goalFor)
  return {table: table.name, goals, filters: [], mode: modesOf(table)[0]?.[0] ?? 'fssp', hideColumns: false}
}

/** Whether every value that the question needs has been given. */
export function isComplete({goals, filters}: Form): boolean {
  const needed = goals.flatMap(({wish, value, to}) =>
    wish === 'between' ? [value, to] : wish === 'near' ? [value] : [],
  )
  return (
    goals.length > 0 && [...needed, ...filters.map(({values}) => values.join(''))].every(text => text.trim() !== '')
  )
}

export function Question({table, form, onChange}: {table: TableView; form: Form; onChange: (form: Form) => void}) {
  const {columns} = table
  const set = (change: Partial<Form>) => onChange({...form, ...change})
  const [top, setTop] = useState<number | undefined>(5)
  const isTop = form.top !== undefined
  const askForTop = (count: number | undefined) => {
    setTop(count)
    set({top: count ?? 1, band: undefined, pad: undefined, by: undefined, mode: 'fssp'})
  }
  const groups = columns
    .filter(({type}) => type !== undefined && type !== 'empty')
    .map(({name}) => [name, name] as const)
  return (
    <>
      <fieldset>
        <legend>What makes a row a good match?</legend>
        <Goals columns={columns} items={form.goals} isScaled={isTop} onChange={goals => set({goals})} />
      </fieldset>
      <fieldset>
        <legend>Which rows count?</legend>
        {form.filters.length === 0 && <p class="soft">All of them, unless you add a filter.</p>}
        <Filters columns={columns} items={form.filters} onChange={filters => set({filters})} />
      </fieldset>
      <fieldset>
        <legend>What should come back?</legend>
        <label class="option">
          <input type="radio" name="kind" checked={!isTop} onChange={() => set({top: undefined})} />
          <span>
            Every best match
            <small>No other row is as good on every criterion and better on one.</small>
          </span>
        </label>
        <label class="option">
          <input type="radio" name="kind" checked={isTop} onChange={() => askForTop(top ?? 5)} />
          <span>
            The nearest few
            <small>Ranked by the sum of their distances.</small>
          </span>
        </label>
        {isTop ? (
          <label class="setting">
            How many <Count label="How many" value={top} onChange={askForTop} />
          </label>
        ) : (
          <label class="setting">
            Separately for each
            <Choice
              label="Separately for each"
              options={[['', '(no groups)'], ...groups]}
              value={form.by ?? ''}
              onChange={by => set({by: by || undefined})}
            />
          </label>
        )}
        <details>
          <summary>Limits and privacy</summary>
          {!isTop && (
            <label class="setting">
              Include rows beaten by fewer than
              <Count
                label="Include rows beaten by fewer than"
                placeholder="1"
                value={form.band}
                onChange={band => set({band})}
              />
            </label>
          )}
          <label class="setting">
            Return at most{' '}
            <Count label="Return at most" placeholder="all" value={form.limit} onChange={limit => set({limit})} />
          </label>
          {!isTop && (
            <label class="setting">
              Hide the answer's size: round it up to a multiple of
              <Count
                label="Round the answer's size up to a multiple of"
                placeholder="1"
                value={form.pad}
                onChange={pad => set({pad})}
              />
            </label>
          )}
          <label class="setting">
            Hide which columns I ask about
            <input
              type="checkbox"
              checked={form.hideColumns}
              onChange={event => set({hideColumns: event.currentTarget.checked})}
            />
          </label>
          <label class="setting">
            Mode <Choice label="Mode" options={modesOf(table)} value={form.mode} onChange={mode => set({mode})} />
          </label>
        </details>
      </fieldset>
    </>
  )
}
