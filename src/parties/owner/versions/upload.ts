/** A version of a table that comes whole from the owner's file. */
import {randomBytes} from 'node:crypto'
import {newId, toText} from '../../../base/document.js'
import {InputError} from '../../../base/errors.js'
import {option} from '../../../base/text/option-names.js'
import {count} from '../../../base/text/wording.js'
import {KEY_BYTES} from '../../../mpc/crypto/sealing-key.js'
import {checkOffers} from '../../../search/engines/registry.js'
import {ENGINES} from '../../../search/query/choices.js'
import {MODES, protocolOf} from '../../../search/query/modes.js'
import {withFigures} from '../../../table/describe.js'
import {checkedOptions} from '../../../table/options.js'
import {readTable, refuseHidden, type TableSource} from '../../../table/read.js'
import type {Table} from '../../../table/table.js'
import {NAME_RULE, nameShape, type Card} from '../../../trust/access/card.js'
import {entryOf, type CatalogueEntry} from '../../../trust/access/catalogue.js'
import type {Manifest} from '../../../trust/access/manifest.js'
import {withholdsAnything} from '../grants/narrowing.js'
import type {Caller, InForce} from '../in-force.js'
import {openJointTable, stillTrueIn} from '../joint.js'
import {requireConsent, type UploadTerms} from '../options.js'
import {keptColumns, readNextVersion, requireHeader, type Reading} from './carry-over.js'
import {existingJointTable, foundJointTable, readContribution} from './contribution.js'
import {NO_ROWS, type VersionDraft} from './draft.js'
import {openNote, schemaIn, type OwnersNote} from './note.js'
import {erasedAfter, KeyMacs, keysIn} from './row-keys.js'

const DEFAULT_MIN_PARTITION = 64

export interface Upload {
  readonly file: TableSource
  readonly terms: UploadTerms
  /** The owners that may contribute. */
  readonly invited: readonly Card[]
  readonly isContribution: boolean
}

export async function draftUpload(caller: Caller, inForce: InForce, upload: Upload): Promise<VersionDraft> {
  const [{owner, notice}, {file, terms: given, invited}] = [caller, upload]
  const earlier = entryOf(inForce.catalogue, given.table)
  const existing = existingJointTable(owner, inForce, upload)
  checkReplace(given, earlier)
  const terms = settledTerms(
    {...given, allow: given.allow ?? earlier?.manifest.modes ?? existing?.document.modes},
    earlier,
  )
  const note = earlier && openNote(owner.keyring, earlier)
  const was =
    note && earlier.joint ? stillTrueIn(note, openJointTable(owner, earlier.joint).columns, existing!.columns) : note

  const {joint, ...reading} = existing
    ? await readContribution(caller, inForce, {...upload, existing, was, terms: {...given, ...terms}})
    : foundJointTable(owner, inForce, await read(file, given, was), {...terms, invited})
  const {fileColumns, ...table} = reading.table
  if (earlier && withholdsAnything(owner.keyring, earlier)) requireHeader(reading.table)
  if (!given.includeHidden) refuseHidden(reading.table)
  for (const told of table.notices) notice(told)

  const wasDescribed = was && schemaIn(earlier!, was).columns.some(({figures}) => figures)
  const {key: keyColumn = was?.key, describe = wasDescribed} = given
  const key = keyColumn === undefined ? undefined : keysIn(reading.table, keyColumn)
  const draft = draftOf(describe ? withFigures(table) : table, terms, earlier)
  const lasting = {tableKey: was?.tableKey ?? draft.note.tableKey, erased: was?.erased ?? []}
  const erased = erasedAfter(lasting, {keys: key?.keys ?? [], place: table.place}, given.readmit)
  if (earlier && !given.dryRun) await checkShrinking(given, earlier.manifest, table.rows)

  const macs = new KeyMacs(lasting)
  const omits = (was?.omits ?? false) || keptColumns(reading.table).length < fileColumns.length
  return {
    ...draft,
    joint,
    keyMacs: key && (joint || !table.names.includes(key.name)) ? key.keys.map(one => macs.of(one)) : undefined,
    note: {...draft.note, ...lasting, erased, omits, key: key?.name, options: reading.options, rename: reading.rename},
  }
}

/** A version of just these rows, numbered from 1, of which nothing is withheld. */
export function draftOf(table: Table, terms: VersionDraft['terms'], earlier?: CatalogueEntry): VersionDraft {
  const tableKey = randomBytes(KEY_BYTES)
  const labelKey = randomBytes(KEY_BYTES)
  return {
    change: earlier ? 'replace' : 'upload',
    counts: {...NO_ROWS, added: table.rows},
    earlier,
    terms,
    joint: undefined,
    table,
    numbers: new Uint32Array(table.rows).map((_, row) => row + 1),
    keyMacs: undefined,
    note: {
      options: {},
      lastRow: table.rows,
      tableKey: toText(tableKey),
      labelKey: toText(labelKey),
      omits: false,
      erased: [],
    },
  }
}

export function settledTerms(given: UploadTerms, earlier?: CatalogueEntry): VersionDraft['terms'] {
  const was = earlier?.manifest
  const {table, engine = was?.engine ?? ENGINES[0], allow = ['fssp'], minPartition} = given
  if (!nameShape.safeParse(table).success) throw new InputError(`${option('table')} must be ${NAME_RULE}.`)
  for (const mode of allow) checkOffers(engine, protocolOf(mode), `The ${mode} mode in ${option('allow')}`)
  return {
    table,
    tableId: was?.tableId ?? newId(),
    engine,
    modes: MODES.filter(mode => allow.includes(mode)),
    minPartition: minPartition ?? was?.minPartition ?? DEFAULT_MIN_PARTITION,
  }
}

async function read(file: TableSource, given: UploadTerms, was: OwnersNote | undefined): Promise<Reading> {
  const options = checkedOptions(given)
  return was ? readNextVersion(file, options, was) : {table: await readTable(file, options), options}
}

function checkReplace({table, replace = false}: UploadTerms, earlier: CatalogueEntry | undefined): void {
  if (earlier && !replace) {
    throw new InputError(`Table "${table}" exists. To upload a new version of it, add ${option('replace')}.`)
  }
  if (!earlier && replace)
    throw new InputError(`There is no table "${table}" to replace. Leave ${option('replace')} out.`)
}

async function checkShrinking(given: UploadTerms, {table, segments: [{rows: before}]}: Manifest, rows: number) {
  if (2 * rows >= before) return
  await requireConsent(
    given,
    `This replaces the ${count(before, 'row')} of table "${table}" with ${count(rows, 'row')}, fewer than half as ` +
      'many, where "owner upsert" would add or change some.',
  )
}
