/** Categories that have an order: those that the owner lists, and false below true. Each is stored as its rank. */

import type {Decimal} from './decimal.js'
import {canonical, folded, type Spelling} from './text.js'

export interface Categories extends Spelling {
  /** From low to high. */
  readonly categories: readonly string[]
  /** Whether they are false and true, in any letter case, or as `f` and `t`, `no` and `yes` or 0 and 1. */
  readonly boolean?: boolean | undefined
}

const ranks = new WeakMap<readonly string[], Map<string, Decimal>>()

export function parseCategory({categories, boolean, ignoreCase}: Categories, text: string): Decimal | undefined {
  let known = ranks.get(categories)
  if (!known) {
    known = new Map(categories.map((category, rank) => [category, {digits: BigInt(rank), scale: 0}]))
    ranks.set(categories, known)
  }
  const listed = () =>
    (ignoreCase ? categories.find(one => folded(one) === folded(text)) : undefined) ?? canonical(text)
  if (!boolean) return known.get(text) ?? known.get(listed())
  return known.get(
    text
      .toLowerCase()
      .replace(/^(?:f|no?|0)$/, 'false')
      .replace(/^(?:t|y|yes|1)$/, 'true'),
  )
}
