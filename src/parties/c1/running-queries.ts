/** Whose queries are running at C1, so that no one client takes every place, and no query outlives a revocation. */
import type {Grant} from '../../access/grant.js'
import {RefusedError, UnavailableError} from '../../errors.js'

export interface RunningQuery {
  readonly clientKey: string
  readonly grant: Grant | undefined
  cancel(reason: RefusedError): void
}

export class RunningQueries {
  readonly #runners = new Set<RunningQuery>()
  readonly #share: number

  constructor(places: number) {
    this.#share = Math.max(1, Math.floor(places / 2))
  }

  /** Throws if that client has its share of the places. Returns the way to leave. */
  enter(runner: RunningQuery): () => void {
    if ([...this.#runners].filter(({clientKey}) => clientKey === runner.clientKey).length >= this.#share) {
      const why = `its limit on one client's queries at once is ${this.#share}`
      throw new UnavailableError(`C1 is busy: ${why}. Try again when one has ended.`, 'c1')
    }
    this.#runners.add(runner)
    return () => this.#runners.delete(runner)
  }

  /** Cancels the queries that run under any other grant. A new version of a table keeps its grants. */
  keepOnly(grants: readonly Grant[]): void {
    const inForce = new Set(grants.map(({number}) => number))
    for (const runner of this.#runners) {
      if (!runner.grant || inForce.has(runner.grant.number)) continue
      runner.cancel(
        new RefusedError("The owner ended or replaced this client's grant while the query ran.", {code: 'GRANT_ENDED'}),
      )
    }
  }
}
