/** A version of a table that comes whole from the owner's file. */
import {NAME_RULE, nameShape} from '../../../trust/access/card.js'
import {currentKeyId, type CatalogueContents} from '../../../trust/access/catalogue.js'
import {newId} from '../../../base/document.js'
import {checkOffers} from '../../../search/engines/registry.js'
import {InputError} from '../../../base/errors.js'
import {ENGINES, type EngineName} from '../../../search/query/choices.js'
import {MODES, protocolOf, type Mode} from '../../../search/query/modes.js'
import {withFigures} from '../../../table/describe.js'
import type {TableOptions} from '../../../table/options.js'
import type {FileTable, Table} from '../../../table/table.js'
import {count} from '../../../base/text/wording.js'
import type {Enrolment} from '../../../trust/homes/enrolment.js'
import {TableVersionBuilder, type Draft, type VersionOptions} from './new-version.js'
import {openNote, schemaIn, type OwnersNote} from './note.js'
import {keysIn, tagger} from './row-keys.js'
import {unnamedKinds} from './unnamed-columns.js'

const DEFAULT_MIN_PARTITION = 64

/** What is not given is as in the version that is replaced. */
export interface UploadTerms extends VersionOptions {
  /** The name under which clients ask for it. */
  table: string
  /** Default: `shares`. */
  engine?: EngineName | undefined
  /** The modes that clients may use. Default: `fssp` alone. */
  allow?: readonly Mode[] | undefined
  /** The fewest rows in a partition. Default: 64. */
  minPartition?: number | undefined
  /** Makes a new version of a table that exists. */
  replace?: boolean | undefined
  /** The column that identifies rows, for `update` and `erase`. It may be an omitted one. */
  key?: string | undefined
  /** Lets clients see each queryable column's range, spread and, where they are few, its categories. */
  describe?: boolean | undefined
  /** Asked before a table is replaced by one with fewer than half its rows. Without it, that is only a warning. */
  confirm?: ((question: string) => boolean | Promise<boolean>) | undefined
}

export interface Reading {
  readonly table: Table & Partial<Pick<FileTable, 'fileColumns'>>
  readonly options: TableOptions
}

type Reader = (earlier: OwnersNote | undefined) => Promise<Reading>

export class VersionFromTable extends TableVersionBuilder {
  readonly #terms: UploadTerms
  readonly #reader: Reader

  constructor(owner: Enrolment, terms: UploadTerms, reader: Reader) {
    const {table, engine = ENGINES[0], allow = MODES, minPartition = 1} = terms
    if (!nameShape.safeParse(table).success) throw new InputError(`--table must be ${NAME_RULE}.`)
    if (!ENGINES.includes(engine)) throw new InputError(`--engine must be one of ${ENGINES.join(', ')}.`)
    if (allow.length === 0 || allow.some(mode => !MODES.includes(mode))) {
      throw new InputError(`--allow must name one or more of ${MODES.join(', ')}.`)
    }
    if (!Number.isSafeInteger(minPartition) || minPartition < 1) {
      throw new InputError('--min-partition must be a whole number, at least 1.')
    }
    super(owner, table, terms)
    this.#terms = terms
    this.#reader = reader
  }

  protected needs(contents: CatalogueContents | undefined) {
    const {table, replace = false} = this.#terms
    if (this.earlier && !replace)
      throw new InputError(`Table "${table}" exists. To upload a new version of it, add --replace.`)
    if (!this.earlier && replace) throw new InputError(`There is no table "${table}" to replace. Leave --replace out.`)
    return {keyId: this.earlier?.manifest.keyId ?? currentKeyId(this.owner.deployment, contents)}
  }

  protected async draft(): Promise<Draft> {
    const {keyring} = this.owner
    const terms = this.#settledTerms()
    const was = this.earlier && openNote(keyring, this.earlier)
    const reading = await this.#reader(was)
    const {fileColumns = [], ...table} = reading.table
    const wasDescribed = was && schemaIn(this.earlier!, was).columns.some(({figures}) => figures)
    const {key: keyColumn = was?.key, describe = wasDescribed} = this.#terms
    const key = keyColumn === undefined ? undefined : keysIn({...table, fileColumns}, keyColumn)
    await this.#checkShrinking(table.rows)
    return {
      terms,
      table: describe ? withFigures(table) : table,
      tags: key && !table.names.includes(key.name) ? key.keys.map(tagger(keyring, terms.tableId)) : undefined,
      note: {
        options: reading.options,
        lastRow: table.rows,
        key: key?.name,
        unnamed: unnamedKinds(fileColumns, table.names),
      },
      doubtful: fileColumns.filter(({positional}) => positional).map(({name}) => name),
    }
  }

  async #checkShrinking(rows: number): Promise<void> {
    const {table, confirm, onNotice} = this.#terms
    const before = this.earlier?.manifest.segments[0].rows ?? 0
    if (2 * rows >= before) return
    onNotice?.(
      `Warning: this replaces the ${count(before, 'row')} of table "${table}" with ${count(rows, 'row')}, fewer than ` +
        'half as many. To add or change some rows, use "owner append" or "owner update".',
    )
    if (confirm && !(await confirm('Replace the table?'))) throw new InputError(`Table "${table}" was not replaced.`)
  }

  #settledTerms(): Draft['terms'] {
    const was = this.earlier?.manifest
    const {table, engine = was?.engine ?? ENGINES[0], allow = was?.modes ?? ['fssp'], minPartition} = this.#terms
    for (const mode of allow) checkOffers(engine, protocolOf(mode), `The ${mode} mode in --allow`)
    return {
      table,
      tableId: was?.tableId ?? newId(),
      engine,
      modes: MODES.filter(mode => allow.includes(mode)),
      minPartition: minPartition ?? was?.minPartition ?? DEFAULT_MIN_PARTITION,
    }
  }
}
