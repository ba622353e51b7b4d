/** The default engine: GMW circuits on the stored bit planes. */
import {AnyLane} from '../../circuits/any-lane.js'
import {admit} from '../admission.js'
import type {EngineDefinition} from '../engine.js'
import {SharesEngine} from './engine.js'
import {mapRows} from './mapping.js'

export const shares: EngineDefinition = {
  protocols: ['fssp', 'pruned', 'bssp'],
  findsOneBy: 'digits',
  usesAllThreads: false,
  fixedCosts: {perTask: 30_000, perRound: 3000},
  cells: {bytes: () => 0, encrypt: () => Promise.resolve(new Uint8Array())},
  tooWideColumn: () => undefined,
  attributes: () => ({count: 0, bytes: 0}),
  async map(inputs) {
    const {gates, plan, rows, query} = inputs
    const live = await admit(gates, plan, rows, query)
    const any = await AnyLane.prepare(gates, live.length)
    const {t} = await mapRows(inputs, live)
    return {live, engine: new SharesEngine(gates, any, rows.count, t)}
  },
}
