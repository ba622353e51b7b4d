/** One server's side of one task: where its rows come from, and how they are sealed for a later one. */
import {InputError} from '../../base/errors.js'
import type {Gates} from '../../mpc/circuits/gates.js'
import type {Records} from '../../mpc/circuits/records.js'
import {kindOf} from '../kinds/registry.js'
import type {Plan} from '../query/plan.js'
import {readQueryShare} from '../query/shares.js'
import {taskGates, type PairOptions} from '../shards/gates.js'
import {storedRows, type SharedRows, type StoredShare} from '../stored/rows.js'
import {packRows, receiveSealedRows, sealRows, unsealAtC1, unsealAtC2, type SealedRows} from '../stored/sealed-rows.js'
import type {Selection, ServerKeys, TaskInputs} from './engine.js'
import {partitionOpenings} from './openings.js'
import {joinParts} from './parts.js'
import {engineOf} from './registry.js'
import {selectedRows} from './selected-rows.js'

export interface TaskOptions extends PairOptions {
  readonly server: ServerKeys
  readonly plan: Plan
  readonly queryShare: Uint8Array
  /** The plan's parts as they are stored, or sealed rows, of which C2 is given none: C1 hands it the seals. */
  readonly from: {readonly parts: readonly StoredShare[]} | {readonly sealedRows: readonly SealedRows[]}
  readonly to: 'client' | 'sealedRows'
}

/** This server's half of the answer, or rows for later tasks. C1 keeps those, so C2's list is empty. */
export type TaskResult = {readonly half: Uint8Array} | {readonly sealedRows: SealedRows[]}

export class Task {
  readonly returnsToClient: boolean
  readonly isMerge: boolean

  readonly #options: TaskOptions
  readonly #gates: Gates
  readonly #stopped = new AbortController()

  constructor(options: TaskOptions) {
    const {server, plan, from, to} = (this.#options = options)
    this.returnsToClient = to === 'client'
    this.isMerge = 'sealedRows' in from
    const isPartitioned = this.isMerge || !this.returnsToClient
    const openings = [...kindOf(plan).openings(plan), ...(isPartitioned ? partitionOpenings(plan) : [])]
    this.#gates = taskGates(server.role, options, openings)
  }

  get plan(): Plan {
    return this.#options.plan
  }

  get exchanges(): number {
    return this.#gates.exchanges
  }

  get shards(): number {
    return this.#gates.pool?.count ?? 1
  }

  async startShards(): Promise<void> {
    await this.#gates.pool!.run('start', () => undefined)
  }

  async load(): Promise<TaskInputs> {
    const {server, plan, queryShare} = this.#options
    const query = readQueryShare(plan, queryShare)
    return {gates: this.#gates, server, plan, rows: await this.#readRows(), query, signal: this.#stopped.signal}
  }

  /** Stops any arithmetic that is still queued. */
  dispose(): void {
    this.#stopped.abort()
    this.#gates.pool?.close()
  }

  async #readRows(): Promise<SharedRows> {
    const [gates, {server, plan, from}] = [this.#gates, this.#options]
    const cellBytes = cellBytesOf(server, plan)
    if ('parts' in from) {
      const loading = plan.parts.map((part, i) => storedRows(plan, from.parts[i]!, cellBytes, part))
      return joinParts(gates, plan, await Promise.all(loading))
    }
    return server.role === 'c1'
      ? unsealAtC1(gates, plan, from.sealedRows, cellBytes)
      : unsealAtC2(gates, plan, server.sealer)
  }
}

function cellBytesOf(server: ServerKeys, plan: Plan): number {
  const {ciphertexts} = engineOf(plan.layout.engine)
  if (!ciphertexts) return 0
  const key = server.role === 'c1' ? server.paillier!.key : server.paillier!.publicKey
  // An overflowing slot would spill out from under its mask, so each server checks this for itself.
  if (ciphertexts.tooWideColumn(plan, key.bits) !== undefined) {
    throw new InputError('A queried column is too wide for the key.')
  }
  return ciphertexts.bytes(key)
}

/** Seals the selected rows for a later task. */
export async function sealSelection(inputs: TaskInputs, selection: Selection): Promise<TaskResult> {
  const records = await selectedRows(inputs.gates, selection, packRows(inputs.rows))
  return seal(inputs, [{records, cells: selection.picked?.stored() ?? []}])
}

/** Deals the rows to partitions of nearly equal size, by a coin that neither server can steer. */
export async function deal(inputs: TaskInputs, partitions: number): Promise<TaskResult> {
  const {gates, server, plan, rows} = inputs
  const order = (await gates.coin()).permutation(rows.count)
  const [records, bytes] = [packRows(rows), cellBytesOf(server, plan)]
  const hands = Array.from({length: partitions}, (_, i) => {
    const hand = order.subarray((i * rows.count) / partitions, ((i + 1) * rows.count) / partitions)
    const cellsOf = (all: Uint8Array) =>
      Buffer.concat(Array.from(hand, row => all.subarray(row * bytes, (row + 1) * bytes)))
    return {records: records.gather(hand), cells: rows.cells.map(cellsOf)}
  })
  return seal(inputs, hands)
}

async function seal({gates, server}: TaskInputs, lists: readonly {records: Records; cells: readonly Uint8Array[]}[]) {
  const sealedRows = []
  for (const {records, cells} of lists) {
    if (server.role === 'c2') await sealRows(gates, server.sealer, records)
    else sealedRows.push(await receiveSealedRows(gates, records, Buffer.concat(cells)))
  }
  return {sealedRows}
}
