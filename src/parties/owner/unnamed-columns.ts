/**
 * A column with no name is omitted by its position, and in the next file it may stand at another. A later file is
 * therefore taken only if its cells show that no omitted column can have moved, or if the owner says again which to omit.
 */
import {InputError} from '../../errors.js'
import type {TableOptions} from '../../table/options.js'
import type {FileColumn} from '../../table/table.js'
import {count, list} from '../../text/wording.js'
import type {OwnersNote} from './note.js'

const KINDS = {letters: /\p{L}{2}|^\p{L}/u, numbers: /^[-+]?[\d.,]+$/, 'other cells': /./}

/** Every kind that the column has a cell of. */
function kindsOf({cells}: FileColumn): string {
  const tests = Object.entries(KINDS)
  const found = new Set(cells.map(cell => tests.find(([, pattern]) => pattern.test(cell.trim()))?.[0]))
  return Object.keys(KINDS)
    .filter(kind => found.has(kind))
    .join()
}

/** What the owner's note keeps for the next check. */
export function unnamedKinds(columns: readonly FileColumn[], returned: readonly string[]): OwnersNote['unnamed'] {
  const unnamed = columns.filter(({positional}) => positional)
  if (unnamed.every(({name}) => returned.includes(name))) return undefined
  return Object.fromEntries(unnamed.map(column => [column.name, kindsOf(column)]))
}

export function refuseIfMoved(columns: readonly FileColumn[], earlier: OwnersNote, given: TableOptions): void {
  const unnamed = columns.filter(({positional}) => positional)
  const released = unnamed.filter(({name}) => earlier.returned.includes(name))
  // A note of format 1 has only the flags.
  const named = earlier.unnamed ? Object.keys(earlier.unnamed) : (earlier.options.omit ?? [])
  const omitted = named.filter(name => /^\d+$/.test(name) && !earlier.returned.includes(name))
  if (omitted.length === 0 || released.length === 0 || given.only) return

  const was = earlier.unnamed ?? {}
  // The owner must account for as many columns as are not released, or a new column could pass for the one that moved.
  const restated = unnamed.filter(({name}) => given.omit?.some(typed => typed.trim() === name))
  const admitted = unnamed.filter(({name}) => !(name in was) && given.columns?.includes(name))
  const unreleased = Math.max(1, unnamed.length - released.length - admitted.length)
  if (restated.length >= unreleased) return

  const secret = omitted.flatMap(name => was[name]?.split(',') ?? Object.keys(KINDS))
  const isAsBefore = unnamed.length === Object.keys(was).length && unnamed.every(one => kindsOf(one) === was[one.name])
  if (isAsBefore && !released.some(({name}) => secret.some(kind => was[name]!.split(',').includes(kind)))) return
  throw new InputError(
    `The file gives its columns no names, and the last one had ${count(omitted.length, 'omitted column')}: ` +
      `${list(omitted)}. Nothing shows that none has moved. Say again with --omit which columns to omit, all of them.`,
  )
}
