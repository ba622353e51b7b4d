/** From a header to a plan, if the table and its grants allow the query. Each server, and the client, does this for itself. */
import {InputError, RefusedError} from '../../base/errors.js'
import {option} from '../../base/text/option-names.js'
import {count} from '../../base/text/wording.js'
import {mostPadding} from '../engines/answer/halves.js'
import {checkOffers} from '../engines/registry.js'
import {fromMillionths} from '../kinds/figures/epsilon.js'
import type {FigureTerms} from '../kinds/figures/terms.js'
import {checkRuns, kindOf} from '../kinds/registry.js'
import {BOUNDS, type ColumnsShape, type Kind, type RunOptions} from './header.js'
import {modeOf, type Mode} from './modes.js'
import {comparedCount, isGrouped, type Layout, type Part, type Plan} from './plan.js'
import {queryShareBytes} from './shares.js'

/** A table as its grants let it be queried. */
export interface TableTerms {
  readonly layout: Layout
  readonly parts: readonly Part[]
  readonly modes: readonly Mode[]
  /** Of rows in an answer. With 0 there are only figures. */
  readonly maxRows?: number | undefined
  /** Absent if there are none. */
  readonly figures?: FigureTerms | undefined
}

export function planOn(table: TableTerms, header: ColumnsShape & Kind & RunOptions): Plan {
  const {layout, parts, modes} = table
  const [kind, mode] = [kindOf(header), modeOf(header)]
  checkRunOptions(header)
  checkOffers(layout.engine, header.protocol)
  checkRuns(kind, mode, layout.engine)
  if (!modes.includes(mode)) {
    throw new RefusedError(`The owner does not allow the ${mode} mode on this table, only ${modes.join(', ')}.`, {
      code: 'MODE_NOT_ALLOWED',
    })
  }
  const asked = {band: 1, layers: 1, pad: 1, ...header, layout, parts}
  checkShape(asked)
  const plan = kind.valueWords ? forFigures(table, asked) : forRows(table, asked, header)
  const bytes = queryShareBytes(plan)
  if (bytes <= BOUNDS.shareBytes) return plan
  throw new InputError(
    `The query is too large to send: it takes ${count(bytes, 'byte')}, and the limit is ${count(BOUNDS.shareBytes, 'byte')}. ` +
      'A listed value takes 18 bytes if it is text, and about 6 if it is a number. List fewer, or ask about fewer columns.',
  )
}

/** Throws unless the options of a mode go together. */
export function checkRunOptions({pad = 1, ...options}: RunOptions & {pad?: number | undefined}): void {
  if (options.partitions && options.protocol !== 'fssp') {
    throw new InputError(`${option('partitions')} works only with ${option('protocol', 'fssp')}.`)
  }
  const mode = modeOf(options)
  if (pad === 1 || mode === 'fssp' || mode === 'pruned') return
  throw new InputError(
    `${option('pad')} works only in plain fssp and in pruned: the ${mode} mode shows the result's size anyway.`,
  )
}

const outsideGrant = (message: string) => new RefusedError(message, {code: 'OUTSIDE_GRANT'})

function forRows({maxRows = Infinity}: TableTerms, asked: Plan, {partitions}: RunOptions): Plan {
  if (maxRows === 0) {
    throw outsideGrant(`This grant allows no rows, only figures: ask with ${option('count')} or ${option('mean')}.`)
  }
  const limit = Math.min(asked.limit ?? Infinity, maxRows)
  const plan = {...asked, limit: limit === Infinity ? undefined : limit, isRanked: asked.limit !== undefined}
  // Partitions run unlimited, and a client sees their rounds: a deep band would have them count every row that passes.
  const deep = (['band', 'layers'] as const).find(name => plan[name] > limit)
  if (partitions && deep) {
    const rule = `With ${option('partitions')}, ${option(deep)} can be at most`
    throw limit === maxRows
      ? outsideGrant(`${rule} this grant's limit on rows, ${limit}.`)
      : new InputError(`${rule} ${option('limit')}, ${limit}.`)
  }
  if (Math.min(plan.pad, limit) <= mostPadding(plan)) return plan
  throw new InputError(`${option('pad')} can be at most ${mostPadding(plan)} on a table with rows this long.`)
}

/** No limit on rows cuts the K that they are over. */
function forFigures({figures}: TableTerms, asked: Plan): Plan {
  if (!figures) throw outsideGrant(`This grant allows no figures. The owner can allow them with ${option('epsilon')}.`)
  if (asked.epsilon! > figures.epsilon) {
    throw outsideGrant(
      `${option('epsilon')} is more than the ${fromMillionths(figures.epsilon)} that this grant has in all.`,
    )
  }
  const bounds = asked.means!.flatMap(mean => figures.bounds.find(({column}) => column === mean) ?? [])
  if (bounds.length < asked.means!.length) throw outsideGrant('This grant allows no mean of that column.')
  return {...asked, limit: undefined, bounds}
}

function checkShape(plan: Plan): void {
  const {
    layout,
    targets,
    filters,
    preferences = [],
    groups = [],
    means = [],
    terms,
    preferenceTerms = [],
    hidden,
  } = plan
  const areColumns = (list: readonly number[]) =>
    new Set(list).size === list.length && list.every(column => column < layout.widths.length)
  if (![targets, filters, preferences, groups, means].every(areColumns)) {
    throw new InputError("The query's header names a column that the table lacks, or names one twice.")
  }
  const columnsFit = hidden
    ? targets.length + filters.length + preferences.length + groups.length === 0 &&
      Math.max(hidden.targets, hidden.groups, terms?.length ?? 0, preferenceTerms.length) <= layout.widths.length &&
      (hidden.targets === 0 || layout.widths.some(width => width <= hidden.width))
    : (terms ?? filters).length === filters.length && preferenceTerms.length === preferences.length
  const {takes, valueWords} = kindOf(plan)
  const compares = valueWords === undefined || plan.top !== undefined
  const fitsKind = () =>
    comparedCount(plan) > 0 === compares &&
    (takes.includes('by') || !isGrouped(plan)) &&
    (takes.includes('ifMissing') || !plan.keepsMissing)
  if (!columnsFit || !fitsKind())
    throw new InputError("The parts of the query's header do not fit each other, or the table.")
}
