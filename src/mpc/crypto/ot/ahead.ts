/**
 * Transfers that two idle servers make for the next task. They live in memory only, and one task gets them all.
 * Nothing here depends on a table or a query.
 */
import {setImmediate as nextTurn} from 'node:timers/promises'
import type {Wire} from '../../../net/channel/wire.js'
import {Peer, type ServerRole} from '../peer.js'
import {Correlations} from './correlations.js'
import type {OtSetup} from './setup.js'

/** Four million pairs are offered and checked, in 5 MB of memory, and half of them are expanded, in 64 MB. */
const [OFFERED_GROUPS, EXPANDED_GROUPS] = [1024, 512]

export class OtsAhead {
  /** Resolves once the wire has done its part, and the checks have passed. */
  readonly exchanged: Promise<void>
  /** What the task would have exchanged for the transfers that it found made, both ways together. */
  readonly spared = {messages: 0, bytes: 0}
  readonly #otSetup: Promise<OtSetup>
  #expanded: Promise<Correlations> | undefined

  /** @param session as for a task: the same at both servers, and never twice on one set-up */
  constructor(
    otSetup: Promise<OtSetup>,
    wire: Wire,
    role: ServerRole,
    readonly session: number,
  ) {
    const peer = new Peer(wire, role)
    const offered = otSetup.then(async setup => {
      const correlations = await Correlations.open(peer, setup.claim(session))
      for (const step of correlations.order(OFFERED_GROUPS, peer)) await step(true)
      return correlations
    })
    this.#otSetup = otSetup
    this.exchanged = offered.then(() => undefined)
    this.#expanded = offered.then(correlations => this.#expand(correlations))
    // Whoever waits for the wire, or for the transfers, meets the failure.
    for (const outcome of [this.exchanged, this.#expanded]) outcome.catch(() => undefined)
  }

  /** The set-up for the one task that gets these transfers. */
  async handOver(): Promise<OtSetup> {
    const expanded = this.#expanded
    if (!expanded) throw new RangeError('These transfers have gone to another task')
    this.#expanded = undefined
    const correlations = await expanded
    return (await this.#otSetup).with({correlations, spared: this.spared})
  }

  /** It stops as soon as a task wants them. The servers need not get equally far. */
  async #expand(correlations: Correlations): Promise<Correlations> {
    for (let group = 0; group < EXPANDED_GROUPS && this.#expanded; group++) {
      await correlations.expandAhead()
      await nextTurn()
    }
    return correlations
  }
}
