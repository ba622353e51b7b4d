/** The two lists of a question: what makes a row good, and which rows count at all. */
import {LABELS} from '../../query/labels.js'
import type {ColumnView} from '../../query/messages.js'
import {Choice, namesOf, Text, Tick, Value, Values} from './controls.js'
import {can, goalFor, isRanked, likeliest, offerFor, takesMany, type Editing, type Filter, type Goal} from './form.js'
import {List} from './list.js'

const isDate = ({type}: ColumnView) => type === 'date' || type === 'moment'

/** The table may have lost it. */
export const named = ({columns}: Editing['table'], name: string): ColumnView =>
  columns.find(column => column.name === name) ?? {name, uses: []}

export function Goals({table, form, set: setForm}: Editing) {
  const {settings} = offerFor(table, form)
  function wishesFor(column: ColumnView): (readonly [Goal['wish'], string])[] {
    const [low, high] = isDate(column) ? ['earliest', 'latest'] : [LABELS.min, LABELS.max]
    const wishes = [
      ['near', LABELS.near, can('distance')(column)],
      ['between', 'near a range', can('distance')(column)],
      ['min', low, can(isRanked(form) ? 'distance' : 'order')(column)],
      ['max', high, can(isRanked(form) ? 'distance' : 'order')(column)],
      ['prefer', LABELS.prefer, can('equality')(column) && settings.includes('prefer')],
    ] as const
    return wishes.flatMap(([wish, text, works]) => (works ? [[wish, text] as const] : []))
  }
  const unused = (own?: string) =>
    table.columns.filter(
      column =>
        wishesFor(column).length > 0 && (column.name === own || !form.goals.some(goal => goal.column === column.name)),
    )
  const next = likeliest(unused().filter(can('order'))) ?? likeliest(unused())
  return (
    <List items={form.goals} onChange={goals => setForm({goals})} noun="criterion" next={next && goalFor(next)}>
      {(goal, set, label) => {
        const column = named(table, goal.column)
        const field = (at: number, name: string) => (
          <Value
            column={column}
            label={`${name} for ${column.name}`}
            value={goal.values[at] ?? ''}
            onChange={text => set({...goal, values: [goal.values[0] ?? '', goal.values[1] ?? ''].with(at, text)})}
          />
        )
        return (
          <>
            <Choice
              label={`Column of ${label}`}
              options={namesOf(unused(goal.column))}
              value={goal.column}
              onChange={name => set(goalFor(named(table, name)))}
            />
            <Choice
              label={`Preference for ${column.name}`}
              options={wishesFor(column)}
              value={goal.wish}
              onChange={wish => set({...goal, wish})}
            />
            {goal.wish === 'near' && field(0, 'Value')}
            {goal.wish === 'between' && (
              <span class="whole">
                from {field(0, 'Lower end')} to {field(1, 'Upper end')}
              </span>
            )}
            {goal.wish === 'prefer' && (
              <Values
                column={column}
                label={`Preferred values of ${column.name}`}
                value={goal.values}
                onChange={values => set({...goal, values})}
              />
            )}
            {goal.wish !== 'prefer' && column.hasMissingCells && settings.includes('ifMissing') && (
              <Tick
                label={`${LABELS.ifMissing} for ${column.name}, as worst`}
                value={goal.keepsMissing}
                onChange={keepsMissing => set({...goal, keepsMissing})}
              />
            )}
          </>
        )
      }}
    </List>
  )
}

const filterFor = (column: ColumnView): Filter => ({
  column: column.name,
  operator: operatorsFor(column)[0]![0],
  values: [],
})

function operatorsFor(column: ColumnView): (readonly [Filter['operator'], string])[] {
  const words = isDate(column) ? ['up to', 'from', 'before', 'after'] : ['at most', 'at least', 'below', 'above']
  const orderings = (['<=', '>=', '<', '>'] as const).map((operator, at) => [operator, words[at]!] as const)
  const equalities = [
    ['=', 'is'],
    ['!=', 'is not'],
    ['in', 'is one of'],
    ['not in', 'is none of'],
  ] as const
  return [
    ...(can('order')(column) ? orderings : []),
    ...(can('equality')(column) ? equalities : []),
    ...(column.type === 'code' ? [['starts', 'starts with'] as const] : []),
  ]
}

export function Filters({table, form, set: setForm}: Editing) {
  const usable = table.columns.filter(column => operatorsFor(column).length > 0)
  const next = likeliest(usable)
  return (
    <List items={form.filters} onChange={filters => setForm({filters})} noun="filter" next={next && filterFor(next)}>
      {(filter, set, label) => {
        const column = named(table, filter.column)
        const setOperator = (operator: Filter['operator']) =>
          set({...filter, operator, values: takesMany(operator) ? filter.values : filter.values.slice(0, 1)})
        const one = {
          label: `Value of ${label}`,
          value: filter.values[0] ?? '',
          onChange: (value: string) => set({...filter, values: [value]}),
        }
        return (
          <>
            <Choice
              label={`Column of ${label}`}
              options={namesOf(usable)}
              value={filter.column}
              onChange={name => set(filterFor(named(table, name)))}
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
            ) : filter.operator === 'starts' ? (
              <Text {...one} required />
            ) : (
              <Value {...one} column={column} />
            )}
          </>
        )
      }}
    </List>
  )
}
