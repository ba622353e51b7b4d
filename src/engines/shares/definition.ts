/** The default engine: GMW circuits on the stored bit planes. */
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
    const {t, live} = await mapRows(inputs)
    return {live, engine: await SharesEngine.on(inputs.gates, inputs.rows.count, t)}
  },
}
