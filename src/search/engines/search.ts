/** What finds the answer among a task's rows. Each kind has a machine that takes its steps. */
import {NO_CELLS, type EngineDefinition, type Selection, type TaskInputs} from './engine.js'
import {Loop} from './loop.js'
import {Pruning} from './pruned/pruning.js'
import {TopRows} from './shares/top-rows.js'

export type Search = Loop | Pruning | TopRows

export function searchFor(engine: EngineDefinition, inputs: TaskInputs): Search {
  const {gates, plan, rows} = inputs
  if (plan.top !== undefined) return new TopRows(inputs)
  return plan.protocol === 'pruned' ? new Pruning(inputs) : new Loop(gates, plan, rows, () => engine.map(inputs))
}

export const selectionOf = (search: Search): Selection =>
  search instanceof TopRows ? {...search.result, size: search.slots, picked: NO_CELLS} : search.selection
