/** The paper's engine: a Paillier ciphertext of each cell at C1, and the key at C2. */
import {toBytes} from '../../../mpc/crypto/bigint.js'
import type {LinkClass} from '../../../mpc/crypto/peer.js'
import {isRanked} from '../../kinds/skyline/ranking.js'
import {comparedCount, indexBits, mappedWidths, type Plan} from '../../query/plan.js'
import type {Ciphertexts, EngineDefinition, MappedTable, TaskInputs} from '../engine.js'
import {PaillierEngine} from './engine.js'
import {attributeBytesFor, cellBitsOf, tooWideFor} from './fit.js'
import {mapRows} from './mapping.js'
import {PaillierAtC1, PaillierAtC2} from './party.js'

/** With the default key, on two cores. A far link has 20 ms each way. */
function seconds(plan: Plan, link: LinkClass, answerRows: number): number {
  const {rows} = plan.layout
  const [perRow, exchanges] = [0.006 + 0.002 * mappedWidths(plan).length, 20 + 7 * indexBits(rows)]
  return 1 + (answerRows + 1) * (perRow * rows + exchanges * (link === 'far' ? 0.023 : 0.003))
}

const ciphertexts: Ciphertexts = {
  bytes: key => key.ciphertextBytes,
  encrypt: async (items, {primes, publicKey}, threads) =>
    toBytes(await threads.run({operation: 'encrypt', primes, items}), publicKey.ciphertextBytes),
  tooWideColumn: tooWideFor,
  attributes: plan => ({count: plan.targets.length, bytes: attributeBytesFor(cellBitsOf(plan))}),
}

export const paillier: EngineDefinition = {
  protocols: ['fssp', 'bssp'],
  findsOneBy: 'zeroTest',
  usesAllThreads: true,
  fixedCosts: {perTask: 80, perRound: 20},
  ciphertexts,
  seconds,
  map,
}

async function map(inputs: TaskInputs): Promise<MappedTable> {
  const {gates, server, plan, signal} = inputs
  const party =
    server.role === 'c1'
      ? new PaillierAtC1(gates, server.paillier!.key, server.paillier!.threads, signal)
      : new PaillierAtC2(gates, server.paillier!, signal)
  const mapped = await mapRows(party, inputs)
  const ranked = () => map({...inputs, plan: {...plan, isRanked: true}})
  return {
    rows: inputs.rows.count,
    live: mapped.live,
    perturb: () => PaillierEngine.perturb(party, mapped),
    ranked: isRanked(plan) || comparedCount(plan) === 1 ? undefined : ranked,
  }
}
