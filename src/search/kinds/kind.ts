/** What a kind of question is: the options that ask for it, what the servers do for it, and what that shows and costs. */
import type {LinkClass} from '../../mpc/crypto/peer.js'
import type {Opening} from '../engines/openings.js'
import type {EngineName} from '../query/choices.js'
import type {Kind} from '../query/header.js'
import type {Mode} from '../query/modes.js'
import type {Question} from '../query/options.js'
import type {Plan} from '../query/plan.js'

/** The machines that search, by the names of their states in a task. */
export type SearchName = 'loopingOnShares' | 'loopingOnPaillier' | 'pruning' | 'selectingTop' | 'makingFigures'

/** An entry of the registry. */
export interface KindDefinition {
  /** Any of these options asks for it. */
  readonly askedBy: readonly (keyof Question)[]
  /** Those that go with it, of the options that not every kind takes. */
  readonly takes: readonly (keyof Question)[]
  /** Why no others do, as a sentence. */
  readonly reason: string
  readonly modes: readonly Mode[]
  readonly engines: readonly EngineName[]

  /** Throws if the question is not one of this kind, whatever the table. */
  check?(question: Question): void

  /** Its part of the header. */
  settingsOf(question: Question, positionOf: (column: string) => number): Kind

  search(plan: Plan): SearchName

  /** All that the servers may open to each other for it. */
  openings(plan: Plan): Opening[]

  /** The most rows that it gives the client. */
  mostRows(plan: Plan): number

  /** The words that it gives the client in place of rows. */
  readonly valueWords?: (plan: Plan) => number

  /** The time of a query whose answer has so many rows. */
  seconds(plan: Plan, link: LinkClass, answerRows: number): number

  /** What the servers and the client learn by it, in sentences. @param names of the columns that can be queried */
  learns(plan: Plan, names: readonly string[]): {servers: string[]; client: string[]}
}
