/** What two server processes set up once and keep in memory, and from which each task takes a session. */
import type {CheatingError} from '../../../base/errors.js'
import type {Wire} from '../../../net/channel/wire.js'
import {Peer, type ServerRole} from '../peer.js'
import type {Correlations, Session} from './correlations.js'
import {OtLink, type OnCaught} from './link.js'

/** Transfers that were made before their task began, and its account of the traffic that they spare it. */
export interface MadeAhead {
  readonly correlations: Correlations
  readonly spared: {messages: number; bytes: number}
}

export class OtSetup {
  readonly #link: OtLink
  #ahead: MadeAhead | undefined

  private constructor(link: OtLink, ahead?: MadeAhead) {
    this.#link = link
    this.#ahead = ahead
  }

  /** Runs the base OTs. @param onCaught is told of the first check that the peer fails, whether or not a task waits for it */
  static async open(wire: Wire, role: ServerRole, onCaught?: OnCaught): Promise<OtSetup> {
    const link = new OtLink(onCaught)
    await link.renew(new Peer(wire, role))
    return new OtSetup(link)
  }

  /** The peer has failed a check elsewhere in a task, which ends the link as one of its own would. */
  blame(error: CheatingError): void {
    this.#link.blame(error)
  }

  claim(number: number): Session {
    this.#link.claim(number)
    return {link: this.#link, number}
  }

  /** The same set-up, for a task that finds transfers made. */
  with(ahead: MadeAhead): OtSetup {
    return new OtSetup(this.#link, ahead)
  }

  /** Only the first caller gets them. */
  takeAhead(): MadeAhead | undefined {
    const ahead = this.#ahead
    this.#ahead = undefined
    return ahead
  }
}
