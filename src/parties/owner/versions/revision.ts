/** A version of a table that comes from the stored one: with rows added, changed or erased, or only encrypted afresh. */
import {randomBytes} from 'node:crypto'
import {toText} from '../../../base/document.js'
import {InputError, SkylineError} from '../../../base/errors.js'
import {option} from '../../../base/text/option-names.js'
import {count, quote} from '../../../base/text/wording.js'
import {KEY_BYTES} from '../../../mpc/crypto/sealing-key.js'
import {conformTable} from '../../../table/conform.js'
import {LIMITS} from '../../../table/limits.js'
import {checkedOptions, typesAfter, type TableOptions} from '../../../table/options.js'
import {refuseHidden, type TableSource} from '../../../table/read.js'
import {retypeTable, tableOf, withFewerRows} from '../../../table/retype.js'
import type {FileTable} from '../../../table/table.js'
import {canonicalKey} from '../../../table/values/key.js'
import {withholdsAnything} from '../grants/narrowing.js'
import type {Caller, InForce} from '../in-force.js'
import {findJointTable, openJointTable, stillTrueIn, type OpenJointTable} from '../joint.js'
import type {RowTerms} from '../options.js'
import {formatAfter, keptColumns, readMoreRows, requireHeader, union} from './carry-over.js'
import {NO_ROWS, type VersionDraft} from './draft.js'
import {LAST_ROW} from './labels.js'
import {refuseIfCellsChange} from './missing-markers.js'
import {erasedAfter, KeyMacs, keysIn} from './row-keys.js'
import type {Rows, StoredTable} from './stored-table.js'

interface FileEdit {
  readonly type: 'append' | 'update' | 'upsert'
  readonly file: TableSource
  readonly terms: RowTerms
}

export type Edit =
  FileEdit | {readonly type: 'erase'; readonly keys: readonly string[]} | {readonly type: 'rotate' | 'migrate'}

/** `undefined` for a file with no rows. */
export async function draftRevision(
  caller: Caller,
  inForce: InForce,
  stored: StoredTable,
  edit: Edit,
): Promise<VersionDraft | undefined> {
  const [{owner, notice}, {joint: own, manifest}] = [caller, stored.entry]
  const joint = own && openJointTable(owner, own)
  // Nothing that another owner has done may stand in the way of an erasure, or of the rotation that completes one.
  const newest = edit.type === 'erase' || edit.type === 'rotate' ? own : findJointTable(owner, inForce, manifest.table)
  if (!joint || newest === own) return draftUnder(joint, caller, stored, edit)
  try {
    const later = openJointTable(owner, newest!)
    return await draftUnder(
      later,
      caller,
      {...stored, note: stillTrueIn(stored.note, joint.columns, later.columns)},
      edit,
    )
  } catch (error) {
    if (!(error instanceof SkylineError) || edit.type === 'migrate') throw error
    const draft = await draftUnder(joint, caller, stored, edit).catch(() => Promise.reject(error))
    notice(`This part stays under the joint table's earlier columns. ${error.message}`)
    return draft
  }
}

async function draftUnder(joint: OpenJointTable | undefined, caller: Caller, stored: StoredTable, edit: Edit) {
  const {entry, note, schema, numbers, cells, keyMacs} = stored
  const {table: name, tableId, engine, modes, minPartition} = entry.manifest
  const {options, key, lastRow, tableKey, omits, erased, rename, labelKey = toText(randomBytes(KEY_BYTES))} = note
  const same = {
    change: edit.type,
    counts: NO_ROWS,
    earlier: entry,
    terms: {table: name, tableId, engine, modes, minPartition},
    joint,
    numbers,
    keyMacs,
    note: {options, key, lastRow, tableKey, labelKey, omits, erased, rename},
  }
  if ('keys' in edit) return withoutRows(same, stored, edit.keys)

  const draft =
    'file' in edit
      ? await withRows(caller, same, stored, edit)
      : {...same, table: tableOf(schema, cells, placeIn(stored))}
  const isAsBefore = !('file' in edit) && joint?.document.revision === entry.joint?.revision
  if (!draft || !joint || isAsBefore) return draft
  const number = draft.note.options.number?.map(own => rename?.[own] ?? own)
  return {...draft, table: conformTable(draft.table, joint.columns, {number})}
}

type Unchanged = Omit<VersionDraft, 'table'>

const placeIn =
  ({numbers}: Pick<Rows, 'numbers'>) =>
  (row: number) =>
    `stored row ${numbers[row]!}`

function withoutRows(same: Unchanged, stored: StoredTable, keys: readonly string[]): VersionDraft {
  keyColumnOf(stored)
  const found = rowsWith(stored, keys)
  const unknown = keys.find((_, at) => found[at]!.length === 0)
  if (unknown !== undefined) {
    throw new InputError(`Table "${same.terms.table}" has no row with the key ${quote(unknown)}. Nothing was erased.`)
  }
  const [gone, macs] = [new Set(found.flat()), new KeyMacs(stored.note)]
  const stays = (_: unknown, row: number) => !gone.has(row)
  const [numbers, cells] = [stored.numbers.filter(stays), stored.cells.map(column => column.filter(stays))]
  const erased = keys.map(key => macs.erased(key))
  return {
    ...same,
    counts: {...NO_ROWS, erased: gone.size},
    table: withFewerRows(stored.schema, cells, placeIn({numbers})),
    numbers,
    keyMacs: stored.keyMacs?.filter(stays),
    note: {...same.note, erased: union(same.note.erased, erased)},
  }
}

async function withRows({owner, notice}: Caller, same: Unchanged, stored: StoredTable, edit: FileEdit) {
  const [{note, schema}, given] = [stored, checkedOptions(edit.terms)]
  const keyColumn = edit.type === 'append' ? note.key : keyColumnOf(stored)
  const file = await readMoreRows(edit.file, given, stored, same.joint?.columns)
  // The columns are the table's, however these few rows alone would be typed.
  for (const told of file.notices) if (!told.startsWith('Columns to query')) notice(told)
  if (file.rows === 0) return undefined
  if (withholdsAnything(owner.keyring, stored.entry)) requireHeader(file)
  if (!edit.terms.includeHidden) refuseHidden(file)
  const keys = keyColumn === undefined ? [] : keysIn(file, keyColumn).keys
  const {added, places, ...rows} = merged(stored, file, keys, edit)
  const erased = erasedAfter(note, {keys, place: file.place}, edit.terms.readmit)

  const place = (row: number) => (places.has(row) ? file.place(places.get(row)!) : placeIn(rows)(row))
  const {missing = [], keep} = formatAfter({missing: schema.missing, keep: schema.keep}, given)
  refuseIfCellsChange(tableOf(schema, stored.cells, place), schema, {missing, keep}, row => !places.has(row))
  // What settles these rows' notation goes into the schema, and need not bind the next upload.
  const options: TableOptions = {...note.options, ...typesAfter(note.options, given, () => true), missing, keep}
  const table = retypeTable({...schema, missing, keep}, rows.cells, {...options, ...formatAfter(options, given)}, place)
  for (const told of table.notices) notice(told)
  const omits = note.omits || keptColumns(file).length < file.fileColumns.length
  return {
    ...same,
    counts: {...NO_ROWS, added, updated: file.rows - added},
    table,
    numbers: rows.numbers,
    keyMacs: rows.keyMacs,
    note: {...same.note, options, erased, omits, lastRow: note.lastRow + added},
  }
}

/** The stored rows with the file's in their places, or after them. `places` leads from the former to the latter. */
function merged(stored: StoredTable, file: FileTable, keys: readonly string[], {type, terms}: FileEdit) {
  const found = rowsWith(stored, keys).map(([row]) => row)
  const wrong = type === 'upsert' ? -1 : found.findIndex(row => (row === undefined) !== (type === 'append'))
  if (wrong >= 0) {
    throw new InputError(
      `Table "${terms.table}" ${type === 'append' ? 'already has a' : 'has no'} row with the key ${quote(keys[wrong]!)}, ` +
        `which is on ${file.place(wrong)}. For a file of both old and new rows, use "owner upsert".`,
    )
  }
  const [before, {lastRow}] = [stored.numbers.length, stored.note]
  let rows = before
  const targets = Array.from({length: file.rows}, (_, row) => found[row] ?? rows++)
  if (rows > LIMITS.rows || rows * file.names.length > LIMITS.cells || lastRow + rows - before > LAST_ROW) {
    throw new InputError(`A table holds at most ${count(LIMITS.rows, 'row')} and ${count(LIMITS.cells, 'cell')}.`)
  }
  const placed = (old: readonly string[], fresh: readonly string[]) => {
    const all = old.slice()
    targets.forEach((target, row) => (all[target] = fresh[row]!))
    return all
  }
  const macs = new KeyMacs(stored.note)
  return {
    added: rows - before,
    numbers: new Uint32Array(rows).map((_, row) => stored.numbers[row] ?? lastRow + 1 + row - before),
    cells: stored.cells.map((cells, column) => placed(cells, file.cells[column]!)),
    keyMacs:
      stored.keyMacs &&
      placed(
        stored.keyMacs,
        keys.map(key => macs.of(key)),
      ),
    places: new Map(targets.map((target, row) => [target, row])),
  }
}

/** For each key, the stored rows that have it. There are two only where format 2 took two spellings for two keys. */
function rowsWith({note, schema, cells, keyMacs}: StoredTable, keys: readonly string[]): number[][] {
  const macs = new KeyMacs(note)
  const forms = keys.map(key => (keyMacs ? macs.possible(key) : [canonicalKey(key)]))
  const rows = new Map(forms.flat().map(form => [form, [] as number[]]))
  const stored = keyMacs ?? (note.key === undefined ? [] : cells[schema.names.indexOf(note.key)]!.map(canonicalKey))
  stored.forEach((form, row) => rows.get(form)?.push(row))
  return forms.map(own => own.flatMap(form => rows.get(form)!))
}

function keyColumnOf({note, entry}: StoredTable): string {
  if (note.key !== undefined) return note.key
  throw new InputError(
    `Table "${entry.manifest.table}" has no key to find rows by. Upload it again with ${option('replace')} and ${option('key')}.`,
  )
}
