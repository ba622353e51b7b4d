/**
 * The query, as two XOR shares of a fixed-width string: each target's value, then each filter's two bounds.
 * Bits beyond a field's width are never read, so every string is a valid query, and a client can do the servers no harm.
 */
import type {SharedBit} from '../circuits/bits.js'
import {toBytes} from '../crypto/bigint.js'
import {randomBytes} from '../crypto/random.js'
import {InputError} from '../errors.js'
import type {EncodedQuery} from '../table/encoded.js'
import {QUERY_EXTRA_BITS, type Layout, type Plan} from './plan.js'

/** One server's share of the query. Numbers are lists of bits, lowest first. */
export interface SharedQuery {
  readonly point: readonly (readonly SharedBit[])[]
  readonly bounds: readonly {readonly lower: readonly SharedBit[]; readonly upper: readonly SharedBit[]}[]
}

const fieldBytes = ({widths}: Layout, column: number) => Math.ceil((widths[column]! + QUERY_EXTRA_BITS) / 8)

export function queryShareBytes({layout, targets, filters}: Plan): number {
  return [...targets, ...filters, ...filters].reduce((bytes, column) => bytes + fieldBytes(layout, column), 0)
}

export function splitQuery(layout: Layout, {targets, filters}: EncodedQuery): {c1: Uint8Array; c2: Uint8Array} {
  const whole = Buffer.concat([
    ...targets.map(({column, value}) => toBytes([value], fieldBytes(layout, column))),
    ...filters.map(({column, lower, upper}) => toBytes([lower, upper], fieldBytes(layout, column))),
  ])
  const c1 = randomBytes(whole.length)
  return {c1, c2: c1.map((byte, i) => byte ^ whole[i]!)}
}

export function readQueryShare(plan: Plan, share: Uint8Array): SharedQuery {
  if (share.length !== queryShareBytes(plan)) throw new InputError("The query's share does not match its header.")
  let end = 0
  const nextField = (column: number, extraBits: number) => {
    end += fieldBytes(plan.layout, column)
    const length = plan.layout.widths[column]! + extraBits
    return Array.from({length}, (_, bit) => ((share[end - 1 - (bit >> 3)]! >> (bit & 7)) & 1) as SharedBit)
  }
  return {
    point: plan.targets.map(column => nextField(column, QUERY_EXTRA_BITS)),
    bounds: plan.filters.map(column => ({lower: nextField(column, 0), upper: nextField(column, 0)})),
  }
}
