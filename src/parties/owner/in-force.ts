/** What an owner's command starts from: the newest catalogue, and what else C1 holds for this owner. */
import {entryOf, type CatalogueContents, type CatalogueEntry} from '../../trust/access/catalogue.js'
import {RefusedError, UnavailableError} from '../../base/errors.js'
import {list, quote} from '../../base/text/wording.js'
import {loadCatalogue, type Enrolment} from '../../trust/homes/enrolment.js'
import type {C1Standing} from './messages.js'

export interface InForce extends C1Standing {
  /** The ids of the sets of streams that the broker has lost, if the command has asked. */
  readonly lost?: readonly string[] | undefined
}

/** Who runs a command, and how it tells its user of things. */
export interface Caller {
  readonly owner: Enrolment
  readonly notice: (notice: string) => void
}

/** As of the last change that C1 acknowledged. */
export async function ownCopy(owner: Enrolment): Promise<InForce> {
  const catalogue = await loadCatalogue(owner)
  return {catalogue, admission: catalogue?.list.admission, behind: []}
}

export function tableIn(contents: Pick<CatalogueContents, 'tables'> | undefined, table: string): CatalogueEntry {
  const entry = entryOf(contents, table)
  if (entry) return entry
  const names = contents?.tables.map(({manifest}) => manifest.table) ?? []
  throw new RefusedError(
    `There is no table ${quote(table)}.${names.length > 0 ? ` The tables are ${list(names)}.` : ''}`,
  )
}

export const changedMeanwhile = (table?: string) =>
  new UnavailableError(
    `Another command of the owner changed ${table ? `table "${table}"` : 'the table'} meanwhile. This one changed ` +
      'nothing: run it again.',
    'owner',
    {code: 'TABLE_CHANGED'},
  )
