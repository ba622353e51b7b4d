/** Finds what the user means by a name, or else what they may have meant. */

import {closest, distance} from 'fastest-levenshtein'
import {InputError} from '../base/errors.js'
import {folded} from './values/text.js'
import {list, quote} from '../base/text/wording.js'

/** An edit distance takes quadratic time, so only this many characters count. */
const COMPARED = 200

const lettersOf = (name: string) => folded(name).replace(/[\s_-]/g, '')
/** A header's first name may stand behind a comment mark. */
const unmarked = (name: string) => lettersOf(name).replace(/^(?:#+|%|\/\/)(?=.)/, '')

/** The positions of the names that match best: as typed, or else in any letter case, or else however words are joined. */
export function matching(names: readonly string[], typed: string): number[] {
  for (const form of [(name: string) => name.normalize('NFC').trim(), folded, lettersOf, unmarked]) {
    const wanted = form(typed)
    const found = names.flatMap((name, position) => (form(name) === wanted ? [position] : []))
    if (found.length > 0) return found
  }
  return []
}

/** The position of the one name that the user means. */
export function findName(names: readonly string[], typed: string, noun: 'column' | 'sheet' = 'column'): number {
  const found = matching(names, typed)
  if (found.length === 1) return found[0]!
  if (found.length > 1) {
    throw new InputError(
      `${quote(typed)} could be any of the ${noun}s ${list(found.map(position => names[position]!))}.`,
    )
  }
  const guess = nearest(names, typed)
  const hint = guess !== undefined && resembles(folded(guess), folded(typed)) ? ` Did you mean ${quote(guess)}?` : ''
  throw new InputError(`There is no ${noun} ${quote(typed)}.${hint} The ${noun}s are ${list(names)}.`)
}

/** The candidate that takes the fewest edits to reach, unless there is one that begins with what was typed. */
export function nearest(candidates: readonly string[], typed: string): string | undefined {
  const forms = candidates.map(candidate => folded(candidate.slice(0, COMPARED)))
  const wanted = folded(typed.slice(0, COMPARED))
  const longer = forms.filter(form => form.startsWith(wanted))
  return candidates[forms.indexOf(closest(wanted, longer.length > 0 ? longer : forms))]
}

function resembles(name: string, typed: string): boolean {
  return name.includes(typed) || distance(name, typed) <= Math.min(Math.max(2, typed.length / 3), typed.length - 1)
}
