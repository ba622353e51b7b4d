/** Categories that have an order: those that the owner lists, and false below true. Each is stored as its rank. */

import type {Decimal} from './decimal.js'
import {canonical} from './text.js'

export interface Categories {
  /** From low to high. */
  readonly categories: readonly string[]
  /** Whether they are false and true, in any letter case or as `f` and `t`. */
  readonly boolean?: boolean | undefined
}

const ranks = new WeakMap<readonly string[], Map<string, Decimal>>()

export function parseCategory({categories, boolean}: Categories, text: string): Decimal | undefined {
  let known = ranks.get(categories)
  if (!known) {
    known = new Map(categories.map((category, rank) => [category, {digits: BigInt(rank), scale: 0}]))
    ranks.set(categories, known)
  }
  if (!boolean) return known.get(text) ?? known.get(canonical(text))
  return known.get(text.toLowerCase().replace(/^f$/, 'false').replace(/^t$/, 'true'))
}
