/**
 * What a circuit costs, for choosing between circuits. Both servers must choose alike, and from public values alone, so
 * these are constants of the protocol and not measurements of the machines at hand.
 */
import type {LinkClass} from '../crypto/peer.js'

export interface Work {
  readonly exchanges?: number
  /** Lanes of left operands that each spend a fresh pair of transfers. */
  readonly transfers?: number
  /** Lanes of products. */
  readonly products?: number
  /** The same, where they come in a few long stacks, and so cost little but their bytes. */
  readonly bulk?: number
}

/** Near is one machine or one site. Far is a round trip of 40 ms at a gigabit. */
const MILLISECONDS: Record<LinkClass, Required<Work>> = {
  near: {exchanges: 0.3, transfers: 30e-6, products: 1.5e-6, bulk: 0.7e-6},
  far: {exchanges: 22, transfers: 35e-6, products: 3.2e-6, bulk: 2.8e-6},
}

/** In milliseconds, for these pieces of work one after another. */
export function timeOf(link: LinkClass, ...works: readonly Work[]): number {
  const each = MILLISECONDS[link]
  return works.reduce(
    (time, {exchanges = 0, transfers = 0, products = 0, bulk = 0}) =>
      time + exchanges * each.exchanges + transfers * each.transfers + products * each.products + bulk * each.bulk,
    0,
  )
}

export const repeated = (times: number, {exchanges = 0, transfers = 0, products = 0, bulk = 0}: Work): Work => ({
  exchanges: times * exchanges,
  transfers: times * transfers,
  products: times * products,
  bulk: times * bulk,
})

export function cheapest<Option>(options: readonly Option[], time: (option: Option) => number): Option {
  return options.reduce((best, option) => (time(option) < time(best) ? option : best))
}

/** The levels of a binary tree with this many leaves, which is also the bits that tell them apart. */
export const depthOf = (leaves: number): number => 32 - Math.clz32(Math.max(0, leaves - 1))
