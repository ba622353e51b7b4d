/** A table made ready for the page, which then needs no knowledge of how cells are written or which options go together. */
import {InputError, RefusedError} from '../../../base/errors.js'
import {count} from '../../../base/text/wording.js'
import type {GrantSummary} from '../../../parties/summary.js'
import {MODES, protocolOf} from '../../../search/query/modes.js'
import type {Column, Schema} from '../../../table/schema.js'
import {hasDistances} from '../../../table/values/query-value.js'
import {unitName} from '../../../table/values/unit.js'
import type {ColumnView, Kind, Offer, Setting, TableView} from './messages.js'

/** A column without a name is called by its position. */
const KEY_NAME = /^(\d+|#|nr|row|rownames|unnamed.*)$|(^|[\W_])(id|key|index|mrn|no|number)$/i

/** @param averaged the columns whose means may be asked for */
export function columnViews(
  {names, columns}: Schema,
  averaged: readonly string[],
  reasonFor: (name: string) => string | undefined,
): ColumnView[] {
  return names.map(name => {
    const column = columns.find(column => column.name === name)
    if (!column) return {name, uses: [], reason: reasonFor(name)}
    const {range, categories, sd} = column.figures ?? {}
    const uses = {
      order: 'scale' in column,
      distance: 'scale' in column && hasDistances(column),
      equality: column.type !== 'empty' && !column.twins,
      mean: averaged.includes(name),
    }
    return {
      name,
      type: typeOf(column),
      uses: (['order', 'distance', 'equality', 'mean'] as const).filter(use => uses[use]),
      hasMissingCells: column.incomplete,
      seemsKey: KEY_NAME.test(name.replace(/(?<=[a-z])(?=[A-Z])/g, ' ')),
      unit: unitName(column),
      categories: column.type === 'category' ? column.categories : categories,
      range,
      spread: sd && 'scale' in column ? String(Number((sd / 10 ** column.scale).toPrecision(4))) : undefined,
    }
  })
}

function typeOf(column: Column): ColumnView['type'] {
  if (column.type === 'date' && column.counts === 'seconds') return 'moment'
  if (column.type === 'text' && column.code) return 'code'
  return column.type === 'category' ? 'ordered' : column.type
}

/**
 * Tries a question of each kind in each mode, and then with each setting, so that the page offers what works by the
 * query's own rules.
 * @param check throws whatever the query would
 */
export function offersOf(columns: readonly ColumnView[], check: (options: object) => unknown): Offer[] {
  const first = (use: ColumnView['uses'][number]) => columns.find(({uses}) => uses.includes(use))?.name
  const compared = first('distance') ?? first('order')
  const {name = '', categories} =
    columns.findLast(({type = '', uses}) => uses.includes('equality') && !/date|moment|time/.test(type)) ?? {}
  const prefer = {[name]: [categories?.[0] ?? '0']}
  const goal = compared === undefined ? {prefer} : {min: [compared]}
  const kinds: Record<Kind, object> = {
    best: goal,
    layers: {...goal, layers: 2},
    top: {...goal, top: 1},
    figures: {count: true, epsilon: 0.001},
  }
  const settings: Record<Setting, object> = {
    by: {by: first('equality') ?? ''},
    band: {band: 2},
    limit: {limit: 1},
    pad: {pad: 2},
    hideColumns: {hideColumns: true},
    ifMissing: {ifMissing: {[compared ?? '']: 'worst'}},
    prefer: {min: [], prefer},
    top: kinds.top,
  }
  const works = (options: object) => {
    try {
      check(options)
      return true
    } catch (error) {
      if (error instanceof InputError || error instanceof RefusedError) return false
      throw error
    }
  }
  return (Object.keys(kinds) as Kind[]).flatMap(kind =>
    MODES.flatMap(mode => {
      const plain = {...kinds[kind], protocol: protocolOf(mode), ...(mode === 'partitioned' && {partitions: 'auto'})}
      // A preference is tried in place of the goal, which a count has only over the nearest few.
      const base = (setting: Setting) => (setting === 'prefer' && kind === 'figures' ? {...plain, top: 1} : plain)
      if (!works(plain)) return []
      const usable = (Object.keys(settings) as Setting[]).filter(name => works({...base(name), ...settings[name]}))
      return [{kind, mode, settings: usable}]
    }),
  )
}

/** Of several owners' grants the strictest rules, so each limit is that of the owner who leaves the least. */
export function termsOf(rows: number, grants: readonly GrantSummary[]): TableView['terms'] {
  function least(
    amountOf: (grant: GrantSummary) => number | undefined,
    inWords: (amount: number, grant: GrantSummary) => string,
  ) {
    const [grant] = grants.filter(one => amountOf(one) !== undefined).sort((a, b) => amountOf(a)! - amountOf(b)!)
    if (!grant) return []
    const amount = amountOf(grant)!
    const whose = grants.some(other => inWords(amountOf(other) ?? 0, other) !== inWords(amount, grant))
      ? ` (${grant.owner!})`
      : ''
    return [{text: inWords(amount, grant) + whose, isSpent: amount === 0}]
  }
  const givesRows = grants.every(({maxRows}) => maxRows !== 0)
  return [
    {text: count(rows, 'row')},
    ...(grants.some(({isFiltered}) => isFiltered) ? [{text: 'your grant covers only some of them'}] : []),
    ...least(
      ({quotaLeft}) => quotaLeft,
      (left, {quota}) => `${left} of ${quota!} ${quota === 1 ? 'query' : 'queries'} left today`,
    ),
    ...(givesRows
      ? [
          ...least(
            ({budgetLeft}) => budgetLeft,
            (left, {budget = 0}) => `${left.toLocaleString('en-US')} of ${count(budget, 'row')} left in your budget`,
          ),
          ...least(
            ({maxRows}) => maxRows,
            most => `at most ${count(most, 'row')} in an answer`,
          ),
        ]
      : [{text: 'figures only'}]),
    ...least(
      ({epsilonLeft}) => epsilonLeft,
      (left, {epsilon}) => `epsilon ${left} of ${epsilon!} left`,
    ),
    ...least(
      ({expiresAt}) => Date.parse(expiresAt),
      time => `access until ${new Date(time).toLocaleDateString('en-GB', {dateStyle: 'medium'})}`,
    ),
  ]
}
