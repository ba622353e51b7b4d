/**
 * A question as the page's controls hold it, and as a query's options. The form keeps whatever was typed, whether or not
 * the present kind of question uses it, and whatever has become of the table.
 */
import type {Operator} from '../../../../search/query/filter.js'
import type {Mode} from '../../../../search/query/modes.js'
import type {Asked, ColumnView, Kind, Offer, Setting, TableView} from '../../query/messages.js'

export interface Goal {
  readonly column: string
  readonly wish: 'near' | 'between' | 'min' | 'max' | 'prefer'
  /** The one to be near, the two ends of a range, or those that are preferred. */
  readonly values: readonly string[]
  readonly scale: string
  readonly keepsMissing: boolean
}

export interface Filter {
  readonly column: string
  readonly operator: Operator
  readonly values: readonly string[]
}

type Counts = Partial<Record<'top' | 'layers' | 'band' | 'limit' | 'pad' | 'epsilon', number>>

export interface Form extends Readonly<Counts> {
  readonly kind: Kind
  readonly goals: readonly Goal[]
  readonly filters: readonly Filter[]
  readonly by?: string
  readonly mode: Mode
  readonly hideColumns?: boolean
  /** For figures: whether they are of the nearest few, and the columns to average. */
  readonly isOverTop: boolean
  readonly mean: readonly string[]
  /** The owners of a joint table, once some are chosen. */
  readonly from?: readonly string[]
  readonly purpose: string
}

/** What each part of the question is handed. */
export interface Editing {
  readonly table: TableView
  readonly form: Form
  readonly set: (change: Partial<Form>) => void
}

export const can = (use: ColumnView['uses'][number]) => (column: ColumnView) => column.uses.includes(use)

/** The first that does not merely number the rows, if there is one. */
export const likeliest = (columns: readonly ColumnView[]) => columns.find(({seemsKey}) => !seemsKey) ?? columns[0]

export function goalFor({name, uses}: ColumnView): Goal {
  const wish = uses.includes('distance') ? 'near' : uses.includes('order') ? 'min' : 'prefer'
  return {column: name, wish, values: [], scale: '', keepsMissing: false}
}

export function blankForm({columns, offers}: TableView): Form {
  const first = likeliest(columns.filter(can('order')))
  const {kind = 'best', mode = 'fssp'} = offers[0] ?? {}
  const goals = first ? [goalFor(first)] : []
  return {kind, mode, goals, filters: [], top: 5, layers: 2, isOverTop: false, mean: [], purpose: ''}
}

/** In the chosen mode, or else the most private that this kind has. If the table has lost the kind, asking will say why. */
export const offerFor = ({offers}: TableView, {kind, mode}: Form): Offer =>
  offers.find(offer => offer.kind === kind && offer.mode === mode) ??
  offers.find(offer => offer.kind === kind) ?? {kind, mode, settings: []}

export const isRanked = ({kind, isOverTop}: Form) => kind === 'top' || (kind === 'figures' && isOverTop)
export const hasGoals = (form: Form) => form.kind !== 'figures' || form.isOverTop
export const takesMany = (operator: Filter['operator']) => operator === 'in' || operator === 'not in'

/** All owners that have given a grant, until some are chosen. */
export const ownersOf = ({owners = []}: TableView, {from}: Form) =>
  from ?? owners.flatMap(({name, hasGranted}) => (hasGranted ? [name] : []))

const filled = (values: readonly string[]) => values.map(value => value.trim()).filter(Boolean)

function valuesOf({wish, values}: Goal): string[] {
  return filled(wish === 'prefer' ? values : values.slice(0, {near: 1, between: 2, min: 0, max: 0}[wish]))
}

/** Whether every value that the question needs has been given. */
export function isComplete(form: Form): boolean {
  const {goals, filters} = form
  const hasValues = (goal: Goal) => valuesOf(goal).length >= {near: 1, between: 2, min: 0, max: 0, prefer: 1}[goal.wish]
  return (
    (!hasGoals(form) || (goals.length > 0 && goals.every(hasValues))) &&
    filters.every(({values}) => filled(values).length > 0)
  )
}

export function askedOf(table: TableView, form: Form): Asked {
  const {kind, mode, settings} = offerFor(table, form)
  const ifOffered = <Value>(setting: Setting, value: Value) => (settings.includes(setting) ? value : undefined)
  const goals = hasGoals(form) ? form.goals : []
  const wishing = (...wishes: Goal['wish'][]) => goals.filter(({wish}) => wishes.includes(wish))
  const byColumn = <Value>(some: readonly Goal[], valueOf: (goal: Goal) => Value) =>
    some.length > 0 ? Object.fromEntries(some.map(goal => [goal.column, valueOf(goal)])) : undefined
  const ordered = wishing('near', 'between', 'min', 'max')
  const from = ownersOf(table, form)
  const options: Asked['options'] = {
    near: byColumn(wishing('near', 'between'), goal => valuesOf(goal).join('..')),
    min: wishing('min').map(({column}) => column),
    max: wishing('max').map(({column}) => column),
    prefer: byColumn(wishing('prefer'), valuesOf),
    ifMissing: ifOffered(
      'ifMissing',
      byColumn(
        ordered.filter(({keepsMissing}) => keepsMissing),
        () => 'worst' as const,
      ),
    ),
    where: form.filters.map(({column, operator, values}) =>
      operator === 'in' || operator === 'not in'
        ? {column, operator, values: filled(values)}
        : {column, operator, value: filled(values)[0] ?? ''},
    ),
    by: ifOffered('by', form.by),
    layers: kind === 'layers' ? form.layers : undefined,
    top: isRanked(form) ? form.top : undefined,
    scale: byColumn(
      goals.filter(({scale}) => scale.trim()),
      ({scale}) => scale.trim(),
    ),
    ...(kind === 'figures' && {count: true, mean: [...form.mean], epsilon: form.epsilon}),
    band: ifOffered('band', form.band),
    limit: ifOffered('limit', form.limit),
    pad: ifOffered('pad', form.pad),
    hideColumns: ifOffered('hideColumns', form.hideColumns),
    ...(mode === 'partitioned' ? {partitions: 'auto' as const} : mode !== 'fssp' && {protocol: mode}),
    from: from.length === (table.owners?.length ?? 0) ? undefined : [...from],
    purpose: form.purpose.trim() || undefined,
  }
  return {table: table.name, options}
}

/** Enough to know it again among the visit's answers. */
export function inWords(table: TableView, form: Form): string {
  const wishes = {near: 'near', between: 'near', min: 'low', max: 'high', prefer: 'preferably'}
  const goals = (hasGoals(form) ? form.goals : []).map(goal =>
    `${goal.column} ${wishes[goal.wish]} ${valuesOf(goal).join(goal.wish === 'between' ? ' to ' : ', ')}`.trim(),
  )
  const filters = form.filters.map(({column, operator, values}) => `${column} ${operator} ${filled(values).join(', ')}`)
  const {by} = askedOf(table, form).options
  return [
    table.name,
    isRanked(form) && `nearest ${form.top!}`,
    form.kind === 'layers' && `${form.layers!} layers`,
    goals.join(', '),
    filters.length > 0 && `where ${filters.join(' and ')}`,
    by && `for each ${String(by)}`,
  ]
    .filter(Boolean)
    .join(' · ')
}
