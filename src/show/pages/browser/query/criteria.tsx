/** The two lists of a question: what makes a row good, and which rows count at all. */
import type {ComponentChildren} from 'preact'
import {useLayoutEffect, useRef} from 'preact/hooks'
import type {ColumnView} from '../../query/messages.js'
import type {Filter, Goal} from './form.js'
import {Choice, ColumnChoice, hasOrder, Value, Values} from './controls.js'

interface ListProps<Item> {
  columns: readonly ColumnView[]
  items: readonly Item[]
  onChange: (items: Item[]) => void
}

const isDate = ({type}: ColumnView) => type === 'date' || type === 'moment'
const named = (columns: readonly ColumnView[], name: string) => columns.find(column => column.name === name)!

export const goalFor = ({name}: ColumnView): Goal => ({column: name, wish: 'near', value: '', to: '', scale: ''})
const filterFor = (column: ColumnView): Filter => ({
  column: column.name,
  operator: hasOrder(column) ? '<=' : '=',
  values: [],
})

export function Goals({columns, isScaled, ...list}: ListProps<Goal> & {isScaled: boolean}) {
  const unused = (own?: string) =>
    columns.filter(
      column => hasOrder(column) && (column.name === own || !list.items.some(goal => goal.column === column.name)),
    )
  const [next] = unused()
  return (
    <List {...list} noun="criterion" next={next && goalFor(next)}>
      {(goal, set, label) => {
        const column = named(columns, goal.column)
        const [low, high] = isDate(column) ? ['earliest', 'latest'] : ['lowest', 'highest']
        const wishes = [
          ['near', 'near'],
          ['between', 'near a range'],
          ['min', low],
          ['max', high],
        ] as const
        const field = (key: 'value' | 'to', name: string) => (
          <Value
            column={column}
            label={`${name} for ${column.name}`}
            value={goal[key]}
            onChange={text => set({...goal, [key]: text})}
          />
        )
        return (
          <>
            <ColumnChoice
              label={`Column of ${label}`}
              columns={unused(goal.column)}
              value={goal.column}
              onChange={name => set(goalFor(named(columns, name)))}
            />
            <Choice
              label={`Preference for ${column.name}`}
              options={wishes}
              value={goal.wish}
              onChange={wish => set({...goal, wish})}
            />
            {goal.wish === 'near' && field('value', 'Value')}
            {goal.wish === 'between' && (
              <span class="whole">
                from {field('value', 'Lower end')} to {field('to', 'Upper end')}
              </span>
            )}
            {isScaled && (
              <label class="whole soft">
                One unit of distance is
                <input
                  type="text"
                  class="count"
                  aria-label={`Scale of ${column.name}`}
                  autocomplete="off"
                  placeholder="1"
                  value={goal.scale}
                  onInput={event => set({...goal, scale: event.currentTarget.value})}
                />
                {column.spread && (
                  <button type="button" class="link" onClick={() => set({...goal, scale: 'sd'})}>
                    use its spread, {column.spread}
                  </button>
                )}
              </label>
            )}
          </>
        )
      }}
    </List>
  )
}

function operatorsFor(column: ColumnView): (readonly [Filter['operator'], string])[] {
  const equalities = [
    ['=', 'is'],
    ['!=', 'is not'],
    ['in', 'is one of'],
    ['not in', 'is none of'],
  ] as const
  if (!hasOrder(column)) return [...equalities]
  const words = isDate(column) ? ['up to', 'from', 'before', 'after'] : ['at most', 'at least', 'below', 'above']
  return [...(['<=', '>=', '<', '>'] as const).map((operator, at) => [operator, words[at]!] as const), ...equalities]
}

const takesMany = (operator: Filter['operator']) => operator === 'in' || operator === 'not in'

export function Filters({columns, ...list}: ListProps<Filter>) {
  const usable = columns.filter(({type}) => type !== undefined && type !== 'empty')
  return (
    <List {...list} noun="filter" next={usable[0] && filterFor(usable[0])}>
      {(filter, set, label) => {
        const column = named(columns, filter.column)
        const setOperator = (operator: Filter['operator']) =>
          set({...filter, operator, values: takesMany(operator) ? filter.values : filter.values.slice(0, 1)})
        return (
          <>
            <ColumnChoice
              label={`Column of ${label}`}
              columns={usable}
              value={filter.column}
              onChange={name => set(filterFor(named(columns, name)))}
            />
            <Choice
              label={`Test of ${label}`}
              options={operatorsFor(column)}
              value={filter.operator}
              onChange={setOperator}
            />
            {takesMany(filter.operator) ? (
              <Values
                column={column}
                label={`Values of ${label}`}
                value={filter.values}
                onChange={values => set({...filter, values})}
              />
            ) : (
              <Value
                column={column}
                label={`Value of ${label}`}
                value={filter.values[0] ?? ''}
                onChange={value => set({...filter, values: [value]})}
              />
            )}
          </>
        )
      }}
    </List>
  )
}

/** The focus goes to an item that is added, and to the button below when one is removed. */
function List<Item>({
  items,
  onChange,
  noun,
  next,
  children,
}: Omit<ListProps<Item>, 'columns'> & {
  noun: string
  next: Item | undefined
  children: (item: Item, set: (item: Item) => void, label: string) => ComponentChildren
}) {
  const root = useRef<HTMLDivElement>(null)
  const wanted = useRef<string | undefined>(undefined)
  const change = (changed: Item[], focus: string) => {
    wanted.current = focus
    onChange(changed)
  }
  useLayoutEffect(() => {
    if (wanted.current) root.current!.querySelector<HTMLElement>(wanted.current)?.focus()
    wanted.current = undefined
  })
  return (
    <div ref={root}>
      <ul>
        {items.map((item, at) => (
          <li key={at}>
            <div class="controls">
              {children(item, changed => onChange(items.with(at, changed)), `${noun} ${at + 1}`)}
            </div>
            <button
              type="button"
              class="remove"
              aria-label={`Remove ${noun} ${at + 1}`}
              onClick={() => change(items.toSpliced(at, 1), '.add')}
            >
              ×
            </button>
          </li>
        ))}
      </ul>
      {next && (
        <button type="button" class="add" onClick={() => change([...items, next], 'li:last-child select')}>
          Add a {noun}
        </button>
      )}
    </div>
  )
}
