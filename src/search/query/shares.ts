/**
 * The query, as two XOR shares of a string of fixed-width fields.
 * Bits beyond a field's width are never read, so every string is a valid query, and a client can do the servers no harm.
 */
import {InputError} from '../../base/errors.js'
import type {SharedBit} from '../../mpc/circuits/bits.js'
import {toBytes} from '../../mpc/crypto/bigint.js'
import {randomBytes} from '../../mpc/crypto/random.js'
import {comparisonsOf} from './encoded.js'
import type {EncodedFilter, EncodedQuery, EncodedTarget, Interval, WeightedTarget} from './encoded.js'
import type {ColumnsShape, Kind} from './header.js'
import {indexBits, QUERY_EXTRA_BITS, slotsOf, weightedBits, weightWidths} from './plan.js'
import type {LaidOut, Layout, Slot, TestedSlot} from './plan.js'

/** One server's share of a number, lowest bit first. */
export type SharedNumber = readonly SharedBit[]

/** A slot, and the place among its candidates of the column that is meant. With one candidate that takes no bits. */
export interface SharedChoice extends Slot {
  readonly choice: SharedNumber
}

type SharedFields<Fields> = {readonly [Name in keyof Fields]: SharedNumber}

export interface SharedFilter extends SharedChoice {
  readonly negated: SharedBit
  readonly intervals: readonly SharedFields<Interval>[]
}

/** One server's share of the query. The compared columns are the targets, and then the preferences. */
export interface SharedQuery {
  readonly targets: readonly SharedChoice[]
  /** For each target of a skyline, Q, or the lower and the upper end of a range. */
  readonly points: readonly (readonly SharedNumber[])[]
  /** For each compared column of a skyline, its weight less one. So no pattern of bits is a weight of zero. */
  readonly weights: readonly SharedNumber[]
  /** For each compared column under `top`. */
  readonly weighted: readonly SharedFields<WeightedTarget>[]
  /** For each compared column, if the header says that any keeps its missing cells. */
  readonly keepsMissing: readonly SharedBit[]
  readonly preferences: readonly SharedFilter[]
  readonly filters: readonly SharedFilter[]
  readonly groups: readonly SharedChoice[]
  readonly means: readonly SharedChoice[]
}

export const termsOf = ({others = []}: Pick<EncodedFilter, 'others'>): number => 1 + others.length

/** What the servers see of this query. A field that has its default is left out. */
export function shapeOf(query: EncodedQuery): ColumnsShape & Kind {
  const {targets, preferences = [], filters, groups = [], hidden, ...kind} = query
  const terms = filters.map(termsOf)
  const positions = (parts: readonly {column: number}[]) => (hidden ? [] : parts.map(({column}) => column))
  const isScored = 'top' in kind && kind.top !== undefined
  return {
    ...kind,
    targets: positions(targets),
    filters: positions(filters),
    ...((hidden !== undefined || terms.some(count => count > 1)) && {terms}),
    ...(preferences.length > 0 && {preferences: positions(preferences), preferenceTerms: preferences.map(termsOf)}),
    ...(!hidden && groups.length > 0 && {groups: [...groups]}),
    ...(!isScored && targets.some(({upTo}) => upTo !== undefined) && {ranges: true}),
    ...(comparisonsOf(query).some(({keepsMissing}) => keepsMissing) && {keepsMissing: true}),
    ...(hidden && {hidden: {targets: targets.length, groups: groups.length, width: hidden.width}}),
  }
}

/** Visits the fields in their order. `field` gets each one's bits and its value in a query, and makes what is kept. */
function visitFields(
  plan: LaidOut,
  field: (bits: number, valueIn: (query: EncodedQuery) => bigint) => SharedNumber,
): SharedQuery {
  const slots = slotsOf(plan)
  const choose = ({among, width}: Slot, columnIn: (query: EncodedQuery) => number) => ({
    among,
    width,
    choice: field(indexBits(among.length), query => BigInt(among.indexOf(columnIn(query)))),
  })
  const test = ({terms, ...slot}: TestedSlot, filterIn: (query: EncodedQuery) => EncodedFilter): SharedFilter => {
    const chosen = choose(slot, query => filterIn(query).column)
    // A bound has a bit to spare above its width. The first one's says whether the filter is negated.
    const bounds = Array.from({length: 2 * terms}, (_, at) =>
      field(slot.width + 1, query => boundAt(filterIn(query), at, slot.width)),
    )
    const bound = (at: number) => bounds[at]!.slice(0, -1)
    const intervals = Array.from({length: terms}, (_, term) => ({lower: bound(2 * term), upper: bound(2 * term + 1)}))
    return {...chosen, negated: bounds[0]!.at(-1)!, intervals}
  }

  const targets = slots.targets.map((slot, j) => choose(slot, query => query.targets[j]!.column))
  const points = (plan.top ? [] : targets).map(({width}, j) => {
    const end = (pick: (target: EncodedTarget) => bigint) =>
      field(width + QUERY_EXTRA_BITS, query => pick(query.targets[j]!))
    return [end(({value}) => value), ...(plan.ranges ? [end(({value, upTo = value}) => upTo)] : [])]
  })
  const compared = weightWidths(plan)
  const weights = (plan.top ? [] : compared).map((bits, j) =>
    field(bits, query => (comparisonsOf(query)[j]!.weight ?? 1n) - 1n),
  )
  const weighted = (plan.top ? compared : []).map((weightBits, j) => {
    const part = (name: keyof WeightedTarget, bits = weightBits) =>
      field(bits, query => comparisonsOf(query)[j]!.weighted![name])
    const width = weightedBits(plan) - weightBits
    const [lower, upper] = [part('lower', width), part('upper', width)]
    return {lower, upper, weight: part('weight'), below: part('below'), above: part('above')}
  })
  const keepsMissing = (plan.keepsMissing ? compared : []).flatMap((_, j) =>
    field(1, query => BigInt(comparisonsOf(query)[j]!.keepsMissing ?? false)),
  )
  return {
    targets,
    points,
    weights,
    weighted,
    keepsMissing,
    preferences: slots.preferences.map((slot, i) => test(slot, query => query.preferences![i]!)),
    filters: slots.filters.map((slot, i) => test(slot, query => query.filters[i]!)),
    groups: slots.groups.map((slot, i) => choose(slot, query => query.groups![i]!)),
    means: slots.means.map(slot => ({...slot, choice: []})),
  }
}

function boundAt(filter: EncodedFilter, at: number, width: number): bigint {
  const {lower, upper} = [filter, ...(filter.others ?? [])][at >> 1]!
  // The servers take an interval as (p >= lower) xor (p > upper), which is empty only if the two bounds are neighbours.
  const bound = (lower <= upper ? [lower, upper] : [1n, 0n])[at & 1]!
  return at === 0 && filter.negated ? bound | (1n << BigInt(width)) : bound
}

const bytesFor = (bits: number) => Math.ceil(bits / 8)

export function queryShareBytes(plan: LaidOut): number {
  let bytes = 0
  visitFields(plan, bits => {
    bytes += bytesFor(bits)
    return []
  })
  return bytes
}

export function splitQuery(layout: Pick<Layout, 'widths'>, query: EncodedQuery): {c1: Uint8Array; c2: Uint8Array} {
  const fields: Uint8Array[] = []
  visitFields({layout, ...shapeOf(query)}, (bits, valueIn) => {
    if (bits > 0) fields.push(toBytes([valueIn(query)], bytesFor(bits)))
    return []
  })
  const whole = Buffer.concat(fields)
  const c1 = randomBytes(whole.length)
  return {c1, c2: c1.map((byte, i) => byte ^ whole[i]!)}
}

export function readQueryShare(plan: LaidOut, share: Uint8Array): SharedQuery {
  if (share.length !== queryShareBytes(plan)) throw new InputError("The query's share does not match its header.")
  let end = 0
  return visitFields(plan, length => {
    end += bytesFor(length)
    return Array.from({length}, (_, bit) => ((share[end - 1 - (bit >> 3)]! >> (bit & 7)) & 1) as SharedBit)
  })
}
