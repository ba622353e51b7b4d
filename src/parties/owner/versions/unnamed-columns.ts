/**
 * A column with no name is omitted by its position, and in the next file it may stand at another. A later file is
 * therefore taken only if its cells show that no omitted column can have moved, or if the owner says again which to omit
 * and the cells do not gainsay it. The same goes for a column that a narrow grant leaves out.
 */
import {InputError} from '../../../base/errors.js'
import type {TableOptions} from '../../../table/options.js'
import {cellsOf, type FileColumn, type FileTable, type Table} from '../../../table/table.js'
import type {MissingMarkers} from '../../../table/values/notation.js'
import {count, list} from '../../../base/text/wording.js'
import type {OwnersNote} from './note.js'

const KINDS = {letters: /\p{L}{2}|^\p{L}/u, numbers: /^[-+]?[\d.,]+$/, 'other cells': /./}

/** Every kind that the column has a cell of. */
function kindsOf({cells}: Pick<FileColumn, 'cells'>): string {
  const tests = Object.entries(KINDS)
  const found = new Set(cells.map(cell => tests.find(([, pattern]) => pattern.test(cell.trim()))?.[0]))
  return Object.keys(KINDS)
    .filter(kind => found.has(kind))
    .join()
}

/** A marker of a missing cell may stand in any column. */
function kindsOfValues(cells: readonly string[], missing: MissingMarkers): string[] {
  return listed(kindsOf({cells: cells.filter(cell => !missing.hasAmongValues(cell.trim()))}))
}

const listed = (kinds: string) => kinds.split(',').filter(Boolean)
const overlap = (a: readonly string[], b: readonly string[]) => a.some(kind => b.includes(kind))
const names = (typed: readonly string[] | undefined, name: string) => typed?.some(one => one.trim() === name) ?? false

const NAME_THEM = 'give the file a first line with the position that each column has in the table, and pass --header'

/** What the owner's note keeps for the next check. */
export function unnamedKinds(columns: readonly FileColumn[], returned: readonly string[]): OwnersNote['unnamed'] {
  const unnamed = columns.filter(({positional}) => positional)
  if (unnamed.every(({name}) => returned.includes(name))) return undefined
  return Object.fromEntries(unnamed.map(column => [column.name, kindsOf(column)]))
}

export function refuseIfMoved(file: FileTable, earlier: OwnersNote, given: TableOptions): void {
  const unnamed = file.fileColumns.filter(({positional}) => positional)
  const released = unnamed.filter(({name}) => earlier.returned.includes(name))
  // A note of format 1 has only the flags.
  const named = earlier.unnamed ? Object.keys(earlier.unnamed) : (earlier.options.omit ?? [])
  const omitted = named.filter(name => /^\d+$/.test(name) && !earlier.returned.includes(name))
  if (omitted.length === 0 || released.length === 0) return

  const was = earlier.unnamed ?? {}
  // The owner must account for as many columns as are not released, or a new column could pass for the one that moved.
  const restated = unnamed.filter(({name}) => names(given.omit, name))
  const admitted = unnamed.filter(({name}) => !(name in was) && given.columns?.includes(name))
  const unreleased = Math.max(1, unnamed.length - released.length - admitted.length)
  if (given.only || restated.length >= unreleased) {
    refuseIfMoveShows(file, omitted, earlier, given)
    return
  }

  const secret = omitted.flatMap(name => was[name]?.split(',') ?? Object.keys(KINDS))
  const isAsBefore = unnamed.length === Object.keys(was).length && unnamed.every(one => kindsOf(one) === was[one.name])
  if (isAsBefore && !released.some(({name}) => secret.some(kind => was[name]!.split(',').includes(kind)))) return
  throw new InputError(
    `The file gives its columns no names, and the last one had ${count(omitted.length, 'omitted column')}: ` +
      `${list(omitted)}. Nothing shows that none has moved. Say again with --omit which columns to omit, all of them.`,
  )
}

/** A script repeats its flags whatever the file holds, so they count for nothing against the cells. */
function refuseIfMoveShows(file: FileTable, omitted: string[], earlier: OwnersNote, given: TableOptions): void {
  const {unnamed: was, options, returned} = earlier
  if (!was) return
  const now = file.fileColumns
    .filter(({positional}) => positional)
    .map(({name, cells}) => ({name, kinds: kindsOfValues(cells, file.missing), before: listed(was[name] ?? '')}))
  const isWithheld = (name: string) => names(given.omit, name) || (given.only !== undefined && !names(given.only, name))
  const withheld = now.filter(({name}) => isWithheld(name)).flatMap(({kinds}) => kinds)
  const secrets = omitted.map(name => listed(was[name]!))
  const lost = secrets.filter(kinds => withheld.length > 0 && !overlap(kinds, withheld)).flat()
  const suspects = now
    .filter(({name}) => returned.includes(name) && !isWithheld(name))
    .filter(({kinds, before}) =>
      kinds.some(kind => lost.includes(kind) || (secrets.flat().includes(kind) && !before.includes(kind))),
    )
    .map(({name}) => name)

  const {columns = []} = given
  const isRepeated = columns.length > suspects.length && options.columns?.every(name => names(columns, name))
  const moved = suspects.filter(name => isRepeated || !names(columns, name))
  if (moved.length === 0) return
  throw new InputError(
    `The file gives its columns no names, and its cells suggest that an omitted column has moved to ${list(moved)}. ` +
      `If so, omit that. If not, name just that in --columns of upload --replace, or ${NAME_THEM}.`,
  )
}

/**
 * For each unnamed column of a file of more rows, the table's other columns whose cells it may hold.
 * Throws if the cells show that columns have changed places.
 */
export function possibleMoves(stored: Pick<Table, 'names' | 'cells'>, added: FileTable): Map<string, string[]> {
  const unnamed = stored.names.filter(name => added.fileColumns.some(one => one.positional && one.name === name))
  const columns = unnamed.map(name => ({
    name,
    before: kindsOfValues(cellsOf(stored, {name}), added.missing),
    kinds: kindsOfValues(cellsOf(added, {name}), added.missing),
  }))
  const strange = columns.filter(({before, kinds}) => !overlap(before, kinds))
  const moved = strange.filter(({kinds}) => strange.some(({before}) => overlap(before, kinds)))
  if (moved.length > 1) {
    throw new InputError(
      `The file gives its columns no names, and its cells suggest that ${list(moved.map(({name}) => name))} have ` +
        `changed places. Put them in the table's order, or ${NAME_THEM}.`,
    )
  }
  return new Map(
    columns.map(({name, before, kinds}) => {
      const isNew = kinds.some(kind => !before.includes(kind))
      const others = columns.filter(other => other.name !== name && (isNew || overlap(other.before, kinds)))
      return [name, others.map(other => other.name)]
    }),
  )
}

/** Throws if a granted column may hold the cells of one that is not granted, or a filtered one those of any other. */
export function refuseIfMoveWidens(
  moves: ReadonlyMap<string, readonly string[]>,
  granted: readonly string[] = [],
  filtered: readonly string[],
): void {
  const doubtful = [
    ...granted.filter(name => moves.get(name)?.some(other => !granted.includes(other))),
    ...filtered.filter(name => moves.get(name)?.length),
  ]
  if (doubtful.length === 0) return
  throw new InputError(
    `The file gives no name to ${list([...new Set(doubtful)])}, and nothing shows that no other column has moved ` +
      `there. If none has, ${NAME_THEM}.`,
  )
}
