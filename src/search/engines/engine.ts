/** What an engine is: a way to store cells, and to do the loop's arithmetic on them. */
import type {SharedBit, Shares} from '../../mpc/circuits/bits.js'
import type {Gates} from '../../mpc/circuits/gates.js'
import type {Decryptor} from '../../mpc/crypto/paillier/decryptor.js'
import type {PublicKey} from '../../mpc/crypto/paillier/public-key.js'
import type {PaillierThreads} from '../../mpc/crypto/paillier/threads.js'
import type {LinkClass} from '../../mpc/crypto/peer.js'
import type {Protocol} from '../query/modes.js'
import type {Plan} from '../query/plan.js'
import type {SharedQuery} from '../query/shares.js'
import type {SkylineMethod} from './shares/methods.js'
import type {Problem} from './shares/problem.js'
import type {SharedRows} from '../stored/rows.js'
import type {Sealer} from '../stored/sealed-rows.js'
import type {CellFormat} from '../stored/segment.js'

/** An entry of the registry. */
export interface EngineDefinition {
  readonly protocols: readonly Protocol[]
  /** Which FindOneSkyline machine runs on its `Engine`. */
  readonly findsOneBy: 'digits' | 'zeroTest'
  /** Whether one task keeps all of a server's threads busy. If not, partitions gain from further copies of a server. */
  readonly usesAllThreads: boolean
  /** For `--partitions auto`, in units of the work on one row in one round. bench/partitions/calibration.ts measures them. */
  readonly fixedCosts: {readonly perTask: number; readonly perRound: number}
  /** Only an engine that has these needs a Paillier key. */
  readonly ciphertexts?: Ciphertexts

  /** The likely time of a query whose answer has so many rows. */
  seconds(plan: Plan, link: LinkClass, answerRows: number): number

  /** Applies the filters, and maps the rows to the query point. */
  map(inputs: TaskInputs): Promise<MappedTable>
}

/** A ciphertext of each cell, which C1 stores beside the bit planes that every engine has. */
export interface Ciphertexts extends CellFormat {
  /** The widest queried column, if a key of this length is too short for the query. */
  tooWideColumn(plan: Plan, keyBits: number): number | undefined

  /** How many numbers of how many bytes `PickedCells.mask` gives for each round. */
  attributes(plan: Plan): {count: number; bytes: number}
}

export interface MappedTable {
  readonly rows: number
  readonly live: Shares
  readonly shortcuts?: Shortcuts

  /** Sums each row, and makes all sums distinct without changing their order. */
  perturb(): Promise<Engine>

  /** The same table, but its sums are those by which a cut answer is ranked. Absent if they are already. */
  readonly ranked?: (() => Promise<MappedTable>) | undefined
}

/** `paillier` is for an engine with `ciphertexts`. */
export type ServerKeys =
  | {readonly role: 'c1'; readonly paillier?: {readonly key: PublicKey; readonly threads: PaillierThreads} | undefined}
  | {readonly role: 'c2'; readonly paillier?: Decryptor | undefined; readonly sealer: Sealer}

/** What one server brings to a task. */
export interface TaskInputs {
  readonly gates: Gates
  readonly server: ServerKeys
  readonly plan: Plan
  readonly rows: SharedRows
  readonly query: SharedQuery
  /** Aborts once the task has ended. */
  readonly signal: AbortSignal
}

/**
 * One server's half of the arithmetic of Algorithm 5, on rows that are already mapped to the query point.
 * An engine opens nothing, and knows nothing of modes, limits or bands: those are the `Loop`'s.
 */
export interface Engine {
  /**
   * Finds the least sum among the live rows. An engine that knows early whether there is any may run `endsLoop` beside its
   * own messages, and stop once that says yes.
   */
  findMinimum(live: Shares, endsLoop: (anyLive: SharedBit) => Promise<boolean>): Promise<Minimum>

  /** Lets go of what it holds for later rounds. */
  release?(): void

  /** Where flags are open, the share of the rows that may still be live when the others are dropped. */
  readonly dropsAt: number

  /** Drops all rows but these. */
  keep(lanes: readonly number[]): void

  /** With these, the rows of the answer leave in the order of the rounds too. Without, they leave by a bit for each row. */
  readonly picked?: PickedCells
}

/** The engine's FindOneSkyline machine takes the steps from this to a `PickedRow`. */
export interface Minimum {
  readonly anyLive: SharedBit
}

export interface PickedRow {
  testDominance(): Promise<RoundOutcome>
}

export interface RoundOutcome {
  /** The row that was picked. If no row was live, no lane is set. */
  readonly selector: Shares
  /** The live rows that it dominates. */
  readonly dominated: Shares
  /** On shares, the live rows that have its sum. */
  readonly tied?: Shares
}

/** The cells of the row picked in each round, in the engine's `CellFormat`. */
export interface PickedCells {
  /** As C1 stores them, target by target. */
  stored(): Uint8Array[]
  /** This server's half of their values, for the client: masks at C1, and at C2 the masked values. */
  mask(): Promise<Uint8Array>
}

/** What a search found, still secret. `more` is whether a limit cut it short. */
export type Selection = {readonly more: SharedBit; readonly picked?: PickedCells | undefined} & (
  | {readonly selectors: readonly Shares[]}
  /** At most `size` lanes are set. */
  | {readonly keep: Shares; readonly size: number}
  /** Where positions are opened. */
  | {readonly places: readonly number[]}
)

export type KeptRows = Extract<Selection, {keep: unknown}>

/** Rows, or in their place a few words, such as figures. */
export type Found = Selection | {readonly values: Shares}

/** The most rows that it can give the client. Both servers know that. */
export function mostRowsIn(found: Found): number {
  if ('values' in found) return 0
  return 'keep' in found ? found.size : ('places' in found ? found.places : found.selectors).length
}

/**
 * Algorithms that the loop changes to after so many rounds. Those follow from public values, and to have got so far shows
 * no more than the size of the answer does.
 */
export interface Shortcuts {
  /** Later rounds are cheaper on rows that are sorted by their sums. */
  readonly sort?:
    {readonly afterRounds: number; sort(live: Shares, carried: readonly Shares[]): Promise<SortedRows>} | undefined
  /** Finds the whole answer afresh. */
  readonly withoutRounds?:
    {readonly afterRounds: number; readonly method: SkylineMethod; readonly problem: Problem} | undefined
}

export interface SortedRows {
  readonly engine: Engine
  readonly live: Shares
  /** Vectors that have moved with the rows. */
  readonly carried: Shares[]
  /** Puts a vector back in the stored order. */
  readonly restore: (vector: Shares) => Promise<Shares>
}
