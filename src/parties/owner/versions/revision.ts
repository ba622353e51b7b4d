/** A version of a table that comes from the stored one: with rows added, changed or erased, or only encrypted afresh. */
import {currentKeyId, type CatalogueContents} from '../../../trust/access/catalogue.js'
import {InputError} from '../../../base/errors.js'
import {LIMITS} from '../../../table/limits.js'
import type {TableOptions, TableSource} from '../../../table/read.js'
import {retypeTable, tableOf, withFewerRows} from '../../../table/retype.js'
import {canonical} from '../../../table/values/text.js'
import {count, quote} from '../../../base/text/wording.js'
import type {Enrolment} from '../../../trust/homes/enrolment.js'
import {formatAfter, readMoreRows} from './carry-over.js'
import {tableIn} from '../changes.js'
import {refuseIfCellsChange} from './markers.js'
import {TableVersionBuilder, type Draft, type VersionOptions} from './new-version.js'
import {keysIn, tagger} from './row-keys.js'
import type {Rows, StoredTable} from './stored-table.js'
import {possibleMoves} from './unnamed-columns.js'

/** Row numbers travel as positive 32-bit integers. */
const LAST_ROW = 2 ** 31 - 1

interface FileEdit {
  readonly type: 'append' | 'update'
  readonly source: TableSource
  readonly options: TableOptions
}

export type Edit =
  | FileEdit
  | {readonly type: 'erase'; readonly keys: readonly string[]}
  /** `rekey` also moves the table to the current Paillier key. */
  | {readonly type: 'refresh' | 'rekey'}

interface Edited extends Rows {
  /** Where the user finds a row that came from a file. */
  readonly places?: ReadonlyMap<number, () => string>
  readonly moves?: Draft['moves']
}

export class Revision extends TableVersionBuilder {
  /** The rows added, changed or erased. There once `read` has resolved. */
  changed = 0
  readonly #name: string
  readonly #edit: Edit

  constructor(owner: Enrolment, table: string, edit: Edit, options: VersionOptions) {
    super(owner, table, options)
    this.#name = table
    this.#edit = edit
  }

  protected needs(contents: CatalogueContents | undefined) {
    const stored = tableIn(contents, this.#name)
    const keyId = this.#edit.type === 'rekey' ? currentKeyId(this.owner.deployment, contents) : stored.manifest.keyId
    return {stored, keyId}
  }

  protected async draft(fetched: StoredTable | undefined): Promise<Draft> {
    const [stored, edit] = [fetched!, this.#edit]
    const {table: name, tableId, engine, modes, minPartition} = stored.entry.manifest
    const {key, unnamed, lastRow = stored.numbers.length} = stored.note
    const rows: Edited =
      'source' in edit
        ? await this.#merge(stored, edit, lastRow)
        : 'keys' in edit
          ? this.#erase(stored, edit.keys)
          : stored
    const {numbers, cells, tags, places, moves} = rows
    const place = (row: number) => places?.get(row)?.() ?? `stored row ${numbers[row]!}`

    let {options} = stored.note
    let {schema} = stored
    if ('source' in edit) {
      const {missing, keep} = formatAfter({missing: schema.missing, keep: schema.keep}, edit.options)
      const {censored = options.censored, dateOrder = options.dateOrder, decimal = options.decimal} = edit.options
      const {timeFields = options.timeFields} = edit.options
      schema = {...schema, missing: missing!, keep}
      refuseIfCellsChange(tableOf(stored.schema, stored.cells, place), stored.schema, schema, row => !places!.has(row))
      options = {...options, missing, keep, censored, dateOrder, decimal, timeFields}
    }
    const table =
      'source' in edit
        ? retypeTable(schema, cells, options, place)
        : ('keys' in edit ? withFewerRows : tableOf)(schema, cells, place)
    // What settled these rows' notation is now in the schema, and need not bind the next upload.
    const kept = {...stored.note.options, missing: options.missing, keep: options.keep}
    const note = {options: kept, key, unnamed, lastRow: lastRow + (edit.type === 'append' ? this.changed : 0)}
    const terms = {table: name, tableId, engine, modes, minPartition}
    return {terms, table, numbers, tags, note, moves, hasOnlyStoredCells: !('source' in edit)}
  }

  async #merge(stored: StoredTable, edit: FileEdit, lastRow: number): Promise<Edited> {
    const isAppend = edit.type === 'append'
    const keyColumn = isAppend ? stored.note.key : this.#keyColumn(stored)
    const added = await readMoreRows(edit.source, edit.options, stored)
    if (added.rows === 0) throw new InputError('The file has no rows.')
    const keys = keyColumn === undefined ? [] : keysIn(added, keyColumn).keys
    const {found, tags} = this.#find(stored, keys)
    const wrong = found.findIndex(row => (row === undefined) !== isAppend)
    if (wrong >= 0) {
      const [has, other] = isAppend ? ['already has a', 'update'] : ['has no', 'append']
      throw new InputError(
        `Table "${this.#name}" ${has} row with the key ${quote(keys[wrong]!)}, which is on ${added.place(wrong)}. ` +
          `For such a row, use "owner ${other}".`,
      )
    }

    const before = stored.numbers.length
    const rows = before + (isAppend ? added.rows : 0)
    if (rows > LIMITS.rows || rows * added.names.length > LIMITS.cells || lastRow + added.rows > LAST_ROW) {
      throw new InputError(`A table holds at most ${count(LIMITS.rows, 'row')} and ${count(LIMITS.cells, 'cell')}.`)
    }
    const targets = Array.from({length: added.rows}, (_, row) => found[row] ?? before + row)
    const placed = (old: readonly string[], fresh: readonly string[]) => {
      const all = old.slice()
      targets.forEach((target, row) => (all[target] = fresh[row]!))
      return all
    }
    this.changed = added.rows
    return {
      numbers: new Uint32Array(rows).map((_, row) => stored.numbers[row] ?? lastRow + 1 + row - before),
      cells: stored.cells.map((cells, column) => placed(cells, added.cells[column]!)),
      tags: stored.tags && placed(stored.tags, tags),
      places: new Map(targets.map((target, row) => [target, () => added.place(row)])),
      moves: possibleMoves({names: stored.schema.names, cells: stored.cells}, added),
    }
  }

  #erase(stored: StoredTable, typed: readonly string[]): Edited {
    this.#keyColumn(stored)
    const keys = [...new Set(typed.map(canonical))]
    const {found} = this.#find(stored, keys)
    const unknown = keys.find((_, at) => found[at] === undefined)
    if (unknown !== undefined) {
      throw new InputError(`Table "${this.#name}" has no row with the key ${quote(unknown)}. Nothing was erased.`)
    }
    const erased = new Set(found)
    const stays = (_: unknown, row: number) => !erased.has(row)
    this.changed = keys.length
    return {
      numbers: stored.numbers.filter(stays),
      cells: stored.cells.map(cells => cells.filter(stays)),
      tags: stored.tags?.filter(stays),
    }
  }

  /** The stored row that has each key, and the form in which each key is stored. */
  #find({entry, note, schema, cells, tags: storedTags}: StoredTable, keys: readonly string[]) {
    const tags = storedTags ? keys.map(tagger(this.owner.keyring, entry.manifest.tableId)) : keys
    const rows = new Map<string, number | undefined>(tags.map(tag => [tag, undefined]))
    const stored = storedTags ?? (note.key === undefined ? [] : cells[schema.names.indexOf(note.key)]!.map(canonical))
    stored.forEach((tag, row) => rows.has(tag) && rows.set(tag, row))
    return {tags, found: tags.map(tag => rows.get(tag))}
  }

  #keyColumn({note}: StoredTable): string {
    if (note.key !== undefined) return note.key
    throw new InputError(
      `Table "${this.#name}" has no key to find rows by. Give it one with upload --replace --key COL.`,
    )
  }
}
