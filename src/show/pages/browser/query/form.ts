/** A question as the page's controls hold it, and as a query's options. */
import type {Mode} from '../../../../search/query/modes.js'
import type {Operator} from '../../../../search/query/filter.js'
import type {Asked} from '../../query/messages.js'

export interface Goal {
  readonly column: string
  readonly wish: 'near' | 'between' | 'min' | 'max'
  readonly value: string
  /** The upper end, for `between`. */
  readonly to: string
  readonly scale: string
}

export interface Filter {
  readonly column: string
  readonly operator: Operator
  readonly values: string[]
}

export interface Form extends Pick<Asked['options'], 'top' | 'band' | 'limit' | 'pad' | 'hideColumns'> {
  readonly table: string
  readonly goals: readonly Goal[]
  readonly filters: readonly Filter[]
  readonly by?: string | undefined
  readonly mode: Mode
}

export function askedOf({table, goals, filters, mode, ...plain}: Form): Asked {
  const wishing = (...wishes: string[]) => goals.filter(({wish}) => wishes.includes(wish))
  const near = wishing('near', 'between').map(
    ({column, wish, value, to}) => [column, wish === 'near' ? value.trim() : `${value.trim()}..${to.trim()}`] as const,
  )
  const scaled = goals.filter(({scale}) => plain.top !== undefined && scale.trim() !== '')
  const options = {
    near: Object.fromEntries(near),
    min: wishing('min').map(({column}) => column),
    max: wishing('max').map(({column}) => column),
    where: filters.map(({column, operator, values: typed}) => {
      const values = typed.map(value => value.trim()).filter(Boolean)
      return operator === 'in' || operator === 'not in'
        ? {column, operator, values}
        : {column, operator, value: values[0] ?? ''}
    }),
    scale: Object.fromEntries(scaled.map(({column, scale}) => [column, scale.trim()])),
    ...plain,
    ...(mode === 'partitioned' ? {partitions: 'auto' as const} : mode !== 'fssp' && {protocol: mode}),
  }
  return {table, options}
}
