/** Takes the rows of a selection out of a table, as shared rows for a later task or for the client. */
import {lanesSet} from '../../mpc/circuits/bits.js'
import type {Gates} from '../../mpc/circuits/gates.js'
import {toPlanes, toRecords, type Records, type RowSource} from '../../mpc/circuits/records.js'
import {selectRows} from '../../mpc/circuits/select.js'
import {shuffled} from '../../mpc/circuits/shuffle.js'
import type {Selection} from './engine.js'

/** Keep bits are opened after a shuffle. That shows how many are set, so they must not be padded. */
export async function selectedRows(gates: Gates, selection: Selection, table: RowSource): Promise<Records> {
  if ('places' in selection) return table.gather(selection.places)
  if ('selectors' in selection) return selectRows(gates, selection.selectors, table)
  const keep = toRecords([selection.keep], table.count)
  const mixed = await shuffled(gates, keep.beside(table))
  const lanes = lanesSet(await gates.open('kept', toPlanes(mixed, 1)[0]!, table.count))
  if (lanes.length !== selection.size) throw gates.fault('fell out of step')
  return mixed.gather(lanes).field(keep.width)
}
